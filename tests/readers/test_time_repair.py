import json

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import ACC, GYRO, TIME, assert_walk, noted, text

import fasthar
from fasthar import FastharError

HEADER = "time,ax,ay,az,gx,gy,gz"
places = st.integers(1, 398)


@given(st.lists(places, min_size=1, max_size=20))
@example([1, 1, 1, 1, 1, 347])
def test_a_repeated_stamp_keeps_its_first_row(read, rows):
    after = np.add(rows, 1)
    time, acc, gyro = (
        np.insert(TIME, after, TIME[rows]),
        np.insert(ACC, after, 3, 0),
        np.insert(GYRO, after, 1, 0),
    )
    recording = read(text(HEADER, time, acc, gyro))
    assert_walk(recording)
    assert noted(recording, f"accelerometer: dropped {len(rows)} row(s) that repeat a stamp")


@given(st.lists(st.tuples(st.integers(0, 370), st.integers(1, 12)), min_size=1, max_size=9))
def test_small_disorder_is_sorted(read, swaps):
    order = np.arange(400)
    for row, reach in swaps:
        order[[row, row + reach]] = order[[row + reach, row]]
    assert_walk(read(text(HEADER, TIME[order], ACC[order], GYRO[order])))


@given(st.integers(80, 390), st.sampled_from([0, 0.011, -50]))
def test_a_restart_is_a_new_segment_and_never_interleaved(read, row, anew):
    recording = read(
        text(HEADER, np.concatenate([TIME[:row], TIME[: 400 - row] + anew]), ACC, GYRO)
    )
    assert_walk(recording)
    assert recording.breaks == pytest.approx([TIME[row]])
    assert noted(recording, "the clock restarts 1 time(s)")


def test_sensors_stay_aligned_across_a_restart(read):
    acc_time, gyro_time = np.tile(TIME, 2), np.tile(TIME[5:-9] + 0.003, 2)
    recording = read(
        {
            "acc.csv": text("t,x,y,z", acc_time, np.tile(ACC, (2, 1))),
            "gyro.csv": text("t,x,y,z", gyro_time, np.tile(GYRO[5:-9], (2, 1))),
        }
    )
    shift = recording.breaks[0]
    assert_allclose(recording.gyro.time[386:], TIME[5:-9] + 0.003 + shift, atol=1e-6)


@pytest.mark.parametrize("rate", [80, 60, 52, 104, 416])
def test_the_rate_is_right_with_stamps_cut_to_milliseconds(read, rate):
    stamps = np.arange(10 * rate) * 1000 // rate
    assert read(
        text("time,ax,ay,az", stamps, np.resize(ACC, (len(stamps), 3)))
    ).acc.rate == pytest.approx(rate, abs=0.1)


def test_a_hole_is_reported_and_nothing_is_predicted_in_it(read):
    recording = read(
        text(HEADER, np.concatenate([TIME, TIME + 13]), np.tile(ACC, (2, 1)), np.tile(GYRO, (2, 1)))
    )
    assert recording.acc.gaps == [(7.98, 13)]
    assert recording.acc.rate == pytest.approx(50)
    timeline = fasthar.classify(recording)
    assert noted(timeline, "1 gap(s)")
    assert {window.start < 8 for window in timeline.windows} == {True, False}
    assert all(one.end <= 8.01 or one.start >= 13 for one in timeline.windows + timeline.bouts)


@pytest.mark.parametrize("size", [2, 3, 10, 50])
@pytest.mark.parametrize("acc", [ACC, np.tile([0, 0, 9.8], (400, 1))], ids=["moving", "constant"])
def test_batched_stamps_are_spread(read, size, acc):
    stamps = 1_700_000_000_000 + np.arange(400) // size * size * 20
    recording = read(text("time,ax,ay,az", stamps, acc))
    assert_walk(recording, acc, None)
    assert noted(recording, "stamped in batches")


@pytest.mark.parametrize("form", ["csv", "json strings", "json numbers"])
def test_epoch_nanoseconds_keep_their_precision(read, form):
    stamps = [1698501144401773001, 1698501144411773002]
    spell = str if form == "json strings" else int
    records = json.dumps([{"time": spell(stamp), "x": 0.5, "y": 0.5, "z": 9.8} for stamp in stamps])
    content = text("time,x,y,z", stamps, [[0.5, 0.5, 9.8]] * 2) if form == "csv" else records
    assert read(content).acc.time.tolist() == [0, 0.010000001]


@pytest.mark.parametrize("stale", [1, 3])
@pytest.mark.parametrize("age", [-58, -1e6, 400])
def test_stale_first_rows_are_dropped(read, stale, age):
    time = TIME + 2e6
    time[:stale] += age
    recording = read(text(HEADER, time, ACC, GYRO))
    assert_walk(recording, rows=slice(stale, None))
    assert noted(recording, f"dropped {stale} stale")


@given(st.integers(5, 394), st.sampled_from([0, 1.7e9, -1e8, 1e300, np.inf, np.nan]))
def test_one_wild_stamp_costs_one_row(read, row, wild):
    time = TIME + 100
    time[row] = wild
    recording = read(text(HEADER, time, ACC, GYRO))
    assert_walk(recording, rows=np.arange(400) != row)
    assert not recording.breaks


@pytest.mark.parametrize("blank", ["", "NaN", "NA", "null", "inf", "−∞", "#N/A", "1e30"])
def test_a_missing_value_costs_that_sensor_one_row(read, blank):
    lines = text(HEADER, TIME, ACC, GYRO).split("\n")
    lines[100] = f"{lines[100].rpartition(',')[0]},{blank}"
    recording = read("\n".join(lines))
    assert len(recording.acc) == 400
    assert_allclose(recording.gyro.values, np.delete(GYRO, 99, axis=0), atol=1e-5)
    assert noted(recording, "gyroscope: dropped 1 row(s)")


def test_sensors_on_alternate_rows(read):
    acc, gyro = ACC.copy(), GYRO.copy()
    acc[1::2] = gyro[::2] = np.nan
    recording = read(text(HEADER, TIME, acc, gyro).replace("nan", ""))
    assert_allclose(recording.acc.values, ACC[::2], atol=1e-5)
    assert_allclose(recording.gyro.time, TIME[1::2], atol=1e-6)


def test_leading_zeros_are_dropped(read):
    assert_walk(
        read(text(HEADER, TIME, ACC * (TIME > 0.1)[:, None], GYRO), columns="time,ax,ay,az"),
        gyro=None,
        rows=slice(6, None),
    )


@pytest.mark.parametrize("order", [np.arange(400)[::-1], np.random.default_rng(0).permutation(400)])
def test_reversed_or_shuffled_rows_are_refused(read, order):
    with pytest.raises(FastharError, match="sort them by time"):
        read(text(HEADER, TIME[order], ACC[order], GYRO[order]))


def test_a_long_file_in_chunks_gives_the_predictions_of_the_whole(csv_file, monkeypatch):
    whole = fasthar.classify(fasthar.read(csv_file))
    monkeypatch.setattr(fasthar.readers.containers.members, "BLOCK", 20_000)
    chunks = list(fasthar.readers.read_chunks(csv_file, fasthar.readers.Options()))
    assert max(len(chunk.acc) for chunk in chunks) < 1000
    chunked = fasthar.classify(csv_file)
    assert_array_equal([w.start for w in chunked.windows], [w.start for w in whole.windows])
    assert_allclose(
        [w.probabilities for w in chunked.windows],
        [w.probabilities for w in whole.windows],
        atol=1e-5,
    )


@pytest.mark.parametrize("filler", [0, -9999])
def test_a_filled_in_drop_out_is_a_gap(read, filler):
    lost = (TIME > 3) & (TIME < 4)
    recording = read(text("time,ax,ay,az", TIME, np.where(lost[:, None], filler, ACC)))
    assert_walk(recording, gyro=None, rows=~lost)
    assert recording.acc.gaps == [(3, 4)]


def test_a_slow_sensor_on_a_fast_clock_has_its_own_rate(read):
    recording = read(text("time,ax,ay,az", TIME, ACC[np.arange(400) // 10 * 10]))
    assert recording.acc.rate == pytest.approx(5, rel=0.05)


def test_a_clock_of_fractions_of_a_second_is_refused(read):
    with pytest.raises(FastharError, match="starts over again and again"):
        read(text("nsecs,ax,ay,az", np.arange(400) * 20_100_000 % 10**9, ACC))

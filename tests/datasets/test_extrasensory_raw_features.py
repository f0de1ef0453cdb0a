from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import kernels
from fasthar.datasets import extrasensory_raw as raw
from fasthar.datasets.extrasensory_features import (
    audio_features,
    location_features,
    state_features,
    time_of_day,
)
from fasthar.errors import FastharError
from fasthar.pipeline.minutes import COLUMNS, GROUPS

NOON = 1446667200  # in San Diego
nan = np.nan
UPDATES = [
    [NOON + 0, 32.000, -117.0, 10, 0.0, 5, 3],
    [NOON + 1, 32.001, -117.0, 30, 2.0, 10, 8],
    [NOON + 3, 32.101, -117.0, 99, 4.0, 200, -1],
]


def write(folder, sensor, rows, **options):
    path = folder / sensor / "user" / f"{NOON}{raw.SUFFIXES[sensor]}"
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows, **options)
    return path


def features_of(folder, **options):
    return raw.minute_features(raw.read_minute(folder, "user", NOON), **options)


def test_location():
    metres = 6_371_000 * np.radians(0.001)
    expected = [2, np.log(2), 0, 10, 30, 2, 4, 5, 3, metres, np.log(metres)]
    expected += [np.std([0, 0.001, 0.101]), 0, 0.101, 0, (0.001 + 0.05) / 2, 0]
    assert_allclose(location_features(UPDATES), expected, atol=1e-6)


def test_location_with_little_to_go_on():
    assert np.isnan(location_features(None)).all()
    one = location_features([[0, 32, -117, nan, 0, 20, nan]])
    assert_allclose(one, [1, *[nan] * 6, 20, nan, 0, np.log(0.001), *[0] * 6])
    assert location_features(UPDATES[2:])[[0, 9]].tolist() == [0, 0]
    assert location_features(UPDATES, after=NOON)[0] == 1
    assert np.isnan(location_features(UPDATES, after=NOON + 3)[:11]).all()
    jump = location_features([[0, 32, -117, 0, 0, 5, 5], [0, 34, -117, 0, 0, 5, 5]])
    assert_array_equal(jump[11:], [nan, 0, nan, 0, nan, nan])
    with pytest.raises(FastharError, match="shape"):
        location_features([[1, 2, 3]])


@pytest.mark.parametrize("mfcc", [None, np.ones((2, 13)), np.ones((5, 12)), np.full((5, 13), nan)])
def test_unusable_audio(mfcc):
    assert_array_equal(audio_features(mfcc), [nan] * 26)


def test_phone_state():
    def on(report):
        names = np.array(GROUPS["phone state"])[state_features(NOON, report) > 0]
        return [name.rpartition(":")[2] for name in names]

    hours = ["between9and15", "between12and18"]
    assert on(None) == hours
    assert on({}) == ["missing"] * 6 + hours
    report = {"app_state": 2, "battery_plugged": "usb", "battery_state": 2, "on_the_phone": True}
    assert on(report)[:5] == ["is_background", "is_usb", "is_charging", "is_True", "missing"]
    for bad in ({"app_state": 7}, {"mood": 1}):
        with pytest.raises(FastharError, match="choose from"):
            state_features(NOON, bad)


@pytest.mark.parametrize(
    ("month", "hour", "on"), [(1, 10, [0, 7]), (7, 10, [0, 1, 7]), (7, 11, [0, 1]), (1, 7, [6, 7])]
)
def test_time_of_day_follows_daylight_saving(month, hour, on):
    stamp = datetime(2016, month, 5, hour, tzinfo=UTC).timestamp()
    assert np.flatnonzero(time_of_day(stamp)).tolist() == on


def test_time_of_day_matches_every_published_row(real):
    paths = list(real("extrasensory").rglob("*.features_labels.csv*"))
    assert paths
    for path in paths:
        rows = pl.read_csv(path, columns=["timestamp", *COLUMNS[-8:]], infer_schema=False)
        rows = rows.cast(pl.Float64)
        assert_array_equal(time_of_day(rows["timestamp"]), rows[list(COLUMNS[-8:])].to_numpy())


def test_the_real_recording_matches_its_published_row(real):
    folder = real("extrasensory/raw_reconstructed")
    ((user, timestamp),) = raw.list_minutes(folder)
    features = raw.minute_features(raw.read_minute(folder, user, timestamp))
    assert_allclose(features[[0, 15, 18]], [1.142058, 1.139847, -1.026639], atol=1e-6, rtol=0)
    assert np.isnan(features[26:141]).all()


@pytest.mark.parametrize("unit", [1, 1 / raw.TO_G])
def test_a_whole_minute(tmp_path, unit):
    rng = np.random.default_rng(0)
    acc, gyro, watch = rng.normal(0.6, 0.1, (3, 100, 3))
    mfcc, time = rng.normal(size=(9, 13)), np.linspace(0, 4, 100)
    write(tmp_path, "raw_acc", np.column_stack([time, acc * unit]))
    write(tmp_path, "proc_gyro", np.column_stack([time * 10, gyro]))
    write(tmp_path, "watch_acc", [[9e9, 1, 1, 1], *np.column_stack([time * 1000, watch])])
    write(tmp_path, "audio_naive", mfcc, delimiter=",", newline=",\n")
    assert raw.list_minutes(tmp_path) == [("user", NOON)]
    expected = [
        kernels.motion_features([acc.T], 25)[0],
        kernels.motion_features([gyro.T], 5)[0],
        kernels.watch_features([watch.T], 25)[0],
        location_features(UPDATES, NOON if unit == 1 else None),
        mfcc.mean(axis=0),
        mfcc.std(axis=0),
        state_features(NOON, {}),
    ]
    features = features_of(tmp_path, location=UPDATES, state={})
    assert features.shape == (len(COLUMNS),)
    assert_allclose(features, np.concatenate(expected), atol=1e-5)


@pytest.mark.parametrize("rows", [[], [nan], [[0, 1, 1, 1]], [[1, 1, 1, 1], [0, 1, 2, 1]]])
def test_an_unusable_recording_is_an_absent_sensor(tmp_path, rows):
    write(tmp_path, "raw_acc", rows)
    write(tmp_path, "watch_acc", np.ones((50, 3)))
    known = np.flatnonzero(~np.isnan(features_of(tmp_path)))
    assert known.tolist() == [*range(52, 98), *range(141, 175)]


def test_faults_name_the_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="no recording"):
        features_of(tmp_path)
    path = write(tmp_path, "raw_acc", np.ones((3, 5)))
    with pytest.raises(FastharError, match=r"m_raw_acc\.dat: has 5 columns"):
        features_of(tmp_path)
    path.write_text("1 2 3 4\n1 two 3 4\n")
    with pytest.raises(FastharError, match=r"m_raw_acc\.dat: cannot be read"):
        features_of(tmp_path)

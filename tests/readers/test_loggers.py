import json
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from layouts import LAYOUTS
from layouts.writing import DEGREES, LOCAL, MS, ROWS, actilife, dates, lines
from numpy.testing import assert_allclose
from samples import ACC, GYRO, IN_G, LINEAR, TIME, assert_walk, noted, text, write

import fasthar
import fasthar.simulate
from fasthar import FastharError
from fasthar.readers import NoMotionError
from fasthar.readers.discovery import recordings
from fasthar.readers.meaning.time.dates import DateClock

FOLDERS = {name: one.files for name, one in LAYOUTS.items() if isinstance(one.files, dict)}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_walk(read, name):
    layout = LAYOUTS[name]
    recording = read(layout.files, **layout.options or {})
    assert_allclose(recording.acc.time, TIME[layout.rows], atol=1e-4)
    assert_allclose(recording.acc.values, layout.acc[layout.rows], atol=layout.error)
    assert (recording.gyro is None) == (layout.gyro is None)
    if recording.gyro:
        assert_allclose(recording.gyro.time, recording.acc.time, atol=1e-6)
        assert_allclose(recording.gyro.values, layout.gyro, atol=layout.error)
    assert str(recording.started) == str(layout.started)
    assert recording.has_gravity == (np.linalg.norm(layout.acc, axis=1).mean() > 8)
    assert not recording.breaks
    assert not layout.note or noted(recording, layout.note)
    assert not noted(recording, "calibration")


@pytest.mark.parametrize("name", [name for name in FOLDERS if len(FOLDERS[name]) > 1])
def test_an_exports_folder_is_one_recording(tmp_path, name):
    assert list(recordings(write(tmp_path, FOLDERS[name]))) == [tmp_path]


def test_the_real_loggers(real):
    folder = real("loggers")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        if "refuse_with" in expected:
            with pytest.raises(FastharError) as refusal:
                fasthar.read(folder / expected["file"])
            assert all(word in str(refusal.value) for word in expected["refuse_with"]), name
            continue
        recording = fasthar.read(folder / expected["file"], **expected.get("flags", {}))
        size = np.linalg.norm(recording.acc.values, axis=1).mean()
        assert [recording.acc.rate, recording.duration, size] == pytest.approx(
            [expected[key] for key in ("rate_hz", "duration_s", "mean_abs_acc")], abs=0.011
        ), name
        assert (recording.gyro is not None) == expected["has_gyro"], name
        assert (recording.started and recording.started.isoformat()) == expected["started"], name


def marked(acc, gyro):
    return "t," + ",".join([f"a{a} ({acc})" for a in "xyz"] + [f"g{a} ({gyro})" for a in "xyz"])


SI, SIX = marked("m/s2", "rad/s"), "t,ax,ay,az,gx,gy,gz"
# The content; the cause and the advice; and the options that follow the advice. A group in the
# advice is the value of the option that is None.
ADVICE = {
    "deg/s marked as rad/s": (
        text(SI, TIME, ACC, DEGREES),
        r"marked as rad/s.*--gyro-unit.*probably as (\S+)",
        {"gyro_unit": None},
    ),
    "rad/s marked as deg/s": (
        text(marked("m/s2", "deg/s"), TIME, ACC, GYRO),
        r"too little.*--gyro-unit.*probably as (\S+)",
        {"gyro_unit": None},
    ),
    "counts marked as g": (
        text(marked("g", "rad/s"), TIME, IN_G * 256, GYRO),
        "marked as g.*--acc-unit.*raw counts",
        {"acc_unit": 256},
    ),
    "512 counts to the g": (
        text(SIX, TIME, np.rint(IN_G * 512), DEGREES),
        "1 g in no usual unit.*--acc-unit",
        {"acc_unit": 512},
    ),
    "counts with an offset": (
        text(SIX, TIME, np.rint(IN_G * 102 + 512), DEGREES),
        r"offset.*--acc-unit.*such as (\d+@512)",
        {"acc_unit": None},
    ),
    "volts": (
        text(SIX, TIME, IN_G * 0.3 + 1.65, DEGREES),
        "offset.*--acc-unit.*SCALE@ZERO",
        {"acc_unit": "0.3@1.65"},
    ),
    "ms marked as s": (
        text("time (s)" + SIX[1:], MS, ACC, GYRO),
        r"marked as s.*--time-unit.*\((\w+) would give 50 Hz",
        {"time_unit": None},
    ),
    "s marked as ms": (
        text("time (ms)" + SIX[1:], TIME, ACC, GYRO),
        r"marked as ms.*--time-unit.*\((\w+) would give 50 Hz",
        {"time_unit": None},
    ),
    "ticks marked as ms": (
        "Rate: 50 Hz\n" + text("time (ms)" + SIX[1:], MS * 10, ACC, GYRO),
        "stated rate is 50 Hz.*ticks in 1 s",
        {"time_unit": 10_000},
    ),
    "odd ticks": (
        text(SIX, ROWS * 246, ACC, GYRO),
        "too smooth.*--time-unit.*ticks in 1 s",
        {"time_unit": 12_300},
    ),
    "days from 0": (
        text(SIX, TIME / 86_400, ACC, GYRO, number="{:.14f}"),
        r"--time-unit.*\((\w+) would give 50 Hz",
        {"time_unit": None},
    ),
    "an empty clock": (text(SIX, [""] * 400, ACC, GYRO), "'t' is empty.*--rate", {"rate": 50}),
    "a stopped clock": (text(SIX, ROWS * 0 + 5, ACC, GYRO), "never advances.*--rate", {"rate": 50}),
    "two unknown names": (
        text(
            "t,ux,uy,uz,vx,vy,vz,gx,gy,gz".replace("u", "uu").replace("v", "vv"),
            TIME,
            ACC,
            -ACC,
            GYRO,
        ),
        "could be the accelerometer.*--columns",
        {"columns": "t,uux,uuy,uuz,gx,gy,gz"},
    ),
    "labelled lines without a clock": (
        lines("acc x={} y={} z={}\ngyro x={} y={} z={}", ACC, GYRO),
        "no time column.*--rate",
        {"rate": 50},
    ),
    "labelled lines with unknown names": (
        lines("t={} Ex={} Ey={} Ez={}\nFx={} Fy={} Fz={}", TIME, IN_G * 4096, GYRO),
        "no accelerometer columns.*'Ex'.*--columns",
        {"columns": "t,Ex,Ey,Ez,Fx,Fy,Fz", "acc_unit": 4096},
    ),
    "JSON with unknown names": (
        json.dumps(
            [
                dict(zip("tabcdef", row, strict=True))
                for row in np.column_stack([TIME, ACC, GYRO]).tolist()
            ]
        ),
        "no accelerometer columns.*'a'.*--columns",
        {"columns": "t,a,b,c,d,e,f"},
    ),
}


@pytest.mark.parametrize("name", ADVICE)
def test_a_refusal_names_the_cause_and_its_advice_works(read, name):
    content, advice, options = ADVICE[name]
    with pytest.raises(FastharError, match=advice) as refusal:
        read(content)
    said = re.search(advice, str(refusal.value))
    recording = read(content, **{key: value or said[1] for key, value in options.items()})
    assert_allclose(recording.acc.time, TIME, atol=1e-6)
    assert_allclose(recording.acc.values, ACC, atol=0.06, rtol=0.02)
    assert_allclose(recording.gyro.values, GYRO, atol=1e-4)


def test_decimal_commas_among_commas_are_read_once_saved_as_advised(read):
    table = text("", MS, ACC, number="{:.4f}", separator=";").replace(".", ",")
    with pytest.raises(FastharError, match=r"decimal commas.*semicolons"):
        read(table.replace(";", ","))
    assert_walk(read(table), gyro=None)


def test_unsigned_counts_are_read_once_signed_as_advised(read):
    counts = np.rint(LINEAR / 9.80665 * 16384).astype(int) % 65536
    with pytest.raises(FastharError, match="subtract 65536 from those over 32767"):
        read(text("t,x,y,z", TIME, counts), acc_unit=16384)
    recording = read(text("t,x,y,z", TIME, counts - 65536 * (counts > 32767)), acc_unit=16384)
    assert_allclose(recording.acc.values, LINEAR, atol=1e-3)


def test_an_ambiguous_date_keeps_a_long_gap_and_is_settled_as_advised(read):
    spelling, start = "%d/%m/%Y %H:%M:%S.%f", datetime(2024, 12, 11, 10, 15)
    stamps = dates(spelling, start) + dates(spelling, start + timedelta(hours=36))
    table = text("time,ax,ay,az", stamps, np.tile(ACC, (2, 1)))
    recording = read(table)
    assert recording.acc.gaps == [(7.98, 36 * 3600)]
    assert recording.started is None
    line = re.search("line such as '(.*)'", "".join(recording.notes))[1]
    assert read(f"{line}\n{table}").started == start


COUNTS = np.rint(np.abs(LINEAR) * 200 * (ROWS % 50 > 9)[:, None]).astype(int)


@pytest.mark.parametrize(
    "content",
    [
        actilife(epoch="00:00:15") + text("", COUNTS, ROWS % 5),
        text("Time,Axis1,Axis2,Axis3,Steps", TIME, COUNTS, ROWS % 5),
        text("time,x,y,z", MS, COUNTS),
        "Device Type,GENEActiv\n" + text("", dates("%F %T:%f"), IN_G, np.tile(ACC[:, :2], 4)),
    ],
    ids=range(4),
)
@pytest.mark.parametrize("options", [{}, {"acc_unit": 256, "rate": 30}])
def test_summaries_of_epochs_are_refused_whatever_the_flags(read, content, options):
    with pytest.raises(FastharError, match="for each epoch, not samples") as refusal:
        read(content, **options)
    assert "--acc-unit" not in str(refusal.value)


def test_a_lost_labelled_line_does_not_shift_the_others(read):
    written = lines("t={} ax={} ay={} az={}\ngx={} gy={} gz={}", TIME, ACC, GYRO).split("\n")
    recording = read("\n".join(written[1:100] + written[101:]))
    kept = (ROWS != 0) & (ROWS != 50)
    assert_walk(recording, rows=kept)


def test_a_sensor_that_records_in_spells_is_not_taken_for_bursts(read):
    kept = ROWS % 50 < 10
    assert_walk(read(text("t,ax,ay,az", MS[kept], ACC[kept])), gyro=None, rows=kept)


def test_ticks_that_make_the_motion_too_quick_are_noted(read):
    assert noted(read(text("t,ax,ay,az", ROWS * 2, ACC)), "quicker than a body's")
    time, acc, _ = fasthar.simulate.motion([("running", 4)], rate=500, jitter=0)
    assert not noted(read(text("t,ax,ay,az", np.rint(time * 1000), acc)), "quicker")


def test_truly_slow_samples_are_not_taken_for_finer_ticks(read):
    time, acc, _ = fasthar.simulate.motion([("running", 60)], rate=5, jitter=0)
    assert read(text("t,ax,ay,az", np.rint(time * 1000), acc)).acc.rate == pytest.approx(5)
    recording = read(
        text("t,ax,ay,az", 1_700_000_000 + ROWS * 5, np.random.default_rng(0).permutation(ACC))
    )
    assert (recording.acc.rate, recording.started.year) == (0.2, 2023)


def test_stamps_that_a_spreadsheet_cut_to_minutes_are_not_taken_for_seconds(read):
    stamps = [f"2024-11-12 10:{15 + row // 600}" for row in range(2400)]
    assert read(text("t,ax,ay,az", stamps, np.tile(ACC, (6, 1)))).acc.rate == pytest.approx(10)


@pytest.mark.parametrize("spelling", ["%d.%m.%Y %T,%f", "%FT%T.%f+0530", "%I:%M:%S.%f %p"])
@pytest.mark.parametrize("damage", ["", "x", "-", "7", ":"])
def test_dates_are_the_same_when_each_second_is_parsed_once(read, monkeypatch, spelling, damage):
    stamps = dates(spelling)
    for row, at in enumerate(range(len(stamps[0])) if damage else [], 200):
        stamps[row] = stamps[row][:at] + damage + stamps[row][at + 1 :]
    table = text("t,ax,ay,az", stamps, ACC, separator="\t")
    quick = read(table)
    monkeypatch.setattr(DateClock, "_parsed_by_second", lambda *_: None)
    assert quick.acc.time.tolist() == read(table).acc.time.tolist()


def test_a_frames_dates_keep_their_zone():
    pandas = pytest.importorskip("pandas")
    index = pandas.date_range(LOCAL, periods=400, freq="20ms", tz="Asia/Tokyo")
    started = fasthar.read(pandas.DataFrame(ACC, index, ["ax", "ay", "az"])).started
    assert started.isoformat() == datetime.fromisoformat(f"{LOCAL}+09:00").isoformat()


@pytest.mark.parametrize(
    "content",
    [
        "id,name,group\n1,Ann,a\n2,Bob,b\n",
        "id,age,height,weight\n1,34,170.5,61\n2,51,182,80.5\n3,29,165,58\n",
        "participant,name,sex\n",
        '{"study": "gait", "people": [{"id": 1, "age": 34}]}',
    ],
)
def test_a_table_of_something_else_is_told_from_a_damaged_recording(read, content):
    with pytest.raises(NoMotionError):
        read(content)
    for damaged in ("time,x,y,z\n", "x,y,z\n1,2,\n", text("a,b,c,d", TIME, ACC), ""):
        with pytest.raises(FastharError) as refusal:
            read(damaged)
        assert not isinstance(refusal.value, NoMotionError)

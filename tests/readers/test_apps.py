import gzip
import io
import json
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from numpy.testing import assert_allclose, assert_array_equal
from samples import (
    ACC,
    GYRO,
    IN_G,
    LINEAR,
    NANOSECONDS,
    PLAIN,
    TIME,
    UP,
    assert_walk,
    noted,
    phyphox,
    sensor_logger,
    text,
    write,
    zipped,
)

import fasthar
from fasthar import FastharError
from fasthar.readers import read_annotations

EVENTS = """"event","experiment time","system time","system time text"
"START",0.0E0,1.7E9,"a"
"PAUSE",3.01E0,1.700000003E9,"b"
"START",3.01E0,1.7000001E9,"c"
"""


@pytest.mark.parametrize("ios", [False, True])
@pytest.mark.parametrize("dialect", [",.", "\t.", ";.", "\t,", ";,"])
def test_phyphox_in_every_dialect(read, dialect, ios):
    files = phyphox(*dialect, ios)
    files["meta/time.csv"] = EVENTS.replace(",", dialect[0]).replace(".", dialect[1])
    for source in (files, {"export.zip": zipped(files)}):
        recording = read(source)
        assert_walk(recording)
        assert (recording.format, recording.breaks) == ("phyphox", (3.01,))
        assert recording.pauses == pytest.approx([96.99])
        assert recording.started == datetime.fromtimestamp(1.7e9, UTC)


@pytest.mark.parametrize(
    ("name", "acc"), [("Accelerometer", ACC), ("Linear Accelerometer", LINEAR)]
)
def test_a_lone_renamed_phyphox_file_is_judged_by_its_values(read, name, acc):
    recording = read(phyphox(ios=True)[f"{name}.csv"])
    assert_walk(recording, acc, None)
    assert recording.has_gravity == (acc is ACC)


def test_a_phyphox_workbook(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, table in {**phyphox(), "Metadata Time": EVENTS}.items():
            pl.read_csv(table.encode()).write_excel(book, name.removesuffix(".csv"))
    recording = read({"walk.xlsx": content.getvalue()})
    assert_walk(recording)
    assert recording.breaks == (3.01,)


def test_unrelated_files_are_ignored(read):
    others = {
        "photo.jpg": b"\xff\xd8\xff\0\0\0",
        "notes.txt": "walked 3, 4, 5 miles",
        "Location.csv": text("Time (s),Latitude,Longitude,Height", TIME, ACC),
        "merged.csv": PLAIN,
        "broken.zip": b"PK\x03\x04",
        "settings.json": "{}",
        "__MACOSX/._Accelerometer.csv": b"\0\5",
    }
    files = phyphox() | others
    assert_walk(read(files))
    assert_walk(read({"a.zip": zipped({f"my walk/{name}": data for name, data in files.items()})}))


def test_several_recordings_are_not_mixed(read):
    for files in (
        {"a.csv": PLAIN, "b.csv": PLAIN},
        {"a.zip": zipped(phyphox()), "b.zip": zipped(phyphox())},
        {f"{folder}/{name}": data for folder in "ab" for name, data in phyphox().items()},
    ):
        with pytest.raises(FastharError, match="holds several recordings"):
            read(files)


@pytest.mark.parametrize(
    ("sensors", "platform", "standardised"),
    [
        ({"Accelerometer": LINEAR, "TotalAcceleration": ACC}, "android", "false"),
        ({"Accelerometer": LINEAR, "Gravity": UP}, "android", None),
        ({"Accelerometer": -LINEAR, "Gravity": -UP}, "ios", "false"),
        ({"Accelerometer": -LINEAR, "Gravity": -UP}, "ios", None),
        ({"Accelerometer": LINEAR, "Gravity": UP}, "ios", "true"),
        ({"Accelerometer": -LINEAR, "AccelerometerUncalibrated": -IN_G}, "ios", "false"),
        ({"Accelerometer": -LINEAR, "AccelerometerUncalibrated": -IN_G}, None, None),
        ({"Accelerometer": LINEAR, "AccelerometerUncalibrated": ACC}, "ios", "true"),
    ],
)
def test_sensor_logger_gives_one_walk_on_every_platform(read, sensors, platform, standardised):
    files = sensor_logger(sensors | {"Gyroscope": GYRO}, platform, standardised)
    recording = read({"TotalAcceleration.csv": "", "Annotation.csv": ""} | files)
    assert_walk(recording)
    assert (recording.format, recording.has_gravity) == ("Sensor Logger", True)


def test_the_ios_sign_leaves_identical_arrays_and_predictions(read):
    android, ios = (
        read(
            sensor_logger(
                {"Accelerometer": sign * LINEAR, "Gravity": sign * UP, "Gyroscope": GYRO},
                platform,
                "false",
            )
        )
        for sign, platform in ((1, "android"), (-1, "ios"))
    )
    assert_array_equal(ios.acc.values, android.acc.values)
    assert fasthar.classify(ios).windows == fasthar.classify(android).windows


def test_annotations_are_on_the_recordings_clock(tmp_path):
    said = {NANOSECONDS[300]: 'stairs, "up"', NANOSECONDS[0] - 10**9: "gehen 歩く"}
    rows = [{"time": str(t), "seconds_elapsed": "0", "text": words} for t, words in said.items()]
    files = sensor_logger({"TotalAcceleration": ACC})
    assert read_annotations(write(tmp_path / "none", files | {"Annotation.csv": ""})) == []
    samples = pl.read_csv(files["TotalAcceleration.csv"].encode()).to_dicts()
    records = [{"sensor": "TotalAcceleration"} | row for row in samples]
    files["Annotation.csv"] = pl.DataFrame(rows).write_csv()
    for export in (
        zipped(files),
        json.dumps(records + [{"sensor": "Annotation"} | r for r in rows]),
    ):
        times, texts = zip(*read_annotations(write(tmp_path, {"export": export})), strict=True)
        assert times == pytest.approx([-1, 6], abs=1e-5)
        assert texts == ("gehen 歩く", 'stairs, "up"')


def test_gravity_on_other_stamps_is_interpolated(read):
    files = sensor_logger({"Accelerometer": LINEAR}, "android")
    drift = (TIME + 0.007)[:, None] * 0.1
    header = "time,seconds_elapsed,x,y,z"
    files["Gravity.csv"] = text(header, NANOSECONDS[::3] + 7_000_000, TIME[::3], (UP + drift)[::3])
    assert_allclose(read(files).acc.values[1:], (ACC + TIME[:, None] * 0.1)[1:], atol=1e-4)


def test_a_lone_gyroscope_file_is_refused(read):
    for files in (
        sensor_logger({"Gyroscope": GYRO}),
        {"x.csv": phyphox(ios=True)["Gyroscope.csv"]},
    ):
        with pytest.raises(FastharError, match="no accelerometer data, only: gyroscope"):
            read(files)


@pytest.mark.parametrize("spell", [str, lambda number: number])
@pytest.mark.parametrize("indent", [None, 2])
def test_sensor_logger_json(read, spell, indent):
    records = [
        {"sensor": name, "time": spell(int(stamp)), "seconds_elapsed": "0"}
        | {axis: spell(float(value)) for axis, value in zip("xyz", row, strict=True)}
        for name, values in {"Accelerometer": -LINEAR, "Gravity": -UP, "Gyroscope": GYRO}.items()
        for stamp, row in zip(NANOSECONDS, values, strict=True)
    ]
    records.insert(9, {"sensor": "Annotation", "time": "1", "text": '},{ [[ "'})
    records.append({"sensor": "Metadata", "platform": "ios"})
    assert_walk(read({"export.json": json.dumps(records, indent=indent)}))


@pytest.mark.parametrize("sign", [1, -1])
def test_physics_toolbox(read, sign):
    clock = [f"2022-12-08 5:8:{second:07.4f}" for second in TIME]
    recording = read(text("time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz", clock, sign * IN_G, LINEAR, GYRO))
    assert_walk(recording)
    assert (recording.format, recording.started) == ("Physics Toolbox", datetime(2022, 12, 8, 5, 8))
    gentle = read(text("time,ax,ay,az", TIME, LINEAR / 3))
    assert_walk(gentle, LINEAR / 3, None)
    assert not gentle.has_gravity


def test_sensorlog_uses_each_sensors_own_clock(read):
    header = "loggingTime(txt),accelerometerTimestamp_sinceReboot(s),"
    header += ",".join(f"accelerometerAcceleration{a}(G)" for a in "XYZ")
    header += ",gyroTimestamp_sinceReboot(s)," + ",".join(f"gyroRotation{a}(rad/s)" for a in "XYZ")
    slow = np.arange(len(TIME)) // 2 * 2
    written = ["2025-04-13T20:47:18.230-06:00"] * len(TIME)
    recording = read(text(header, written, TIME + 5e5, -IN_G, TIME[slow] + 5e5 - 0.005, GYRO[slow]))
    assert_allclose(recording.acc.values, ACC, atol=1e-4)
    assert_allclose(recording.gyro.time, TIME[::2] - 0.005, atol=1e-6)
    assert recording.format == "SensorLog"


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_androsensor(read, encoding):
    groups = [
        f"{name} {a} (m/s²)" for name in ("LINEAR ACCELERATION", "ACCELEROMETER") for a in "XYZ"
    ]
    header = ",".join([*groups, "Time since start in ms ", "YYYY-MO-DD HH-MI-SS_SSS"])
    table = text(
        header, LINEAR, ACC, np.arange(400) * 20, ["2017-03-13 23:14:01:109"] * 400, separator=";"
    )
    recording = read(f"sep=;\n{table}".encode(encoding))
    assert_walk(recording, gyro=None)
    assert recording.format == "AndroSensor"


def test_metawear_is_aligned_on_epoch(read):
    def table(unit, start, values):
        header = "epoch (ms),time (01:00),elapsed (s)," + ",".join(
            f"{a}-axis ({unit})" for a in "xyz"
        )
        return text(header, 1547832146029 + start + np.arange(400) * 20, ["-"] * 400, TIME, values)

    recording = read(
        {
            "a_MetaWear_1.csv": table("g", 0, IN_G),
            "a_MetaWear_2.csv": table("deg/s", -274, np.degrees(GYRO)),
        }
    )
    assert_allclose(recording.acc.values, ACC, atol=1e-4)
    assert_allclose(recording.gyro.values, GYRO, atol=1e-4)
    assert (recording.format, recording.gyro.time[0]) == ("MetaWear", -0.274)


def test_edge_impulse(read):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    payload = {"interval_ms": 20, "sensors": sensors, "values": ACC.tolist()}
    for content in (
        json.dumps({"payload": payload}),
        text("timestamp,accX,accY,accZ", np.arange(400) * 20, ACC),
    ):
        recording = read(content)
        assert_walk(recording, gyro=None)
        assert recording.format == "Edge Impulse"
    with pytest.raises(FastharError, match="do not agree"):
        read(json.dumps({"payload": payload | {"sensors": sensors[:2]}}))


@pytest.mark.parametrize("header", ["t,x,y,z", ""])
def test_a_pair_of_files(read, header):
    assert_walk(read({"acc.csv": text(header, TIME, ACC), "gyro.csv": text(header, TIME, GYRO)}))


def test_a_damaged_gyroscope_file_is_noted(read):
    recording = read(phyphox() | {"Gyroscope.csv": "Time,x,y,z\n"})
    assert_walk(recording, gyro=None)
    assert noted(recording, "ignored Gyroscope.csv, which has a header but no samples")


def test_containers_are_told_by_content_not_name(read):
    parquet = io.BytesIO()
    pl.read_csv(PLAIN.encode()).write_parquet(parquet)
    for content in (gzip.compress(PLAIN.encode()), parquet.getvalue(), zipped({"a": PLAIN})):
        assert_walk(read({"data.txt": content}))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB file.*writetimetable"),
        (b"SQLite format 3\0", "SQLite.*export"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\0", "not a format that fasthar reads"),
        (zipped(phyphox())[:-30], "damaged or incomplete zip"),
        (gzip.compress(PLAIN.encode())[:-500], "cannot be read"),
        ('[{"x": 1, "y"', "cut-off JSON"),
        ("\n\n", "is empty"),
        ("time,x,y,z\n", "no samples"),
        (text("time,lat,lon,height", TIME, ACC), "no accelerometer columns.*'lat'.*--columns"),
        (
            "time;z;y;x\n" + "1,68235E+18;2,2E+16;-3,1E+16;2,0E+16\n" * 9,
            "spreadsheet.*original export",
        ),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(FastharError, match=f"data.csv: .*{cause}"):
        read(content)

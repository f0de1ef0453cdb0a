import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from samples import ACC, GYRO, IN_G, LINEAR, NANOSECONDS, PLAIN, TIME, assert_walk, noted, text

import fasthar
from fasthar import FastharError, simulate

STEPS = np.arange(400)


@pytest.mark.parametrize(
    "header",
    [
        "timestamp,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z",
        "Time [s],Accel X [m/s^2],Accel Y [m/s^2],Accel Z [m/s^2],"
        "Gyro X [rad/s],Gyro Y [rad/s],Gyro Z [rad/s]",
        "t,x_acc,y_acc,z_acc,x_gyro,y_gyro,z_gyro",
        "TIME,ACCX,ACCY,ACCZ,GYRX,GYRY,GYRZ",
        "seconds,accelerometer.x,accelerometer.y,accelerometer.z,rotationRate.x,rotationRate.y,rotationRate.z",
        "time_s,ax_m/s2,ay_m/s2,az_m/s2,wx_rad_s,wy_rad_s,wz_rad_s",
        "time,x,y,z,gx,gy,gz",
        "# time,aX,aY,aZ,gX,gY,gZ",
        "",
    ],
)
def test_columns_are_recognised(read, header):
    assert_walk(read(text(header, TIME, ACC, GYRO)))


def test_columns_are_taken_by_name_not_place(read):
    assert_walk(
        read(text("gz,gy,gx,label,az,ay,ax,time", GYRO[:, ::-1], ["a b"] * 400, ACC[:, ::-1], TIME))
    )


@pytest.mark.parametrize(
    ("stamps", "unit"),
    [
        (TIME + 1.7e9, "s"),
        (TIME * 1000, "ms"),
        (STEPS * 20 + 1_700_000_000_000, "ms"),
        (STEPS * 20 + 1_600_000_000, "ms"),  # nineteen days after boot, not the year 2020
        (STEPS * 20_000 + 5, "us"),
        (STEPS * 20_000_000 + 252_207_666_810_782, "ns"),
        (NANOSECONDS, "ns"),
    ],
)
def test_the_time_unit(read, stamps, unit):
    recording = read(text("time,ax,ay,az", stamps, ACC))
    assert_walk(recording, gyro=None)
    assert noted(recording, f"took the time to be in {unit},")


@pytest.mark.parametrize(("values", "unit"), [(ACC, "m/s2"), (IN_G, "g"), (IN_G * 1000, "mg")])
@pytest.mark.parametrize(("gyro", "gyro_unit"), [(GYRO, "rad/s"), (np.degrees(GYRO), "deg/s")])
def test_the_sensors_units(read, values, unit, gyro, gyro_unit):
    recording = read(text("time,ax,ay,az,gx,gy,gz", TIME, values, gyro))
    assert_walk(recording)
    assert noted(recording, f"acceleration to be in {unit},")
    assert noted(recording, f"gyroscope to be in {gyro_unit},")


def test_running_without_gravity_is_not_taken_for_gravity(read):
    time, acc, _ = simulate.motion([("running", 8)], rate=50, jitter=0)
    linear = 1.3 * (acc - acc.mean(axis=0))
    assert np.median(np.linalg.norm(linear, axis=1)) > 9
    recording = read(text("t,x,y,z", time, linear))
    assert_walk(recording, linear, None)
    assert not recording.has_gravity


@pytest.mark.parametrize(
    ("content", "flag", "options", "acc"),
    [
        (text("t,x,y,z", STEPS, ACC), "--rate", {"rate": 50}, ACC),
        (text("x,y,z", ACC), "--rate", {"rate": 50}, ACC),
        (text("t,x,y,z", TIME, LINEAR / 9.80665), "--acc-unit", {"acc_unit": "g"}, LINEAR),
        (text("t,x,y,z", TIME, IN_G * 16384), "--acc-unit", {"acc_unit": 16384}, ACC),
        (text("t,x (g),y (g),z (g)", TIME, ACC), "--acc-unit", {"acc_unit": "m/s²"}, ACC),
        (text("t,x (m/s2),y (m/s2),z (m/s2)", TIME, IN_G), "--acc-unit", {"acc_unit": "g"}, ACC),
        (text("a,b,c,d", ACC, TIME), "--columns", {"columns": "d, A, b, 3"}, ACC),
    ],
    ids=range(7),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, flag, options, acc):
    with pytest.raises(FastharError, match=flag):
        read(content)
    assert_walk(read(content, **options), acc, None)


def test_flags_override_what_is_inferred(read):
    assert_walk(read(PLAIN, sign="ios"), -ACC)
    assert_walk(read(PLAIN, gyro_unit="deg/s"), gyro=np.radians(GYRO))
    assert_walk(read(PLAIN, columns=["time", "az", "ay", "ax"]), ACC[:, ::-1], None)
    assert read(PLAIN, time_unit="ms").acc.rate == pytest.approx(50_000)
    assert read(PLAIN, rate=25).acc.rate == pytest.approx(25)
    assert not read(PLAIN, gravity=False).has_gravity


def test_a_gyroscope_in_raw_counts_is_left_out_until_its_scale_is_given(read):
    content = text("time,ax,ay,az,gx,gy,gz", TIME, ACC, np.rint(np.degrees(GYRO) * 131).astype(int))
    assert read(content).gyro is None
    assert noted(read(content), "--gyro-unit")
    assert_walk(read(content, gyro_unit=131))


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "a,b"},
        {"columns": "t,ax,ay,az"},
        {"columns": "ax,ax,az"},
        {"time_unit": "days"},
        {"rate": 0},
        {"sign": "up"},
        {"acc_unit": -1},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(FastharError, match=f"--{next(iter(options)).replace('_', '-')}"):
        read(PLAIN, **options)


def test_arrays_and_frames():
    frame = pl.read_csv(PLAIN.encode())
    columns = {name: frame[name].to_numpy() for name in frame.columns}
    dated = (
        pd.DataFrame(columns).drop(columns="time").set_index(pd.to_datetime(NANOSECONDS, utc=True))
    )
    table = np.column_stack([TIME, ACC, GYRO])
    for source in (
        frame,
        frame.lazy(),
        frame.to_numpy(structured=True),
        columns,
        pd.DataFrame(columns),
        dated,
        pd.DataFrame(table),
        table,
        table.tolist(),
        (TIME, ACC, GYRO),
        (NANOSECONDS, ACC, GYRO),
        io.StringIO(PLAIN),
        io.BytesIO(PLAIN.encode()),
    ):
        assert_walk(fasthar.read(source))
    assert fasthar.read(dated).started.isoformat() == "2023-10-28T13:52:24.401773+00:00"
    assert_allclose(fasthar.read(ACC, rate=50).acc.time, TIME)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (None, "expected a path"),
        (ACC.T, r"shape \(samples, columns\)"),
        ((TIME[1:], ACC), "differ in length"),
        ((TIME, ACC[:, :2]), r"acc must have shape \(n, 3\)"),
        (np.empty((0, 4)), "no usable samples"),
        (np.column_stack([TIME + 1.7e9, ACC]).astype(np.float32), "never advances"),
    ],
)
def test_bad_arrays_are_refused(source, cause):
    with pytest.raises(FastharError, match=cause):
        fasthar.read(source)


@pytest.mark.parametrize("name", ["b.csv", "w.csv", "gravel.csv", "biology.csv", "magnus_1.csv"])
def test_a_files_name_is_not_mistaken_for_a_sensors(read, name):
    assert_walk(read({name: text("t,x,y,z", TIME, ACC)}), gyro=None)


@pytest.mark.parametrize("interleaved", [False, True])
def test_a_table_with_a_row_for_each_sensor(read, interleaved):
    names, time = np.repeat(["TYPE_ACCELEROMETER", "gyro", "pressure"], 400), np.tile(TIME, 3)
    order = np.argsort(time, kind="stable") if interleaved else slice(None)
    assert_walk(
        read(
            text(
                "time,x,y,z,sensor",
                time[order],
                np.vstack([ACC, GYRO, ACC + 900])[order],
                names[order],
            )
        )
    )


@pytest.mark.parametrize("column", ["subject", "User ID", "device", "sensor"])
def test_several_people_or_devices_are_not_merged(read, column):
    with pytest.raises(FastharError, match=f"column '{column}' mixes several sources \\(ann, bob"):
        read(text(f"time,x,y,z,{column}", TIME, ACC, ["ann", "bob"] * 200))
    assert_walk(
        read(text(f"time,x,y,z,{column},type", TIME, ACC, ["ann"] * 400, ["walk", "run"] * 200)),
        gyro=None,
    )


def test_the_two_sensors_come_from_one_place(read):
    header = ",".join(
        f"{name}_{axis}" for name in ("wrist_acc", "hip_acc", "hip_gyro") for axis in "xyz"
    )
    assert_walk(read(text(f"time,{header}", TIME, -ACC, ACC, GYRO)))


def test_rarer_units_are_used_where_they_are_stated(read):
    header = ",".join(
        ["time (min)", *(f"a{a} (cm/s^2)" for a in "xyz"), *(f"g{a} (rpm)" for a in "xyz")]
    )
    assert_walk(read(text(header, TIME / 60, ACC * 100, GYRO * 30 / np.pi, number="{:.10f}")))


@pytest.mark.parametrize("values", [ACC, np.tile([3.0, 1, 0], (400, 1))], ids=["gravity", "ids"])
def test_what_cannot_be_rotation_is_not_taken_for_it(read, values):
    recording = read(text("time,ax,ay,az,gx,gy,gz", TIME, ACC, values))
    assert recording.gyro is None
    assert noted(recording, "too steady for a gyroscope")


def test_a_first_column_that_is_not_time_is_not_taken_for_it():
    with pytest.raises(FastharError, match="first column is not time"):
        fasthar.read(np.column_stack([ACC, np.linalg.norm(ACC, axis=1)]), rate=50)


def test_running_in_g_without_gravity_is_not_taken_for_gentle_motion(read):
    time, acc, _ = simulate.motion([("running", 8)], rate=50, jitter=0)
    linear = (acc - acc.mean(axis=0)) / 9.8
    linear[::20] *= 6
    with pytest.raises(FastharError, match="--acc-unit"):
        read(text("t,x,y,z", time, linear))

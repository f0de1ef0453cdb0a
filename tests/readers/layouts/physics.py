"""Readings that only the values can settle."""

import numpy as np
from samples import ACC, GYRO, IN_G, LINEAR, TIME, UP, text

from fasthar.recording import GRAVITY

from .writing import (
    DEGREES,
    IN_UTC,
    KEPT,
    LOCAL,
    MS,
    ROWS,
    TUMBLING,
    TURNING,
    UNIX,
    XSENS,
    Layout,
    axes,
    dates,
    named,
    plain,
)

RIDE = UP + LINEAR / 4
BIAS = np.cross(UP[0], [0, 0, 1])  # of about 9 deg/s, across gravity
SWAY = np.outer(np.sin(4 * TIME), BIAS / 4) + GYRO / 10

LAYOUTS = {
    "acceleration beside gravity": named("t," + axes("acc_{}", "grav_{}"), LINEAR, UP, gyro=None),
    "m/s² beside gravity in g": named(
        "t," + axes("acc_{}", "grav_{}"), 2 * LINEAR, UP / GRAVITY, gyro=None, acc=ACC + LINEAR
    ),
    "total beside gravity": named("t," + axes("acc_{}", "grav_{}"), ACC, UP, gyro=None),
    "total in g beside gravity": named("t," + axes("acc_{}", "grav_{}"), IN_G, UP, gyro=None),
    "'linear' with gravity": named("t," + axes("linear_acc_{}", "grav_{}"), ACC, UP, gyro=None),
    "gx for gravity": named(
        "t,ax,ay,az,gx,gy,gz",
        LINEAR,
        UP / np.linalg.norm(UP[0]) * GRAVITY,
        gyro=None,
        acc=LINEAR + UP / np.linalg.norm(UP[0]) * GRAVITY,
    ),
    "gx for g-force": named("t,ax,ay,az,gx,gy,gz", ACC, IN_G, gyro=None, note="ignored gx"),
    "walking in a circle": named("t,aX,aY,aZ,gX,gY,gZ", IN_G, TURNING, gyro=np.radians(TURNING)),
    "a car, in deg/s": named("t,ax,ay,az,gx,gy,gz", RIDE, SWAY, acc=RIDE, gyro=np.radians(SWAY)),
    "a bias in deg/s": named(
        "t,ax,ay,az,gx,gy,gz", RIDE, SWAY + BIAS, acc=RIDE, gyro=np.radians(SWAY + BIAS)
    ),
    "turning over": named("t," + axes("a{} (g)"), TUMBLING / GRAVITY, gyro=None, acc=TUMBLING),
    "turning over, no unit": named("t,ax,ay,az", TUMBLING, gyro=None, acc=TUMBLING),
    "Xsens ticks": Layout(text(XSENS, ROWS, 340_000 + ROWS * 200, ACC)),
    "unnamed ticks of 0.1 ms": plain(340_000 + ROWS * 200, note="too smooth for ms"),
    "ticks of 32768 Hz": plain(np.rint(TIME * 32768).astype(int), "ticks"),
    "ticks by the stated rate": Layout("fs = 50 Hz\n" + text("t,ax,ay,az", ROWS * 2, ACC)),
    "ticks by another clock": Layout(
        text("ticks,date,ax,ay,az", ROWS * 2000, dates("%Y-%m-%d %H:%M:%S.%f"), ACC), started=LOCAL
    ),
    "a 16-bit clock": plain((MS + 62_000) % 2**16),
    "a 32-bit clock": plain((MS * 1000 - 3_000_000) % 2**32, "micros"),
    "ROS: receipt and the sensor's": Layout(
        text(
            "%time,field.header.stamp," + axes("field.linear_acceleration.{}"),
            UNIX * 10**9 + ROWS * 35_460_000,
            3 * 10**12 + MS * 10**6,
            ACC,
        ),
        started=IN_UTC,
        note="its clocks disagree",
    ),
    "an uneven clock beside an even one": Layout(
        text("t1 time,t2 time,ax,ay,az", MS + ROWS * 7 % 19, MS, ACC)
    ),
    "lost packets": Layout(
        "Acquisition frequency: 50 Hz\n"
        + text("PacketCounter,ax,ay,az", (ROWS[KEPT] + 65_400) % 2**16, ACC[KEPT]),
        rows=KEPT,
        note="39 row(s) that PacketCounter shows were lost",
    ),
    "a stray count": Layout(
        text("seq,ax,ay,az", np.where(ROWS == 350, 0, ROWS), ACC), options={"rate": 50}
    ),
    "lost packets under --rate": Layout(
        text("seq,ax,ay,az", ROWS[KEPT] % 256, ACC[KEPT]), rows=KEPT, options={"rate": 50}
    ),
    "a gyroscope in counts beside counts": Layout(
        text("t,ax,ay,az,gx,gy,gz", TIME, np.rint(IN_G * 16384), np.rint(DEGREES * 2)),
        options={"acc_unit": 16384},
        note="seems to be in raw counts",
        error=1e-3,
    ),
}

"""What the layouts are written with."""

import json
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from samples import ACC, GYRO, IN_G, LINEAR, NANOSECONDS, TIME, UP, text

ROWS = np.arange(len(TIME))
MS, DEGREES, MG = ROWS * 20, np.degrees(GYRO), IN_G * 1000
LOCAL = datetime(2024, 11, 12, 10, 15, 56)
IN_UTC = LOCAL.replace(tzinfo=UTC)
UNIX = int(IN_UTC.timestamp())
AT_EPOCH = datetime(2023, 10, 28, 13, 52, 24, 401773, UTC)  # of NANOSECONDS
FIELD = np.tile([22.0, -5.0, -41.0], (len(TIME), 1)) + GYRO
KEPT = (ROWS % 10 != 7) | (ROWS < 10)


class Layout(NamedTuple):
    files: object
    gyro: object = None
    started: datetime | None = None
    note: str = ""
    acc: object = ACC
    options: dict | None = None
    rows: object = slice(None)
    error: float = 1e-4  # of a stamp or a value


def dates(spelling, start=LOCAL):
    """%f stands for milliseconds."""
    moments = (start + timedelta(milliseconds=int(ms)) for ms in MS)
    return [t.strftime(spelling.replace("%f", f"{t.microsecond // 1000:03}")) for t in moments]


def axes(*patterns, letters="xyz"):
    return ",".join(pattern.format(axis) for pattern in patterns for axis in letters)


def lines(pattern, *columns):
    """`pattern` has a field for each cell of a row."""
    table = np.column_stack([np.asarray(column, object) for column in columns])
    return "".join(pattern.format(*row) + "\n" for row in table)


def xyz(values):
    return dict(zip("xyz", values.tolist(), strict=True))


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def actilife(form="M/d/yyyy at 50 Hz", day="11/12/2024", epoch="00:00:00"):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format {form} "
        f" Filter Normal -----------\nSerial Number: X1\nStart Time 10:15:56\nStart Date {day}\n"
        f"Epoch Period (hh:mm:ss) {epoch}\nDownload Time 12:00:00\nDownload Date 1/1/2025\n"
        "Current Memory Address: 0\nCurrent Battery Voltage: 4.18     Mode = 12\n----------\n"
    )


def watch(sign, unit):
    names = axes("rotationRate{}", "gravity{}", "acceleration{}", letters="XYZ")
    header = f"time,seconds_elapsed,{names},quaternionW,{axes('quaternion{}', letters='XYZ')}"
    return text(header, NANOSECONDS, TIME, GYRO, sign * UP / unit, sign * LINEAR / unit, TIME, GYRO)


def plain(stamps, name="time", **more):
    return Layout(text(f"{name},ax,ay,az", stamps, ACC, separator="\t", number="{:.12f}"), **more)


def named(header, *columns, **more):
    return Layout(text(header, TIME, *(columns or (ACC, GYRO))), **({"gyro": GYRO} | more))


def above(preamble, header="ax,ay,az", values=ACC, **more):
    return Layout(preamble + "\n" + text(header, values), **more)


XIO = "Time (s)," + axes("Gyroscope {} (deg/s)", "Accelerometer {} (g)", letters="XYZ")
XSENS = "PacketCounter,SampleTimeFine," + axes("Acc_{}", letters="XYZ")
PACKETS = ROWS.reshape(-1, 8)
TURNING = 0.6 * DEGREES + 60 * UP / np.linalg.norm(UP[0])
ANGLE = np.radians(130) * TIME
_ACROSS = np.cross(UP[0], [0, 0, 1]) / np.linalg.norm(np.cross(UP[0], [0, 0, 1]))
TUMBLING = (
    ACC * np.cos(ANGLE)[:, None]
    + np.cross(_ACROSS, ACC) * np.sin(ANGLE)[:, None]
    + np.outer(ACC @ _ACROSS * (1 - np.cos(ANGLE)), _ACROSS)
)
CUT = np.where(ROWS % 25 == 3, MS - 20, MS)
SPRING, AUTUMN = datetime(2024, 3, 31, 1, 59, 56), datetime(2024, 10, 27, 2, 59, 56)

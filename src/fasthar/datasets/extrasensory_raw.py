"""ExtraSensory's raw recordings, a file for each sensor and minute, and their 175 features.

A file is ``<sensor>/<uuid>/<timestamp><suffix>``, as `SUFFIXES` lists them. Only an Android
accelerometer file has been read and checked. The other three names are those that public code
for the dataset uses; no such file was seen. Location and phone state have no known raw layout,
so `minute_features` takes them as arguments.
"""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, Floats
from ..errors import FastharError, MissingFileError
from ..kernels._motion import MOTION_FEATURES, WATCH_FEATURES
from ..pipeline.minutes import SIGNALS
from .extrasensory_features import audio_features, location_features, state_features

SUFFIXES = {
    "raw_acc": ".m_raw_acc.dat",
    "proc_gyro": ".m_proc_gyro.dat",
    "watch_acc": ".m_watch_acc.dat",
    "audio_naive": ".sound.mfcc",
}
TO_G = 0.101972  # the publishers' rounding of 1 / 9.80665, which shows in the sixth decimal
ANDROID_ABOVE = 4.0  # a median magnitude between gravity in g and gravity in m/s²
WATCH_STEP = 0.04  # seconds, in a file without stamps
LONGEST, NOMINAL = 30.0, 20.0  # seconds; a longer recording counts as the nominal one
EARLIEST_UPDATE = 1420125356  # the publishers drop an iPhone's location updates up to here


class Signal(NamedTuple):
    time: Array  # (n,) seconds on the device's own clock
    values: Array  # (n, 3)


class RawMinute(NamedTuple):
    """A minute's recordings in the units of the published features; None where absent."""

    timestamp: int
    acc: Signal | None  # g
    gyro: Signal | None  # rad/s
    watch: Signal | None  # milli-g
    mfcc: Array | None  # (frames, 13)
    android: bool | None  # None where it was not given and there is no accelerometer


def _table(path: Path, widths: tuple[int, ...] = ()) -> Array | None:
    """A file's numbers, or None if it is absent or has fewer than two rows."""
    try:
        lines = path.read_text(encoding="utf-8").replace(",", " ").strip().splitlines()
        if len(lines) < 2:
            return None
        table = np.loadtxt(lines, ndmin=2, comments=None)
    except FileNotFoundError:
        return None
    except (ValueError, OSError) as error:
        raise FastharError(f"{path}: cannot be read: {error}") from error
    if widths and table.shape[1] not in widths:
        expected = " or ".join(map(str, widths))
        raise FastharError(f"{path}: has {table.shape[1]} columns, where {expected} are expected")
    return table


def _phone(path: Path) -> Signal | None:
    table = _table(path, (4,))
    return None if table is None else Signal(table[:, 0], table[:, 1:])


def _watch(path: Path) -> Signal | None:
    table = _table(path, (3, 4))
    if table is None:
        return None
    if table.shape[1] == 3:
        return Signal(WATCH_STEP * np.arange(len(table)), table)
    table = table[table[:, 0] <= table[-1, 0]]
    return Signal(table[:, 0] / 1000, table[:, 1:])


def list_minutes(folder: str | Path) -> list[tuple[str, int]]:
    """The sorted (user, timestamp) pairs for which `folder` has any sensor's file."""
    if not Path(folder).is_dir():
        raise MissingFileError(f"{folder}: no such folder")
    found = {
        (path.parent.name, int(stem))
        for sensor, suffix in SUFFIXES.items()
        for path in Path(folder, sensor).glob(f"*/*{suffix}")
        if (stem := path.name.removesuffix(suffix)).isdecimal()
    }
    return sorted(found)


def read_minute(
    folder: str | Path, user: str, timestamp: int, *, android: bool | None = None
) -> RawMinute:
    """Read one minute from the folder that holds ``raw_acc`` and its siblings.

    Args:
        android: Whether the accelerometer is in Android's m/s² and not the iPhone's g. By
            default the size of gravity tells.
    """
    paths = _paths([Path(folder, name) for name in SUFFIXES], user, timestamp)
    if not any(path.exists() for path in paths):
        raise MissingFileError(f"{folder}: has no recording of {user} at {timestamp}")
    return _minute(paths, timestamp, android)


def _paths(folders: Sequence[Path], user: str, timestamp: int) -> list[Path]:
    ends = zip(folders, SUFFIXES.values(), strict=True)
    return [folder / user / f"{timestamp}{end}" for folder, end in ends]


def _minute(paths: Sequence[Path], timestamp: int, android: bool | None) -> RawMinute:
    acc = _phone(paths[0])
    if acc is not None:
        if android is None:
            android = bool((np.linalg.norm(acc.values, axis=1) > ANDROID_ABOVE).mean() > 0.5)
        if android:
            acc = Signal(acc.time, acc.values * TO_G)
    return RawMinute(timestamp, acc, _phone(paths[1]), _watch(paths[2]), _table(paths[3]), android)


def _evenly(signal: Signal | None, length: int) -> Array | None:
    """(samples, 3) over the first 20 s, or as much of them as was recorded."""
    if signal is None:
        return None
    order = np.argsort(signal.time, kind="stable")
    time, clock = signal.time[order] - signal.time.min(), np.arange(length) * NOMINAL / length
    clock = clock[clock <= time[-1] + 1e-6]
    return np.stack([np.interp(clock, time, axis) for axis in signal.values[order].T], axis=1)


def _sensor_folder(home: Path, name: str) -> Path:
    """It may be in a folder of its archive's name, or in one of its own name."""
    for pattern in (f"*/{name}", name):
        if found := sorted(path for path in home.glob(pattern) if path.is_dir()):
            return found[0]
    raise MissingFileError(
        f"ExtraSensory's raw signals are missing: get {', '.join(SUFFIXES)} from "
        f"http://extrasensory.ucsd.edu/ and unpack them into {home}, which has no {name}"
    )


def signals(home: Path, minutes: Sequence[tuple[str, int]]) -> dict[str, Floats]:
    """Each of `SIGNALS` for some (user, timestamp) pairs, NaN where nothing was recorded.

    They are kept in temporary files, as the Core subset's take 10 GB.
    """
    folders, arrays = [_sensor_folder(home, name) for name in SUFFIXES], {}
    for name, shape in SIGNALS.items():
        with tempfile.TemporaryFile() as file:
            arrays[name] = np.memmap(file, np.float32, "w+", shape=(len(minutes), *shape))
    unread = dict(zip(SIGNALS, folders, strict=True))
    for row, (user, timestamp) in enumerate(minutes):
        paths = _paths(folders, user, timestamp)
        minute = _minute(paths, timestamp, None)
        motion = {"acc": minute.acc, "gyro": minute.gyro, "watch": minute.watch}
        found = {name: _evenly(one, SIGNALS[name][1]) for name, one in motion.items()}
        for (name, values), path in zip(
            [*found.items(), ("audio", minute.mfcc)], paths, strict=True
        ):
            (channels, length), arrays[name][row] = SIGNALS[name], np.nan
            if values is not None:
                if values.shape[1] != channels:
                    raise FastharError(f"{path}: has {values.shape[1]} columns, not {channels}")
                arrays[name][row, :, : len(values)] = values[:length].T
                unread.pop(name, None)
    for folder in unread.values():
        raise MissingFileError(f"{folder}: has no recording of any minute in the files of features")
    return dict(arrays)


def _motion(signal: Signal | None, width: int) -> Array:
    if signal is None or len(signal.time) < 2 or not signal.time[-1] > signal.time[0]:
        return np.full(width, np.nan)
    duration = signal.time[-1] - signal.time[0]
    rate = len(signal.time) / (NOMINAL if duration > LONGEST else duration)
    kernel = kernels.watch_features if width == WATCH_FEATURES else kernels.motion_features
    return kernel(signal.values.T[None], rate)[0]


def minute_features(
    minute: RawMinute, *, location: Any = None, state: Mapping[str, Any] | None = None
) -> Floats:
    """The 175 features in the order of `pipeline.minutes.COLUMNS`, NaN for an absent sensor.

    A recording whose last stamp is not after its first counts as absent, where the publishers
    go on with a negative rate. Without `state`, its 26 columns are 0, as published.

    Args:
        location: The updates, as `location_features` takes them.
        state: The phone's report, as `state_features` takes it.
    """
    after = max(minute.timestamp, EARLIEST_UPDATE) if minute.android is False else None
    groups = [
        _motion(minute.acc, MOTION_FEATURES),
        _motion(minute.gyro, MOTION_FEATURES),
        _motion(minute.watch, WATCH_FEATURES),
        location_features(location, after),
        audio_features(minute.mfcc),
        state_features(minute.timestamp, state),
    ]
    return np.concatenate(groups, dtype=np.float32)

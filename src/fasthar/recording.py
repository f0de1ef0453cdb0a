"""The data types that every source is read into."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from .arrays import Array, Floats, Seconds
from .errors import FastharError
from .kernels import _checks as check

GRAVITY = 9.80665
SENSORS = {
    "acc": "accelerometer",
    "gyro": "gyroscope",
    "mag": "magnetometer",
    "attitude": "attitude sensor",
}
# A step longer than this, in seconds, is a gap: about half a step of walking is lost in it.
MAX_GAP = 0.3
WILD = 1e4  # in SI units; no sensor reads this much


def with_article(sensor: str) -> str:
    return f"{'an' if SENSORS[sensor][0] == 'a' else 'a'} {SENSORS[sensor]}"


def quantile(values: Array, share: float = 0.5) -> float:
    """As NumPy's, whose first call takes longer than reading a short file: it imports numpy.ma."""
    if not len(values):
        return np.nan
    place, ordered = share * (len(values) - 1), np.sort(values)
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return low + place % 1 * (high - low)


def longest_step(steps: Seconds) -> float:
    """The longest step between stamps that is not a gap. A slow sensor has longer ones."""
    return max(MAX_GAP, 3 * quantile(steps[:: len(steps) // 4096 | 1]) if len(steps) else 0)


@dataclass(frozen=True, eq=False)
class Sensor:
    """The samples of one three-axis sensor, on its own stamps.

    Attributes:
        time: (n,) float64 seconds, finite and sorted.
        values: (n, 3) float32, finite.
    """

    time: Seconds
    values: Floats

    def __post_init__(self) -> None:
        values = check.vectors(self.values, "a sensor's values")
        time = check.stamps(self.time, len(values))
        if time.dtype.kind != "f":
            raise FastharError(
                "a sensor's time must be float seconds; fasthar.read converts others"
            )
        if not (np.isfinite(time).all() and np.isfinite(values).all()):
            raise FastharError("a sensor's samples must be finite; fasthar.read drops the others")
        if (time[1:] < time[:-1]).any():
            raise FastharError("a sensor's time must be sorted; fasthar.read repairs disorder")
        object.__setattr__(self, "time", time)
        object.__setattr__(self, "values", values)

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"Sensor({len(self)} samples at {self.rate:.4g} Hz)"

    def _steps(self) -> tuple[Seconds, float]:
        """The steps between stamps, and the longest that is not a gap."""
        steps = np.diff(self.time)
        return steps, longest_step(steps)

    @property
    def rate(self) -> float:
        """Samples per second, as count over span outside the gaps. A median step would be
        wrong wherever stamps are rounded."""
        steps, longest = self._steps()
        steps = steps[steps <= longest]
        return len(steps) / float(steps.sum()) if steps.any() else 0.0

    @property
    def jitter(self) -> float:
        """The standard deviation of the steps outside the gaps, in seconds."""
        steps, longest = self._steps()
        return float(steps[steps <= longest].std()) if len(steps) else 0.0

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The stamps on either side of each stretch without samples."""
        steps, longest = self._steps()
        return [(self.time.item(i), self.time.item(i + 1)) for i in np.flatnonzero(steps > longest)]


def sound_sensor(time: Seconds, values: Floats) -> Sensor:
    """From arrays that are known to be as a `Sensor` needs them, without checking them again."""
    sensor = object.__new__(Sensor)
    vars(sensor).update(time=time, values=values)
    return sensor


@dataclass(frozen=True, eq=False)
class Recording:
    """Motion data in SI units, with time in seconds from the first accelerometer sample.

    Attributes:
        acc: Acceleration in m/s², with the Android sign: face up, z reads +9.8.
        gyro: Angular velocity in rad/s.
        mag: The magnetic field in µT.
        attitude: Azimuth, pitch and roll in radians.
        has_gravity: Whether `acc` includes gravity. It does wherever the source allows.
        breaks: Times at which the motion is cut although the clock runs on, such as a pause.
        pauses: The wall-clock seconds that each break hides, or NaN where that is not known.
        notes: Everything that was assumed or repaired while reading.
        source: The name of the file.
        format: The app or layout that it was recognised as.
        started: The wall-clock time of time zero, where the source says; with a zone if it does.
    """

    acc: Sensor
    gyro: Sensor | None = None
    mag: Sensor | None = field(default=None, kw_only=True)
    attitude: Sensor | None = field(default=None, kw_only=True)
    has_gravity: bool = field(default=True, kw_only=True)
    breaks: tuple[float, ...] = field(default=(), kw_only=True)
    pauses: tuple[float, ...] = field(default=(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    source: str = field(default="recording", kw_only=True)
    format: str = field(default="arrays", kw_only=True)
    started: datetime | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in SENSORS:
            sensor = getattr(self, name)
            if not isinstance(sensor, Sensor) and (sensor is not None or name == "acc"):
                raise FastharError(f"{name} must be a fasthar.Sensor; fasthar.read takes arrays")

    @property
    def sensors(self) -> dict[str, Sensor]:
        """The sensors that are present, by attribute name."""
        return {name: sensor for name in SENSORS if (sensor := getattr(self, name)) is not None}

    @property
    def duration(self) -> float:
        """Seconds from the first accelerometer sample to the last, gaps included."""
        return self.acc.time.item(-1) - self.acc.time.item(0) if len(self.acc) else 0.0


Samples = dict[str, tuple[Seconds, Floats]]


def between_breaks(recording: Recording) -> Iterator[Samples]:
    """The samples of every sensor, in one part more than there are breaks."""
    for bounds in pairwise([-np.inf, *sorted(recording.breaks), np.inf]):
        part = {}
        for name, sensor in recording.sensors.items():
            rows = slice(*sensor.time.searchsorted(bounds))
            part[name] = sensor.time[rows], sensor.values[rows]
        yield part


class _Joined:
    """One sensor's chunks. They are copied as they come, so that memory holds them only once."""

    def __init__(self, first: Sensor) -> None:
        self._time, self._values, self._count = first.time, first.values, len(first)

    def extend(self, more: Sensor, share: float) -> None:
        kept, count = self._count, self._count + len(more)
        if count > len(self._time):  # room that is never written to takes no memory
            room = int(count * 1.25 / max(share, 1e-3))
            time, values = np.empty(room), np.empty((room, 3), np.float32)
            time[:kept], values[:kept] = self._time[:kept], self._values[:kept]
            self._time, self._values = time, values
        if len(more):
            self._time[kept:count], self._values[kept:count] = more.time, more.values
        self._count = count

    def sensor(self) -> Sensor | None:
        count = self._count
        return sound_sensor(self._time[:count], self._values[:count]) if count else None


def concatenate(chunks: Iterable[Recording], share: Callable[[], float] = lambda: 0.5) -> Recording:
    """Join the chunks of one source, of which `share` tells how much has been read. The last
    chunk holds all the notes."""
    joined: dict[str, _Joined] = {}
    breaks: tuple[float, ...] = ()
    pauses: tuple[float, ...] = ()
    for chunk in chunks:
        for name, sensor in chunk.sensors.items():
            if name in joined:
                joined[name].extend(sensor, min(share(), 1))
            else:
                joined[name] = _Joined(sensor)
        breaks, pauses = breaks + chunk.breaks, pauses + chunk.pauses
    sensors: dict[str, Any] = {name: one.sensor() for name, one in joined.items()}
    return replace(chunk, **sensors, breaks=breaks, pauses=pauses)

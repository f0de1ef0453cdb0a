"""The body of one of Sensor Logger's pushes, decoded into arrays."""

import re
from collections import defaultdict
from functools import lru_cache
from math import nan
from operator import attrgetter
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np

from ...arrays import Array
from ...errors import FastharError
from .messages import json_object

STAMP = msgspec.Meta(ge=0, lt=2**62)
# An Apple Watch sends all three in one reading.
WRIST_FIELDS = {"linear": "acceleration", "gravity": "gravity", "gyro": "rotationRate"}


class _Values(msgspec.Struct, frozen=True, gc=False):
    x: float = nan
    y: float = nan
    z: float = nan
    accelerationX: float = nan
    accelerationY: float = nan
    accelerationZ: float = nan
    gravityX: float = nan
    gravityY: float = nan
    gravityZ: float = nan
    rotationRateX: float = nan
    rotationRateY: float = nan
    rotationRateZ: float = nan


class _Reading(msgspec.Struct, gc=False):
    name: str
    time: Annotated[int, STAMP] | Annotated[float, STAMP] = -1
    values: _Values = _Values()
    accuracy: Any = None  # which only Android sends


class _Message(msgspec.Struct):
    messageId: Any = None
    sessionId: Any = None
    deviceId: Any = None
    payload: list[_Reading] = []


_DECODER = msgspec.json.Decoder(_Message)


class Series(NamedTuple):
    """One sensor's readings, in order of time."""

    stamps: Array  # (n,) nanoseconds
    values: Array  # (n, 3), in the app's unit and sign


def is_wrist_motion(name: str) -> bool:
    return name.lower().startswith("wrist")


@lru_cache(maxsize=64)
def _is_motion(name: str) -> bool:
    return len(name) < 64 and bool(re.search("accel|gravity|gyro|^wrist", name.lower()))


class Push:
    """Only the sensors that are asked for are made into arrays.

    Attributes:
        number, session, device: As they were sent, unchecked.
        unreadable: The readings that were dropped, of those looked at so far.
    """

    def __init__(self, body: bytes) -> None:
        self.unreadable = 0
        try:
            message = _DECODER.decode(body)
        except (msgspec.DecodeError, ValueError, RecursionError):
            message = self._salvaged(body)
        self.number, self.session = message.messageId, message.sessionId
        self.device = message.deviceId
        grouped = defaultdict(list)
        for reading in message.payload:
            grouped[reading.name].append(reading)
        self._readings = {name: rows for name, rows in grouped.items() if _is_motion(name)}
        self._series: dict[tuple[str, str], Series] = {}

    def _salvaged(self, body: bytes) -> _Message:
        """One faulty reading should not cost the others."""
        document = json_object(body)
        payload, readings = document.get("payload", []), []
        if not isinstance(payload, list):
            raise FastharError("the payload is not a list")
        for entry in payload:
            try:
                readings.append(msgspec.convert(entry, _Reading))
            except (msgspec.ValidationError, ValueError, SystemError):  # before 0.22, for 10**400
                name = entry.get("name") if isinstance(entry, dict) else None
                self.unreadable += not isinstance(name, str) or _is_motion(name)
        number, session, device = map(document.get, ("messageId", "sessionId", "deviceId"))
        return _Message(number, session, device, readings)

    @property
    def sensors(self) -> list[str]:
        """The names of those that measure motion."""
        return list(self._readings)

    @property
    def has_accuracy(self) -> bool:
        return any(rows[0].accuracy is not None for rows in self._readings.values())

    def series(self, name: str, kind: str = "gravity") -> Series:
        """It may be empty. `kind` matters only to a sensor that holds several."""
        prefix = WRIST_FIELDS[kind] if is_wrist_motion(name) else ""
        if (name, prefix) not in self._series:
            self._series[name, prefix] = self._convert(self._readings.get(name, []), prefix)
        return self._series[name, prefix]

    def _convert(self, rows: list[_Reading], prefix: str) -> Series:
        stamps = np.array([row.time for row in rows], np.int64)
        values = [row.values for row in rows]
        fields = [prefix + axis for axis in "XYZ"] if prefix else "xyz"
        xyz = np.array([list(map(attrgetter(field), values)) for field in fields]).T
        kept = np.flatnonzero((stamps >= 0) & (np.abs(xyz) < 1e30).all(axis=1))
        self.unreadable += len(rows) - len(kept)
        kept = kept[stamps[kept].argsort(kind="stable")]
        return Series(stamps[kept], xyz[kept])

"""How hard a recording's wearer moved, and when nobody wore the sensor."""

from typing import NamedTuple

from .. import kernels
from ..arrays import Array, Seconds
from ..recording import Recording

EPOCH = 10  # seconds


class Intensity(NamedTuple):
    """A row for each epoch that holds samples."""

    middle: Seconds
    samples: Array
    enmo: Array  # in g; NaN without gravity
    not_worn: Array


class IntensityMeter:
    """Takes a recording chunk by chunk. Its epochs lie on the wall clock's, if there is one."""

    def __init__(self, first: Recording) -> None:
        started = first.started
        origin = -(started.second + started.microsecond / 1e6) if started else 0.0
        self._accumulator = kernels.EpochAccumulator(EPOCH, origin=origin, unit="s")
        self._has_gravity = first.has_gravity

    def add(self, chunk: Recording) -> None:
        self._accumulator.push(chunk.acc.time, chunk.acc.values)

    def result(self) -> Intensity:
        epochs = self._accumulator.result()
        enmo = epochs.enmo.astype("f4") * (1 if self._has_gravity else float("nan"))
        return Intensity(epochs.start + EPOCH / 2, epochs.count, enmo, kernels.non_wear(epochs))

"""How hard a recording's wearer moved, and when nobody wore the sensor."""

from typing import NamedTuple

import numpy as np

from ... import kernels
from ...arrays import Array, Seconds
from ...recording import Recording

EPOCH, WEAR_EPOCH = 10, 60  # seconds
HELD = 6 * 3600  # seconds of epochs that are kept whole, before all but their ENMO is dropped


class Intensity(NamedTuple):
    origin: float  # the time at which epoch 0 starts
    epoch: Array  # the numbers of those that hold samples; one may come in two parts
    samples: Array
    enmo: Array  # in g; NaN without gravity
    not_worn: Seconds  # (n, 2): the start and end of each stretch

    @property
    def middle(self) -> Seconds:
        return np.add(self.origin, EPOCH * (self.epoch + 0.5))


class IntensityMeter:
    """Takes a recording chunk by chunk. Its epochs lie on the wall clock's, if there is one."""

    def __init__(self, first: Recording) -> None:
        started = first.started
        self._origin = -(started.second + started.microsecond / 1e6) if started else 0.0
        self._has_gravity = first.has_gravity
        self._wear, self._enmo = self._accumulator(WEAR_EPOCH), self._accumulator(EPOCH)
        self._rows: list[tuple[Array, Array, Array]] = []
        self._held = 0.0

    def _accumulator(self, seconds: float) -> "kernels.EpochAccumulator":
        return kernels.EpochAccumulator(seconds, origin=self._origin, unit="s")

    def add(self, chunk: Recording) -> None:
        for accumulator in (self._wear, self._enmo):
            accumulator.push(chunk.acc.time, chunk.acc.values)
        self._held += chunk.duration
        if self._held > HELD:
            self._reduce()

    def _reduce(self) -> None:
        epochs, self._enmo, self._held = self._enmo.result(), self._accumulator(EPOCH), 0.0
        enmo = epochs.enmo.astype("f4") * (1 if self._has_gravity else float("nan"))
        self._rows.append((epochs.index, epochs.count.astype("i4"), enmo))

    def result(self) -> Intensity:
        self._reduce()
        epochs = self._wear.result()
        unworn = epochs.start[kernels.non_wear(epochs)]
        epoch, samples, enmo = map(np.concatenate, zip(*self._rows, strict=True))
        return Intensity(self._origin, epoch, samples, enmo, np.c_[unworn, unworn + WEAR_EPOCH])

"""How hard a recording's wearer moved, and when nobody wore the sensor."""

from typing import NamedTuple

import numpy as np

from ... import kernels
from ...arrays import Array, Seconds
from ...recording import Recording

EPOCH, WEAR_EPOCH = 10, 60  # seconds
HELD = 6 * 3600  # seconds of epochs that are kept whole, before only their ENMO and minutes are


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
        self._enmo: list[tuple[Array, Array, Array]] = []
        self._wear: list[kernels.Epochs] = []
        self._begin()

    def _begin(self) -> None:
        self._accumulator = kernels.EpochAccumulator(EPOCH, origin=self._origin, unit="s")
        self._held = 0.0

    def add(self, chunk: Recording) -> None:
        if self._held > HELD:
            self._reduce()
        self._accumulator.push(chunk.acc.time, chunk.acc.values)
        self._held += chunk.duration

    def _reduce(self) -> None:
        epochs = self._accumulator.result()
        enmo = epochs.enmo.astype("f4") * (1 if self._has_gravity else float("nan"))
        self._enmo.append((epochs.index, epochs.count.astype("i4"), enmo))
        self._wear.append(kernels.for_wear([epochs], WEAR_EPOCH))
        self._begin()

    def result(self) -> Intensity:
        self._reduce()
        minutes = kernels.for_wear(self._wear, WEAR_EPOCH)
        unworn = minutes.start[kernels.non_wear(minutes)]
        epoch, samples, enmo = map(np.concatenate, zip(*self._enmo, strict=True))
        return Intensity(self._origin, epoch, samples, enmo, np.c_[unworn, unworn + WEAR_EPOCH])

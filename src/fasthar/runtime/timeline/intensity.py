"""How hard a recording's wearer moved, and when nobody wore the sensor."""

from typing import NamedTuple

import numpy as np

from ... import kernels
from ...arrays import Array, Seconds
from ...recording import Recording

EPOCH, WEAR_EPOCH = 10, 60  # seconds
HELD = 6 * 3600  # seconds of epochs that are kept whole, before only their ENMO and minutes are


class Intensity(NamedTuple):
    middle: Seconds  # of each epoch that holds samples; one may come in two parts
    samples: Array
    enmo: Array  # in g; NaN without gravity
    not_worn: Seconds  # (n, 2): the start and end of each stretch


class IntensityMeter:
    """Takes a recording chunk by chunk. Its epochs lie on the wall clock's, if there is one, so it
    counts the pauses that a recording's own time leaves out."""

    def __init__(self, first: Recording) -> None:
        started = first.started
        self._origin = -(started.second + started.microsecond / 1e6) if started else 0.0
        self._has_gravity = first.has_gravity
        self._enmo: list[tuple[Array, Array, Array]] = []
        self._wear: list[kernels.Epochs] = []
        self._breaks: list[float] = []
        self._skipped = [0.0]  # seconds, before the first break and after each
        self._begin()

    def _begin(self) -> None:
        self._accumulator = kernels.EpochAccumulator(EPOCH, origin=self._origin, unit="s")
        self._held = 0.0

    def add(self, chunk: Recording) -> None:
        if self._held > HELD:
            self._reduce()
        for at, hidden in sorted(zip(chunk.breaks, chunk.pauses, strict=False)):
            if hidden > 0:
                self._breaks.append(at)
                self._skipped.append(self._skipped[-1] + hidden)
        time = chunk.acc.time
        if self._breaks:
            time = time + np.take(self._skipped, np.searchsorted(self._breaks, time, "right"))
        self._accumulator.push(time, chunk.acc.values)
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
        middle = self._unpaused(self._origin + EPOCH * (epoch + 0.5), EPOCH / 2)
        start, end = self._unpaused(unworn, np.inf), self._unpaused(unworn + WEAR_EPOCH, 0)
        return Intensity(middle, samples, enmo, np.c_[start, end])

    def _unpaused(self, elapsed: Seconds, reach: float) -> Seconds:
        """On the recording's own clock. A moment in a pause goes to the pause's end if that is
        within `reach`, and otherwise to just before its start."""
        if not self._breaks:
            return elapsed
        breaks, skipped = np.append(self._breaks, np.inf), np.array(self._skipped)
        passed = np.searchsorted(breaks[:-1] + skipped[1:], elapsed, "right")
        ends = np.append(breaks[:-1] + skipped[1:], np.inf)[passed]
        return np.minimum(
            elapsed - skipped[passed], breaks[passed] - 1e-6 * (ends - elapsed >= reach)
        )

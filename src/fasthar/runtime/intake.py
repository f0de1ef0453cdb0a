"""Making live samples fit for the pipeline, without waiting for later ones."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..errors import FastharError
from ..recording import WILD, Samples

JUMP = 1.0  # seconds; a longer step back is a new clock, and a shorter one a late sample


def _sound(values: Floats) -> Array:
    return np.asarray((np.abs(values) < WILD).all(axis=1))


class Intake:
    """Turns stamps into seconds that only increase. The accelerometer's clock leads."""

    def __init__(self) -> None:
        self._origin: float | None = None
        self.has_started = False
        self._shift = 0.0  # that restarts of the clock have added up to
        self.last = self._last_gyro = -np.inf
        self._before_jump: tuple[float, float] | None = None  # the shift and the last stamp
        self._jumped_to = 0.0

    def start(self, time: Array, acc: Floats | None) -> bool:
        """Take time zero from the first usable acceleration, and say whether there is one yet."""
        if self._origin is None and acc is not None:
            usable = np.flatnonzero(np.isfinite(time) & _sound(acc))
            self._origin = time.item(usable[0]) if len(usable) else None
        self.has_started = self._origin is not None
        return self.has_started

    def seconds(self, time: Array) -> Seconds:
        is_nanoseconds = type(self._origin) is int
        if is_nanoseconds != (time.dtype.kind == "i"):
            unit = "integer nanoseconds" if is_nanoseconds else "float seconds"
            raise FastharError(f"time must stay in {unit}, as it began, until a reset")
        seconds = (time - self._origin) / 1e9 if is_nanoseconds else time - self._origin
        return seconds + self._shift if self._shift else seconds

    def accept(self, last: float, with_gyro: bool) -> None:
        """Note samples that needed no mending."""
        self.last = last
        if with_gyro:
            self._last_gyro = last

    def mend(
        self, time: Array, acc: Floats | None, gyro: Floats | None
    ) -> Iterator[Samples | None]:
        """Clean samples, and None wherever the clock starts anew."""
        seconds, shift = self.seconds(time), self._shift
        rows = np.flatnonzero(np.abs(seconds) < 1e10)
        jumps = np.flatnonzero(np.abs(np.diff(seconds[rows])) > JUMP) + 1
        for start, end in pairwise([0, *jumps, len(rows)] if len(rows) else []):
            part = rows[start:end]
            if acc is not None and self._goes_back(seconds[part[0]] - shift):
                yield None
            stamps = seconds[part] + (self._shift - shift)
            samples = {}
            if gyro is not None:
                if stamps[0] < self._last_gyro - JUMP:
                    self._last_gyro = -np.inf  # the pipeline then forgets its later samples
                samples["gyro"] = kept = self._later(stamps, gyro[part], self._last_gyro)
                self._last_gyro = kept[0].item(-1) if len(kept[0]) else self._last_gyro
            if acc is not None:
                samples["acc"] = kept = self._later(stamps, acc[part], self.last)
                self.last = kept[0].item(-1) if len(kept[0]) else self.last
            yield samples

    def _goes_back(self, unshifted: float) -> bool:
        """Follow a jump of the clock. One that returns to where it was is undone."""
        if not JUMP < abs(unshifted + self._shift - self.last) < np.inf:
            return False
        shift, last = self._before_jump or (0.0, np.inf)
        # A clock that restarts again and again comes back to the same stamps, but much later.
        stray = self.last - self._jumped_to < JUMP
        if stray and abs(unshifted + shift - last) <= JUMP:
            self._shift, self.last, self._before_jump = shift, last, None
        else:
            self._before_jump = self._shift, self.last
            self._jumped_to = max(unshifted + self._shift, self.last)
            if unshifted + self._shift > self.last:
                return False  # a gap, which the pipeline sees for itself
            self._shift = self.last + 1e-3 - unshifted
        self._last_gyro = -np.inf
        return True

    @staticmethod
    def _later(stamps: Seconds, values: Floats, last: float) -> tuple[Seconds, Floats]:
        sound = _sound(values)
        stamps, values = stamps[sound], values[sound]
        fresh = stamps > np.maximum.accumulate(np.append(last, stamps[:-1]))[: len(stamps)]
        return stamps[fresh], values[fresh]

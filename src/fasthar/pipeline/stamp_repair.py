"""Making live samples fit for the pipeline, without waiting for later ones."""

from collections import Counter, deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..errors import FastharError
from ..recording import WILD, Samples

JUMP = 1.0  # seconds; a longer step back is a new clock, and a shorter one a late sample
YEAR = 31_557_600.0  # a longer step ahead is a clock that has been set, and a shorter one a gap
LONE_JUMP = 60.0  # the same after the very first sample, which is often stamped 0
FARTHEST = 1e10  # seconds from the first stamp; 317 years
EARLY_PUSHES = 4096  # of the gyroscope, that are kept until the accelerometer starts


def mixed_units(time: Array) -> FastharError:
    unit = "float seconds" if time.dtype.kind == "i" else "integer nanoseconds"
    return FastharError(f"time must stay in {unit}, as it began, until a reset")


def _sound(values: Floats) -> Array:
    return np.asarray((np.abs(values) < WILD).all(axis=1))


def _later(stamps: Seconds, values: Floats, last: float) -> tuple[Seconds, Floats]:
    sound = _sound(values)
    stamps, values = stamps[sound], values[sound]
    fresh = stamps > np.maximum.accumulate(np.append(last, stamps[:-1]))[: len(stamps)]
    return stamps[fresh], values[fresh]


class StampRepair:
    """Turns stamps into seconds that only increase, from the first usable acceleration. The
    accelerometer's clock leads. `tally` counts samples under the names that `Counts` explains."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._kind: str | None = None  # of the stamps, once one is not 0, which suits both
        self._origin: float | None = None
        self._early: deque[tuple[Array, Floats]] = deque(maxlen=EARLY_PUSHES)
        self._shift = 0.0  # that restarts of the clock have added up to
        self.last = self.last_gyro = -np.inf  # of the samples that were kept
        self._previous = self._previous_gyro = -np.inf  # of any sample
        self._before_jump = 0.0, -np.inf  # the shift and the last stamp
        self._jumped_to = 0.0
        self.tally: Counter[str] = Counter()

    def push(
        self, time: Array, acc: Floats | None, gyro: Floats | None
    ) -> Iterator[Samples | None]:
        """Clean samples, and None wherever the clock starts anew."""
        if self._kind not in (None, time.dtype.kind):
            raise mixed_units(time)
        if time.any():
            self._kind = time.dtype.kind
        if self._origin is None:
            usable = np.flatnonzero(np.isfinite(time) & (acc is not None and _sound(acc)))
            first = usable[0] if len(usable) else len(time)
            if gyro is not None and first:
                self._early.append((time[:first].copy(), gyro[:first].copy()))
            if acc is not None:
                self._count(acc[:first], np.isfinite(time[:first]), 0)
            if acc is None or not len(usable):
                return
            self._origin = time.item(first)
            while self._early:
                stamps, values = self._early.popleft()
                yield from self._mend(stamps, None, values)
            time, acc, gyro = time[first:], acc[first:], None if gyro is None else gyro[first:]
        yield from self._mend(time, acc, gyro)

    def _mend(
        self, time: Array, acc: Floats | None, gyro: Floats | None
    ) -> Iterator[Samples | None]:
        unshifted = (time - self._origin) / (1e9 if time.dtype.kind == "i" else 1)
        timed, kept_before = np.abs(unshifted) < FARTHEST, self.tally["kept"]
        rows = np.flatnonzero(timed)
        jumps = np.flatnonzero(np.abs(np.diff(unshifted[rows])) > JUMP) + 1
        for start, end in pairwise([0, *jumps, len(rows)] if len(rows) else []):
            part = rows[start:end]
            if acc is not None and self._is_new_clock(unshifted[part[0]]):
                yield None
            stamps, samples = unshifted[part] + self._shift, {}
            if gyro is not None:
                if min(self._previous_gyro, self.last_gyro) - stamps[0] > JUMP:
                    self.last_gyro = -np.inf  # the pipeline then forgets its later samples
                samples["gyro"] = kept, _ = _later(stamps, gyro[part], self.last_gyro)
                self._previous_gyro, self.last_gyro = stamps[-1], kept.max(initial=self.last_gyro)
                if acc is None:
                    self.tally["late_gyro"] += int((self.last - kept > self._patience).sum())
            if acc is not None:
                samples["acc"] = kept, _ = _later(stamps, acc[part], self.last)
                self._previous, self.last = stamps[-1], kept.max(initial=self.last)
                self.tally["kept"] += len(kept)
            yield samples
        if acc is None:
            self.tally["late_gyro"] += int((np.isfinite(unshifted) & ~timed).sum())
        else:
            self._count(acc, timed, self.tally["kept"] - kept_before)

    def _count(self, acc: Floats, timed: Array, kept: int) -> None:
        whole = timed & np.isfinite(acc).all(axis=1)
        sound = int((whole & _sound(acc)).sum())
        wild = int(whole.sum()) - sound
        self.tally.update(missing=len(acc) - sound - wild, wild=wild, stale=sound - kept)

    def _is_new_clock(self, unshifted: float) -> bool:
        """Follow a jump of the clock. One that returns to where it was is undone."""
        time = unshifted + self._shift
        if abs(time - self._previous) <= JUMP or not JUMP < abs(time - self.last) < np.inf:
            return False
        shift, last = self._before_jump
        # A clock that restarts again and again comes back to the same stamps, but much later.
        was_stray = self.last - self._jumped_to < JUMP
        if was_stray and abs(unshifted + shift - last) <= JUMP:
            self._shift, self.last, self._before_jump = shift, last, (0.0, -np.inf)
        else:
            is_gap = 0 < time - self.last < (YEAR if self.last else LONE_JUMP)
            self._before_jump = self._shift, self.last
            self._jumped_to = time if is_gap else self.last
            if is_gap:
                return False  # which the pipeline sees for itself
            self._shift = self.last + 1e-3 - unshifted
        self.last_gyro = self._previous_gyro = -np.inf
        return True

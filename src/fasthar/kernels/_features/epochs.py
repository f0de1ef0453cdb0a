"""An accelerometer's intensity, level and spread in each epoch: each fixed period of time."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...arrays import Array, Floats, Seconds
from ...errors import FastharError
from .. import _checks as check
from .. import _stamps
from .._backends import implementation

GRAVITY = 9.80665
COLUMNS = 14
ON_EDGE = 1e-6  # seconds; a stamp that rounding left just short of an epoch belongs to it
TYPICAL_RATE = 50.0  # what the stamps' unit is judged against


@dataclass(frozen=True, eq=False)
class Epochs:
    """A row for each epoch that holds samples. All accelerations are in g.

    An epoch that holds NaN or an infinity is NaN, but for its `index` and `count`.

    Attributes:
        seconds: The length of an epoch.
        origin: When epoch 0 starts, in seconds on the stamps' clock.
        gravity: 1 g, in the unit that the samples had.
        index: (e,) each epoch's number. It skips over gaps.
        count: (e,) its samples.
        enmo: (e,) the mean of the Euclidean norm minus one, with negative values taken as 0
            (van Hees and others 2013).
        mad: (e,) the mean amplitude deviation: the mean distance of the norm from its own mean
            (Vähä-Ypyä and others 2015).
        mean, std, min, max: (e, 3) of each axis. `std` divides by the count.
    """

    seconds: float
    origin: float
    gravity: float
    index: Array
    count: Array
    enmo: Array
    mad: Array
    mean: Array
    std: Array
    min: Array
    max: Array

    def __len__(self) -> int:
        return len(self.index)

    @property
    def start(self) -> Seconds:
        """(e,) when each epoch starts, in seconds on the stamps' clock."""
        return self.origin + self.index * self.seconds


class EpochAccumulator:
    """`epochs` for a recording that arrives in chunks, with the same result however it is cut.

    It keeps the samples of one epoch, and 128 bytes for each that has ended.
    """

    def __init__(
        self,
        seconds: float = 5.0,
        *,
        origin: float | None = None,
        gravity: float = GRAVITY,
        unit: str | None = None,
        backend: str | None = None,
    ) -> None:
        self._seconds = check.positive(seconds, "seconds")
        self._gravity = check.positive(gravity, "gravity")
        if self._seconds < 1000 * ON_EDGE:
            raise FastharError(f"seconds must be at least {1000 * ON_EDGE:g}, not {seconds}")
        if origin is not None and not (isinstance(origin, Real) and math.isfinite(origin)):
            raise FastharError(f"origin must be a finite number of seconds, not {origin!r}")
        self._origin, self._unit = origin, unit
        self._kernel = implementation("epochs", backend)
        self._ended: list[tuple[Array, Array, Array]] = []  # index, count, columns
        self._open: list[Floats] = []  # the samples of the last epoch
        self._open_index, self._last = 0, -math.inf

    def push(self, time: Any, acc: Any) -> None:
        """Add (n,) sorted stamps and their (n, 3) samples. A refused chunk changes nothing."""
        acc = check.vectors(acc, "acc")
        stamps, factor = _stamps.read(time, len(acc), self._unit, TYPICAL_RATE)
        if not len(acc):
            return
        factor /= 1 if stamps.dtype.kind == "f" else 1e9
        time = stamps if factor == 1 and stamps.dtype.kind == "f" else stamps * factor
        origin = time.item(0) if self._origin is None else self._origin
        reach = max(abs(time[0] - origin), abs(time[-1] - origin)) / self._seconds
        if not ((time[1:] >= time[:-1]).all() and reach < 1 << 52):
            raise _stamps.disorder(stamps)
        if time[0] < self._last:
            raise FastharError(f"time must be sorted, but {time[0]} s follows {self._last} s")
        self._origin, self._last = origin, time.item(-1)

        index, bounds = self._cut(time, origin - ON_EDGE)
        if self._open and index[0] == self._open_index:
            self._open.append(acc[: bounds[1]].copy())
            index, bounds = index[1:], bounds[1:]
        if len(index):
            self._ended += self._described_open()
            self._ended += self._described(acc, index[:-1], bounds[:-1])
            self._open, self._open_index = [acc[bounds[-2] :].copy()], index[-1]

    def result(self) -> Epochs:
        """The epochs so far, of which the last may be unfinished. More can still be pushed."""
        nothing = np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, COLUMNS))
        parts = zip(nothing, *self._ended, *self._described_open(), strict=True)
        index, count, columns = map(np.concatenate, parts)
        columns[:, 5:8] **= 0.5
        columns /= self._gravity
        settings = self._seconds, self._origin or 0.0, self._gravity
        mean, std, low, high = (columns[:, c : c + 3] for c in range(2, COLUMNS, 3))
        return Epochs(*settings, index, count, columns[:, 0], columns[:, 1], mean, std, low, high)

    def _cut(self, time: Seconds, origin: float) -> tuple[Array, Array]:
        """The epochs that hold samples, and the rows between which they lie."""
        first, last = ((time.item(i) - origin) // self._seconds for i in (0, -1))
        if last - first < len(time):
            index = np.arange(first - 1, last + 2)
        else:  # mostly gaps
            near = np.unique((time - origin) // self._seconds)
            index = np.unique([near - 1, near, near + 1])
        bounds = np.append(time.searchsorted(origin + index * self._seconds), len(time))
        held = bounds[1:] > bounds[:-1]
        return index[held].astype(np.int64), np.append(bounds[:-1][held], len(time))

    def _described(
        self, acc: Floats, index: Array, bounds: Array
    ) -> list[tuple[Array, Array, Array]]:
        if not len(index):
            return []
        columns = np.empty((len(index), COLUMNS))
        self._kernel(acc, bounds, self._gravity, columns)
        return [(index, bounds[1:] - bounds[:-1], columns)]

    def _described_open(self) -> list[tuple[Array, Array, Array]]:
        if not self._open:
            return []
        acc = np.concatenate(self._open)
        return self._described(acc, np.array([self._open_index]), np.array([0, len(acc)]))


def epochs(
    time: Any,
    acc: Any,
    seconds: float = 5.0,
    *,
    origin: float | None = None,
    gravity: float = GRAVITY,
    unit: str | None = None,
    backend: str | None = None,
) -> Epochs:
    """ENMO, the mean amplitude deviation, and each axis's level and spread, for each epoch.

    The samples are taken as they come, without resampling or filtering.

    Args:
        time: (n,) sorted stamps, as for `resample`.
        acc: (n, 3) acceleration, with gravity.
        seconds: The length of an epoch.
        origin: A time at which an epoch starts, in seconds; by default the first stamp. With Unix
            stamps, 0 puts the epochs on the clock's minutes.
        gravity: 1 g in the unit of `acc`. The default is for m/s²; give 1 for g.
        unit: The stamps' unit, as for `resample`.
    """
    accumulator = EpochAccumulator(
        seconds, origin=origin, gravity=gravity, unit=unit, backend=backend
    )
    accumulator.push(time, acc)
    result = accumulator.result()
    sizes = np.sqrt(np.einsum("ec,ec->e", result.mean, result.mean))
    if 2 * np.count_nonzero((sizes < 0.3) | (sizes > 3)) > len(sizes):
        check.warn(
            f"acc is typically {np.nanmedian(sizes):.2g} g, where gravity alone is 1: if it is not "
            "in m/s², give 1 g in its unit as gravity=; if gravity was removed, ENMO has no meaning"
        )
    return result

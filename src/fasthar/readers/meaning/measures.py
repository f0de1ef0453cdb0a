"""What a sensor's first values are like: the evidence against which a reading is weighed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Floats
from ...recording import GRAVITY, quantile
from ..formats.tables import Table
from ..notes import Notes
from ..vocabulary.units import ACC_UNITS, USUAL_ACC_UNITS
from .columns import Feed

ROWS = 8192  # that are judged, at most
STRETCH = 128  # rows over which a mean is taken: a few steps at the usual rates
NO_VALUE = -9999  # as some loggers write it


class Measures(NamedTuple):
    stretches: Array  # (3, stretches, rows), spread over the first block
    mean: Array  # (3,)
    steady: float  # the typical length of the mean vector over a stretch
    least: float  # the 10th percentile of a sample's length
    size: float  # its median
    peak: float  # its 99th percentile
    spread: float  # the root mean square of the change about those means
    swell: float  # the same, of a sample's length
    roughness: float  # the length's change from row to row, over `swell`: 1.4 for white noise
    whole: bool  # whether every value is a whole number

    @classmethod
    def of(cls, stretches: Array) -> "Measures":
        means, lengths = stretches.mean(axis=2, keepdims=True), np.linalg.norm(stretches, axis=0)
        swell, ordered = float(np.sqrt(lengths.var(axis=1).mean())), np.sort(lengths.ravel())
        least, size, peak = (
            ordered.item(int(share * (len(ordered) - 1))) for share in (0.1, 0.5, 0.99)
        )
        return cls(
            stretches,
            means.mean(axis=(1, 2)),
            quantile(np.linalg.norm(means[..., 0], axis=0)),
            least,
            size,
            peak,
            float(np.sqrt(3 * np.mean((stretches - means) ** 2))),
            swell,
            float(np.sqrt(np.mean(np.diff(lengths) ** 2))) / swell if swell else 0.0,
            bool((stretches == np.rint(stretches)).all()),
        )

    def less(self, zero: float) -> "Measures":
        return self.of(self.stretches - zero) if zero else self

    def allowing_for_turns(self, rate: float, has_unit: bool) -> "Measures":
        """A sensor that turns over averages gravity away, but not within half a second. Slow
        gestures in a smaller unit look the same, except that their samples are often short."""
        rows = min(max(round(rate / 2), 4), self.stretches.shape[2])
        if self.steady > 0.9 * self.size or (self.least < 0.4 * self.size and not has_unit):
            return self
        brief = self.stretches[..., : self.stretches.shape[2] // rows * rows].reshape(3, -1, rows)
        steady = quantile(np.linalg.norm(brief.mean(axis=2), axis=0))
        return self._replace(steady=steady) if steady > max(0.7 * self.size, self.steady) else self

    @property
    def has_offset(self) -> bool:
        """Whether the three axes swing about one positive level, as a converter's output does."""
        return bool(self.stretches.min() > 0 and alignment(self.mean, np.ones(3)) > 0.95)

    @property
    def mid_scale(self) -> float | None:
        """The middle of a converter of 8, 10, 12 or more bits that such counts swing about."""
        if not (self.whole and self.has_offset):
            return None
        middle = 4.0 ** round(np.log2(2 * self.mean.mean()) / 2) / 2
        return middle if middle >= 128 and abs(self.mean.mean() / middle - 1) < 0.3 else None


def alignment(one: Array, other: Array) -> float:
    """The cosine of the angle between two lines."""
    return float(abs(one @ other) / (np.linalg.norm(one) * np.linalg.norm(other) or np.inf))


def first_rows(table: Table, columns: Sequence[int]) -> Floats:
    """The first complete rows, apart from the zeros that some sensors start with."""
    for block, _ in table.blocks(dict.fromkeys(columns, np.float32), Notes()):
        axes = np.stack([block[i] for i in columns])
        sound = ((np.abs(axes) < 1e30) & (axes != NO_VALUE)).all(axis=0) & (axes != 0).any(axis=0)
        if sound.any():
            return (axes if sound.all() else axes[:, sound]).T
    return np.zeros((1, len(columns)), np.float32)


def measure(feed: Feed) -> Measures:
    if feed.measures is None:
        axes = first_rows(feed.table, feed.columns).T
        rows, stretch = axes.shape[1], min(STRETCH, axes.shape[1])
        stretches = axes[:, : rows // stretch * stretch].reshape(3, -1, stretch)
        feed.measures = Measures.of(stretches[:, :: max(rows // ROWS, 1)].astype(np.float64, "C"))
    return feed.measures


def shows_gravity(measures: Measures, factor: float, strict: bool = False) -> bool:
    """Gravity is a steady vector of about 1 g. The mean length would not do: running without
    gravity has a mean length of 1 g too, but a mean vector near zero."""
    low, high = (0.7, 1.5) if strict else (0.5, 2.5)
    return low < measures.steady * factor / GRAVITY < high and measures.steady > 0.4 * measures.size


def gravity_unit(measures: Measures, strict: bool = False) -> str | None:
    """The unit in which the values would show gravity, if any. Whole numbers may be raw counts,
    such as 512 or 2048 to the g, so they have to come closer."""
    strict |= measures.whole
    return next((u for u in USUAL_ACC_UNITS if shows_gravity(measures, ACC_UNITS[u], strict)), None)

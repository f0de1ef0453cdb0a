"""The reference of the feature bank."""

from enum import IntEnum
from functools import cached_property

import numpy as np

from ...arrays import Array, Floats
from .._fourier import block_size, transform
from .sums import average, centred, dot, entropy, inverse, nan_is_data

# kernels/loops/features/bank.h has the same, in the same order.
Kind = IntEnum(
    "Kind",
    "mean std variance skewness kurtosis mad rms min max range zero_crossings mean_crossings jerk "
    "autocorrelation percentile iqr dominant_frequency spectral_centroid spectral_entropy energy",
    start=0,
)


class _Rows:
    """A method for each `Kind`, of (..., length) rows, and the work that the kinds share."""

    def __init__(self, rows: Floats) -> None:
        self.x, self.length = np.ascontiguousarray(rows), rows.shape[-1]
        self.level, self.deviation = centred(self.x)
        self.squares = dot(self.deviation, self.deviation)

    @cached_property
    def unit(self) -> Floats:
        """The deviations, scaled so that their squares sum to 1."""
        return self.deviation * np.sqrt(inverse(self.squares))[..., None]

    @cached_property
    def unit_squared(self) -> Floats:
        return self.unit * self.unit

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.x)

    @cached_property
    def shares(self) -> Floats:
        """Each frequency's share of the variance, from 0 Hz up."""
        shares = np.square(np.abs(transform(self.unit)))
        shares *= 2 * self.length
        shares[..., 0] = 0
        shares[..., (self.length + 1) // 2 :] /= 2  # half the rate has no mirror image
        return shares

    def mean(self, *_: float) -> Array:
        return self.level

    def variance(self, *_: float) -> Array:
        return self.squares / self.length

    def std(self, *_: float) -> Array:
        return np.sqrt(self.variance())

    def skewness(self, *_: float) -> Array:
        return dot(self.unit_squared, self.unit) * self.length**0.5

    def kurtosis(self, *_: float) -> Array:
        fourth = dot(self.unit_squared, self.unit_squared) * self.length
        return np.where(fourth > 0, fourth - 3, 0)

    def mad(self, *_: float) -> Array:
        return average(np.abs(self.deviation))

    def rms(self, *_: float) -> Array:
        return np.hypot(self.level, self.std())

    def min(self, *_: float) -> Array:
        return self.ordered[..., 0]

    def max(self, *_: float) -> Array:
        return self.ordered[..., -1]

    def range(self, *_: float) -> Array:
        return self.max() - self.min()

    def zero_crossings(self, *_: float) -> Array:
        return np.diff(self.x > 0).sum(axis=-1, dtype=np.int32)

    def mean_crossings(self, *_: float) -> Array:
        return np.diff(self.deviation > 0).sum(axis=-1, dtype=np.int32)

    def jerk(self, rate: float, _: float) -> Array:
        return average(np.abs(np.diff(self.x))) * rate if self.length > 1 else 0 * self.level

    def autocorrelation(self, lag: float, _: float) -> Array:
        return dot(self.unit[..., int(lag) :], self.unit[..., : self.length - int(lag)])

    def percentile(self, rank: float, *_: float) -> Array:
        below, above = self.ordered[..., int(rank)], self.ordered[..., -int(-rank // 1)]
        return below + rank % 1 * (above - below)

    def iqr(self, lower: float, upper: float) -> Array:
        return self.percentile(upper) - self.percentile(lower)

    def dominant_frequency(self, spacing: float, _: float) -> Array:
        return self.shares.argmax(axis=-1) * spacing

    def spectral_centroid(self, spacing: float, _: float) -> Array:
        return dot(self.shares, np.arange(self.shares.shape[-1], dtype=np.float32)) * spacing

    def spectral_entropy(self, gain: float, _: float) -> Array:
        return entropy(self.shares) * gain

    def energy(self, first: float, end: float) -> Array:
        return np.einsum("...i->...", self.shares[..., int(first) : int(end)]) * self.variance()


@nan_is_data
def feature_bank(windows: Floats, plan: Array, out: Floats) -> None:
    """`plan` has a row for each feature of a channel: its `Kind`, and two arguments. If `out` has
    more columns than those fill, the correlations follow."""
    count, channels, length = windows.shape
    width, step = channels * len(plan), block_size(channels * length)
    first, second = np.triu_indices(channels, 1)
    for start in range(0, count, step):
        rows, target = _Rows(windows[start : start + step]), out[start : start + step]
        sound = np.isfinite(rows.squares)
        for column, (kind, *arguments) in enumerate(plan.tolist()):
            feature = getattr(rows, Kind(int(kind)).name)(*arguments)
            target[:, column : width : len(plan)] = feature
        if not sound.all():
            target[:, :width][~sound.repeat(len(plan), axis=1)] = np.nan
        if out.shape[1] > width:
            products = dot(rows.unit[:, :, None], rows.unit[:, None])[:, first, second]
            both = sound[:, first] & sound[:, second]
            target[:, width:] = np.where(both, products.clip(-1, 1), np.nan)

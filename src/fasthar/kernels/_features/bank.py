"""A bank of features for any channels, chosen by name."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from ...arrays import Array, Floats
from ...errors import FastharError
from .. import _checks as check
from .._backends import implementation
from .._numpy.bank import Kind
from .._threads import spread
from .._windowed import sliding

DEFAULT = (
    *("mean", "std", "skewness", "kurtosis", "mad", "rms", "min", "max"),
    *("p10", "p25", "median", "p75", "p90", "zero_crossings", "mean_crossings", "jerk"),
    *("autocorrelation_0.1", "autocorrelation_0.5", "autocorrelation_1"),
    *("dominant_frequency", "spectral_centroid", "spectral_entropy"),
    *("energy_0_1", "energy_1_3", "energy_3_5", "energy_5_inf", "correlation"),
)
PLAIN = [kind.name for kind in Kind if kind.name not in ("percentile", "energy")]
NUMBER = r"(\d+(?:\.\d+)?)"
ON_EDGE = 1e-9  # bins; rounding in the rate must not move a bin that lies on a band's edge


def _row(name: str, rate: float, length: int) -> tuple[int, float, float]:
    """A feature's `Kind`, and its two arguments in samples or bins."""
    bins, last = length // 2, length - 1
    if match := re.fullmatch(f"p{NUMBER}", "p50" if name == "median" else name):
        if float(match[1]) > 100:
            raise FastharError(f"{name}: a percentile must be from 0 to 100")
        return Kind["percentile"], float(match[1]) / 100 * last, 0
    if match := re.fullmatch(f"autocorrelation_{NUMBER}", name):
        return Kind["autocorrelation"], round(min(float(match[1]) * rate, length)), 0
    if match := re.fullmatch(f"energy_{NUMBER}_(?:{NUMBER}|inf)", name):
        low, high = float(match[1]), float(match[2] or "inf")
        if low >= high:
            raise FastharError(f"{name}: a band must run from a lower frequency to a higher")
        first, end = (math.ceil(min(hz * length / rate - ON_EDGE, bins + 1)) for hz in (low, high))
        return Kind["energy"], first, bins + 1 if high >= rate / 2 else end
    if name not in PLAIN:
        raise FastharError(
            f"unknown feature {name!r}: choose from {', '.join(PLAIN)}, median, correlation, and "
            "those like p90, autocorrelation_0.5 (seconds) and energy_0.5_3 (Hz)"
        )
    arguments = {
        "jerk": (rate, 0),
        "autocorrelation": (1, 0),
        "iqr": (last / 4, 3 * last / 4),
        "dominant_frequency": (rate / length, 0),
        "spectral_centroid": (rate / length, 0),
        "spectral_entropy": (1 / math.log(bins) if bins > 1 else 0, 0),
    }
    return Kind[name], *arguments.get(name, (0, 0))


@lru_cache(maxsize=64)
def _plan(names: tuple[str, ...], rate: float, length: int) -> Array:
    return np.array([_row(name, rate, length) for name in names], np.float64).reshape(-1, 3)


class FeatureBank:
    """Features of each channel of each window, in one pass.

    ================================== ==========================================================
    name                               definition
    ================================== ==========================================================
    mean, std, variance, rms           std and variance divide by the length
    skewness, kurtosis                 as SciPy's defaults: biased, and 0 for a normal variable
    mad                                the mean absolute deviation from the mean
    min, max, range
    median, iqr, p10, p97.5...         percentiles, interpolated as NumPy's default does
    zero_crossings, mean_crossings     how often the signal goes above that level or stops being
    jerk                               the mean absolute change per second
    autocorrelation_0.5...             at a lag in seconds, rounded to samples; with no lag named,
                                       at one sample. The lagged products over the squares.
    dominant_frequency                 Hz: the highest bin of the periodogram, without 0 Hz
    spectral_centroid                  Hz: the mean frequency, weighted by power
    spectral_entropy                   of the power, from 0 for one bin to 1 for a flat spectrum
    energy_0.5_3, energy_5_inf...      the variance from one frequency in Hz up to below another;
                                       a band that reaches half the rate includes it
    correlation                        Pearson's, for each pair of channels
    ================================== ==========================================================

    What a constant channel leaves undefined is 0. NaN or an infinity makes that channel's
    features NaN, in that window.

    Args:
        rate: Samples per second.
        features: Their names. By default, 26 for each channel and the correlations.

    Attributes:
        features: The names, as a tuple.
    """

    def __init__(self, rate: float, features: Iterable[str] | None = None) -> None:
        self.rate = check.positive(rate, "rate")
        chosen = DEFAULT if features is None else features
        several = isinstance(chosen, Iterable) and not isinstance(chosen, str)
        self.features = tuple(map(str, chosen if several else [chosen]))
        if not self.features or len(set(self.features)) < len(self.features):
            raise FastharError("features must name at least one feature, and none twice")
        self._own = tuple(name for name in self.features if name != "correlation")
        _plan(self._own, self.rate, 1)  # so that a bad name fails now

    def __repr__(self) -> str:
        return f"FeatureBank({self.rate:g}, {list(self.features)})"

    def columns(self, channels: int | Iterable[str]) -> list[str]:
        """The result's column names, for channels of these names or this many.

        Each channel's features stand together, and the correlations come last.
        """
        if not isinstance(channels, Iterable):
            channels = [f"channel{c}" for c in range(check.count(channels, "channels"))]
        names = list(channels)
        pairs = combinations(names, 2) if "correlation" in self.features else ()
        own = [f"{channel}_{feature}" for channel in names for feature in self._own]
        return own + [f"{a}_{b}_correlation" for a, b in pairs]

    def __call__(
        self,
        windows: Any,
        *,
        channels_last: bool | None = None,
        out: Floats | None = None,
        backend: str | None = None,
        threads: int = 1,
    ) -> Floats:
        """(w, channels, length) to (w, columns) float32."""
        return self._run(check.window_view(windows, channels_last), out, backend, threads)

    def slide(
        self,
        values: Any,
        length: int,
        hop: int,
        *,
        out: Floats | None = None,
        backend: str | None = None,
        threads: int = 1,
    ) -> Floats:
        """The features of ``windows(values, length, hop)``, without copying the windows out."""
        values = check.floats(values, "values", "samples", "channels")
        length, hop = check.count(length, "length"), check.count(hop, "hop")
        return self._run(sliding(values, length, hop), out, backend, threads)

    def _run(
        self, windows: Floats, out: Floats | None, backend: str | None, threads: int
    ) -> Floats:
        count, channels, length = windows.shape
        pairs = math.comb(channels, 2) if "correlation" in self.features else 0
        result = check.output(out, (count, channels * len(self._own) + pairs), windows)
        kernel, plan = implementation("feature_bank", backend), _plan(self._own, self.rate, length)
        if result.size:
            spread(lambda a, b: kernel(windows[a:b], plan, result[a:b]), windows, threads, 4)
        return result

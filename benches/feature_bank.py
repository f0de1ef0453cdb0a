"""The feature bank against other libraries, on the features that they define alike.

Each gets the windows beforehand as float64, and is called in the quickest way that it offers.
"""

from functools import partial

import numpy as np
from numpy.testing import assert_allclose

from fasthar import kernels
from fasthar.bench.workloads import HOP, LENGTH, RATE, recording

from .comparison import Comparisons

BANK = Comparisons()


def _ours(windows, names):
    """The call, and its result as (features, windows, channels)."""
    call = partial(kernels.FeatureBank(RATE, names), windows)
    out = call()
    return partial(call, out=out), np.moveaxis(out.reshape(*windows.shape[:2], -1), 2, 0).copy()


@BANK.add("feature bank, 14 features, a tenth of the recording", "TSFEL", ("tsfel",))
def tsfel_bank(seconds):
    import tsfel

    features = {
        "mean": tsfel.calc_mean,
        "std": tsfel.calc_std,
        "variance": tsfel.calc_var,
        "skewness": tsfel.skewness,
        "kurtosis": tsfel.kurtosis,
        "mad": tsfel.mean_abs_deviation,
        "rms": tsfel.rms,
        "min": tsfel.calc_min,
        "max": tsfel.calc_max,
        "range": tsfel.pk_pk_distance,
        "median": tsfel.calc_median,
        "iqr": tsfel.interq_range,
        "zero_crossings": tsfel.zero_cross,
        "jerk": lambda row: tsfel.mean_abs_diff(row) * RATE,
    }
    windows = recording(seconds).windows[::10].copy()
    ours, result = _ours(windows, features)
    rows = windows.reshape(-1, LENGTH).astype(float)

    def theirs():
        return [[feature(row) for row in rows] for feature in features.values()]

    assert_allclose(result.reshape(len(features), -1), theirs(), rtol=1e-3, atol=1e-3)
    return ours, theirs


@BANK.add("feature bank, 9 features", "scikit-digital-health Bank", ("skdh",))
def skdh_bank(seconds):
    from skdh import features

    windows, n = recording(seconds).windows, LENGTH
    names = "mean std skewness kurtosis range iqr mean_crossings autocorrelation dominant_frequency"
    ours, result = _ours(windows, names.split())
    bank = features.Bank()
    bank.add(
        [
            *(features.Mean(), features.StdDev(), features.Skewness(), features.Kurtosis()),
            *(features.Range(), features.IQR(), features.MeanCrossRate()),
            features.Autocorrelation(1, normalize=True),
            features.DominantFrequency(padlevel=0, low_cutoff=0.3, high_cutoff=RATE / 2),
        ]
    )
    theirs = partial(bank.compute, windows.astype(float), RATE)

    # Theirs are corrected for bias. Its last two differ more, in their centring and padding.
    result[1] *= np.sqrt(n / (n - 1))
    result[2] *= np.sqrt(n * (n - 1)) / (n - 2)
    result[3] = ((n + 1) * result[3] + 6) * (n - 1) / ((n - 2) * (n - 3))
    result[6] /= n
    assert np.isclose(result[:7], theirs()[:7], rtol=1e-3, atol=1e-3).mean(axis=(1, 2)).min() > 0.99
    return ours, theirs


def _sliding(seconds, names, theirs):
    grid = recording(seconds).grid
    ours = partial(kernels.FeatureBank(RATE, names).slide, grid, LENGTH, HOP)
    out = ours()
    theirs = partial(theirs, np.ascontiguousarray(grid.T, float), LENGTH, HOP)
    return partial(ours, out=out), theirs, out.reshape(len(out), -1, len(names)).T


@BANK.add("feature bank, sliding, 4 moments", "scikit-digital-health moving_kurtosis", ("skdh",))
def skdh_moving_moments(seconds):
    from skdh.utility import moving_kurtosis

    names = "kurtosis", "skewness", "std", "mean"
    ours, theirs, result = _sliding(seconds, names, moving_kurtosis)
    unbiased = np.array([1, 1, np.sqrt(LENGTH / (LENGTH - 1)), 1])[:, None, None]
    assert np.isclose(result * unbiased, theirs(), atol=1e-2).mean() > 0.9  # its sums cancel
    return ours, theirs


@BANK.add("feature bank, sliding median", "scikit-digital-health moving_median", ("skdh",))
def skdh_moving_median(seconds):
    from skdh.utility import moving_median

    ours, theirs, result = _sliding(seconds, ["median"], moving_median)
    assert_allclose(result[0], theirs(), atol=1e-6)
    return ours, theirs

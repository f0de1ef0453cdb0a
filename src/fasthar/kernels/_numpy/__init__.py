"""The NumPy backend: the reference for every other, and the baseline of the benchmarks.

Like them it trusts its arguments, and writes into `out`. It is meant to be the fastest float32
NumPy that is still short: sums are matrix products, and nothing loops over windows.
"""

from .bank import feature_bank
from .core import (
    BINS,
    NEGLIGIBLE,
    ON_SAMPLE,
    SYMMETRIC,
    basic_features,
    center,
    majority,
    orient,
    pack,
    preprocess,
    resample,
    sosfilt,
    spreads,
    vertical_horizontal,
    windows,
    zscore,
)
from .epochs import epochs
from .motion import motion_features

__all__ = [
    "BINS",
    "NEGLIGIBLE",
    "ON_SAMPLE",
    "SYMMETRIC",
    "basic_features",
    "center",
    "epochs",
    "feature_bank",
    "majority",
    "motion_features",
    "orient",
    "pack",
    "preprocess",
    "resample",
    "sosfilt",
    "spreads",
    "vertical_horizontal",
    "windows",
    "zscore",
]

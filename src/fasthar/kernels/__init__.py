"""Fast signal kernels on plain arrays. They need NumPy alone.

Values are float32, and other input is converted. Time is float64 seconds or int64 nanoseconds.
Every kernel takes ``backend=`` to override the choice that `backend` reports, and ``out=`` to
write into an array of the caller's: C-contiguous, of the result's shape and type, and apart
from the inputs.
"""

from ._backends import backend
from ._resampling import preprocess, resample
from ._windowed import basic_features, center, orient, windows

__all__ = [
    "backend",
    "basic_features",
    "center",
    "orient",
    "preprocess",
    "resample",
    "windows",
]

"""Fast signal kernels on plain arrays. They need NumPy alone.

Values are float32, and other input is converted. Time is float64 seconds or int64 nanoseconds.
Every kernel takes ``backend=`` to override the choice that `backend` reports, and ``out=`` to
write into an array of the caller's: C-contiguous, of the result's shape and type, and apart
from the inputs. ``threads=`` shares a large batch between threads, with the same result.
Windows are (windows, channels, length), or with ``channels_last=True`` (windows, length, channels).
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._backends import backend
    from ._features.bank import FeatureBank
    from ._features.epochs import EpochAccumulator, Epochs, epochs
    from ._features.steps import step_counter as step_counter
    from ._features.steps import steps
    from ._features.wear import Calibration, calibration, non_wear
    from ._features.wear import for_wear as for_wear
    from ._filters import Butterworth, GravityFilter
    from ._motion import motion_features, watch_features
    from ._pack import pack
    from ._resampling import preprocess, resample, window_starts
    from ._windowed import (
        basic_features,
        center,
        majority,
        orient,
        vertical_horizontal,
        windows,
        zscore,
    )

__all__ = [
    "Butterworth",
    "Calibration",
    "EpochAccumulator",
    "Epochs",
    "FeatureBank",
    "GravityFilter",
    "backend",
    "basic_features",
    "calibration",
    "center",
    "epochs",
    "majority",
    "motion_features",
    "non_wear",
    "orient",
    "pack",
    "preprocess",
    "resample",
    "steps",
    "vertical_horizontal",
    "watch_features",
    "window_starts",
    "windows",
    "zscore",
]

# Each module is imported on first use, so that a classification starts without most of them.
_MODULES = {
    "_backends": "backend",
    "_features.bank": "FeatureBank",
    "_features.epochs": "EpochAccumulator Epochs epochs",
    "_features.steps": "step_counter steps",
    "_features.wear": "Calibration calibration for_wear non_wear",
    "_filters": "Butterworth GravityFilter",
    "_motion": "motion_features watch_features",
    "_pack": "pack",
    "_resampling": "preprocess resample window_starts",
    "_windowed": "basic_features center majority orient vertical_horizontal windows zscore",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            globals()[name] = value = getattr(import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

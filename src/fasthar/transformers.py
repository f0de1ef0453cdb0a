"""The kernels as scikit-learn transformers, for arrays of shape (windows, channels, length).

make_pipeline(Orient(), BasicFeatures(), RandomForestClassifier())
"""

from typing import Any, Self

import numpy as np

from . import kernels
from .arrays import Array
from .errors import FastharError, require
from .kernels import _checks as check
from .kernels._pack import RANGES
from .kernels._windowed import channel_statistics
from .pipeline.minutes import GROUPS

require("sklearn", "sklearn")
from sklearn.base import BaseEstimator, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted  # noqa: E402

__all__ = [
    "BasicFeatures",
    "Center",
    "MotionFeatures",
    "Orient",
    "Pack",
    "VerticalHorizontal",
    "ZScore",
]


class _Kernel(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """The channels count as the input's features, and keep their names unless said otherwise."""

    def fit(self, X: Any, y: Any = None) -> Self:
        windows = check.window_batch(X)
        if not len(windows):
            raise FastharError("fitting needs at least one window")
        self._learn(windows)
        self._apply(windows[:1])  # so that a bad parameter or shape fails now
        self.n_features_in_ = windows.shape[1]
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self, "n_features_in_")
        windows = check.window_batch(X)
        if windows.shape[1] != self.n_features_in_:
            raise FastharError(
                f"X has {windows.shape[1]} channels, but had {self.n_features_in_} in fit"
            )
        return self._apply(windows)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        check_is_fitted(self, "n_features_in_")
        if input_features is None:
            sensors = ["acc", "gyro", *(f"sensor{i}" for i in range(2, self.n_features_in_))]
            input_features = [
                f"{sensors[c // 3]}_{'xyz'[c % 3]}" for c in range(self.n_features_in_)
            ]
        if len(input_features) != self.n_features_in_:
            raise FastharError(f"input_features should have length {self.n_features_in_}")
        return np.array(self._names([str(name) for name in input_features]), dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    def _learn(self, windows: Array) -> None:
        pass

    def _apply(self, windows: Array) -> Array:
        raise NotImplementedError

    def _names(self, channels: list[str]) -> list[str]:
        return channels


def _by_sensor(channels: list[str], *parts: str) -> list[str]:
    return [f"{name.rpartition('_')[0] or name}_{part}" for name in channels[::3] for part in parts]


class Orient(_Kernel):
    """`kernels.orient`."""

    def _apply(self, windows: Array) -> Array:
        return kernels.orient(windows)

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, "vertical", "forward", "lateral")


class VerticalHorizontal(_Kernel):
    """`kernels.vertical_horizontal`."""

    def _apply(self, windows: Array) -> Array:
        return kernels.vertical_horizontal(windows)

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, "vertical", "horizontal")


class Center(_Kernel):
    """`kernels.center`."""

    def __init__(self, channels: Any = None) -> None:
        self.channels = channels

    def _apply(self, windows: Array) -> Array:
        return kernels.center(windows, self.channels)


class ZScore(_Kernel):
    """`kernels.zscore`, with each channel's `mean_` and `std_` in the data it was fitted on."""

    def __init__(self, scale: float = 1.0) -> None:
        self.scale = scale

    def _learn(self, windows: Array) -> None:
        self.mean_, self.std_ = channel_statistics(windows)

    def _apply(self, windows: Array) -> Array:
        return kernels.zscore(windows, self.mean_, self.std_, scale=self.scale)


class BasicFeatures(_Kernel):
    """`kernels.basic_features`: (windows, 40)."""

    def _apply(self, windows: Array) -> Array:
        return kernels.basic_features(windows)

    def _names(self, channels: list[str]) -> list[str]:
        moments = [f"{name}_{kind}" for kind in ("mean", "std", "mad") for name in channels[:3]]
        bins = [f"{name}_bin{i}" for name in channels[:3] for i in range(10)]
        return [*moments, *_by_sensor(channels[:3], "magnitude_mean"), *bins]


class MotionFeatures(_Kernel):
    """`kernels.motion_features` of each three-axis sensor: (windows, 26 x sensors)."""

    def __init__(self, rate: float = 50.0) -> None:
        self.rate = rate

    def _apply(self, windows: Array) -> Array:
        count, channels, length = windows.shape
        check.triples(channels)
        features = kernels.motion_features(windows.reshape(-1, 3, length), self.rate)
        return features.reshape(count, channels // 3 * features.shape[1])

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, *(name.partition(":")[2] for name in GROUPS["accelerometer"]))


class Pack(_Kernel):
    """`kernels.pack`, with each image flattened: (windows, 972) uint8."""

    def __init__(self, layout: int = 7, ranges: Any = RANGES) -> None:
        self.layout, self.ranges = layout, ranges

    def _apply(self, windows: Array) -> Array:
        return kernels.pack(windows, self.layout, ranges=self.ranges).reshape(-1, 3 * 18 * 18)

    def _names(self, channels: list[str]) -> list[str]:
        return [f"plane{p}_row{r}_column{c}" for p, r, c in np.ndindex(3, 18, 18)]

"""The kernels as scikit-learn transformers, for arrays of shape (windows, channels, length).

make_pipeline(Orient(), BasicFeatures(), RandomForestClassifier())

With ``channels_last=True`` each takes (windows, length, channels), and gives its windows so too.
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
from sklearn import get_config  # noqa: E402
from sklearn.base import BaseEstimator, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted  # noqa: E402

__all__ = [
    "BasicFeatures",
    "Center",
    "Features",
    "MotionFeatures",
    "Orient",
    "Pack",
    "VerticalHorizontal",
    "ZScore",
]


class _Named(np.ndarray[Any, Any]):
    """Windows that carry their channels' names to the next step, as no frame can."""

    channels: Array | None = None


class _Kernel(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """The channels count as the input's features, and keep their names unless said otherwise."""

    channels_last: bool | None = None  # these two also serve pickles that lack them
    _channel_names: Array | None = None

    def __init__(self, *, channels_last: bool | None = None) -> None:
        self.channels_last = channels_last

    def fit(self, X: Any, y: Any = None) -> Self:
        windows = check.window_batch(X, self.channels_last)
        if not len(windows):
            raise FastharError("fitting needs at least one window")
        self._learn(windows)
        self._apply(windows[:1])  # so that a bad parameter or shape fails now
        self.n_features_in_ = windows.shape[1]
        self._channel_names = X.channels if isinstance(X, _Named) else None
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self, "n_features_in_")
        windows = check.window_batch(X, self.channels_last)
        if windows.shape[1] != self.n_features_in_:
            raise FastharError(
                f"X has {windows.shape[1]} channels, but had {self.n_features_in_} in fit"
            )
        return self._apply(windows)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        check_is_fitted(self, "n_features_in_")
        if input_features is None:
            input_features = self._channel_names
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


class _WindowKernel(_Kernel, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """One that gives windows. They stay an array whatever `set_output` asks for."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(auto_wrap_output_keys=None, **options)

    def set_output(self, *, transform: str | None = None) -> Self:
        if transform is not None:
            self._sklearn_output_config = {"transform": transform}  # which `clone` keeps
        return self

    def transform(self, X: Any) -> Array:
        windows = super().transform(X)
        windows = check.transposed(windows) if self.channels_last else windows
        settings = getattr(self, "_sklearn_output_config", {})
        if settings.get("transform", get_config()["transform_output"]) == "default":
            return windows
        named = windows.view(_Named)
        named.channels = self.get_feature_names_out()
        return named


def _by_sensor(channels: list[str], *parts: str) -> list[str]:
    return [f"{name.rpartition('_')[0] or name}_{part}" for name in channels[::3] for part in parts]


class Orient(_WindowKernel):
    """`kernels.orient`."""

    def _apply(self, windows: Array) -> Array:
        return kernels.orient(windows, channels_last=False)

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, "vertical", "forward", "lateral")


class VerticalHorizontal(_WindowKernel):
    """`kernels.vertical_horizontal`."""

    def _apply(self, windows: Array) -> Array:
        return kernels.vertical_horizontal(windows, channels_last=False)

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, "vertical", "horizontal")


class Center(_WindowKernel):
    """`kernels.center`."""

    def __init__(self, channels: Any = None, *, channels_last: bool | None = None) -> None:
        self.channels, self.channels_last = channels, channels_last

    def _apply(self, windows: Array) -> Array:
        return kernels.center(windows, self.channels, channels_last=False)


class ZScore(_WindowKernel):
    """`kernels.zscore`, with each channel's `mean_` and `std_` in the data it was fitted on."""

    def __init__(self, scale: float = 1.0, *, channels_last: bool | None = None) -> None:
        self.scale, self.channels_last = scale, channels_last

    def _learn(self, windows: Array) -> None:
        self.mean_, self.std_ = channel_statistics(windows)

    def _apply(self, windows: Array) -> Array:
        return kernels.zscore(windows, self.mean_, self.std_, scale=self.scale, channels_last=False)


class BasicFeatures(_Kernel):
    """`kernels.basic_features`: (windows, 40)."""

    def _apply(self, windows: Array) -> Array:
        return kernels.basic_features(windows, channels_last=False)

    def _names(self, channels: list[str]) -> list[str]:
        moments = [f"{name}_{kind}" for kind in ("mean", "std", "mad") for name in channels[:3]]
        bins = [f"{name}_bin{i}" for name in channels[:3] for i in range(10)]
        return [*moments, *_by_sensor(channels[:3], "magnitude_mean"), *bins]


class Features(_Kernel):
    """`kernels.FeatureBank`: (windows, columns). `features` names those to take."""

    def __init__(
        self, rate: float = 50.0, features: Any = None, *, channels_last: bool | None = None
    ) -> None:
        self.rate, self.features, self.channels_last = rate, features, channels_last

    def _apply(self, windows: Array) -> Array:
        return kernels.FeatureBank(self.rate, self.features)(windows, channels_last=False)

    def _names(self, channels: list[str]) -> list[str]:
        return kernels.FeatureBank(self.rate, self.features).columns(channels)


class MotionFeatures(_Kernel):
    """`kernels.motion_features` of each three-axis sensor: (windows, 26 x sensors)."""

    def __init__(self, rate: float = 50.0, *, channels_last: bool | None = None) -> None:
        self.rate, self.channels_last = rate, channels_last

    def _apply(self, windows: Array) -> Array:
        count, channels, length = windows.shape
        check.triples(channels)
        features = kernels.motion_features(windows.reshape(-1, 3, length), self.rate)
        return features.reshape(count, channels // 3 * features.shape[1])

    def _names(self, channels: list[str]) -> list[str]:
        return _by_sensor(channels, *(name.partition(":")[2] for name in GROUPS["accelerometer"]))


class Pack(_Kernel):
    """`kernels.pack`, with each image flattened: (windows, 972) uint8."""

    def __init__(
        self, layout: int = 7, ranges: Any = RANGES, *, channels_last: bool | None = None
    ) -> None:
        self.layout, self.ranges, self.channels_last = layout, ranges, channels_last

    def _apply(self, windows: Array) -> Array:
        return kernels.pack(windows, self.layout, ranges=self.ranges).reshape(-1, 3 * 18 * 18)

    def _names(self, channels: list[str]) -> list[str]:
        return [f"plane{p}_row{r}_column{c}" for p, r, c in np.ndindex(3, 18, 18)]

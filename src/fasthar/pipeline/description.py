"""What a model needs done to a recording."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import kernels
from ..arrays import Array, Floats
from ..errors import FastharError
from ..kernels._pack import LAYOUTS
from ..recording import MAX_GAP
from ..settings import ensure
from .gravity_free import restore_gravity

SensorName = Literal["acc", "gyro", "mag", "attitude"]
Range = tuple[float, float]


def _with_magnitudes(windows: Floats) -> Floats:
    """One more channel for each three: the length of their vector."""
    count, channels, length = windows.shape
    magnitudes = np.linalg.norm(windows.reshape(count, channels // 3, 3, length), axis=2)
    return np.concatenate([windows, magnitudes], axis=1)


@dataclass(frozen=True)
class Pipeline:
    """The steps from samples to a network's inputs. docs/training.md explains each setting."""

    rate: float = 50.0
    length: int = 125
    hop: int = 62
    sensors: tuple[SensorName, ...] = ("acc", "gyro")
    optional: tuple[SensorName, ...] = ()
    max_gap: float = MAX_GAP
    min_rate: float = 8.0
    orient: bool = False
    center: bool = False
    features: bool = False
    gravity_free: bool = False
    keep_uncentered: bool = False
    gravity_cutoff: float | None = None
    layout: int | None = None
    ranges: tuple[Range, Range, Range] = ((-20.0, 20.0), (-180.0, 180.0), (-math.tau, math.tau))
    vertical_horizontal: bool = False
    feature_bank: bool = False
    compand: float | None = None
    columns: tuple[int, ...] = ()  # of a dataset's own files, from 1, in place of the sensors

    def __post_init__(self) -> None:
        ensure(0 < self.rate <= 2000, "rate", "must be above 0 and at most 2000")
        ensure(1 < self.length <= 100_000, "length", "must be from 2 to 100000")
        ensure(0 < self.hop <= self.length, "hop", "must be from 1 to the length")
        ensure(0 < self.max_gap <= 10, "max_gap", "must be above 0 and at most 10")
        ensure(len(self.sensors) == len(set(self.sensors)), "sensors", "must name each once")
        ensure(
            bool(self.sensors) != bool(self.columns),
            "sensors",
            "must be empty if there are columns, and not otherwise",
        )
        ensure(min(self.columns, default=1) > 0, "columns", "are numbered from 1")
        ensure(not (self.columns and self.feature_bank), "feature_bank", "needs sensors")
        ensure(
            set(self.optional) <= set(self.sensors[1:]),
            "optional",
            "must be among the sensors, and not the first",
        )
        steps = self.orient, self.center, self.features, self.vertical_horizontal
        ensure(
            self.sensors[:1] == ("acc",) or not (any(steps) or self.gravity_cutoff),
            "sensors",
            "must start with acc for these steps",
        )
        ensure(self.orient or not self.gravity_free, "gravity_free", "needs orient")
        ensure(
            not (self.vertical_horizontal and (self.orient or self.center or self.layout)),
            "vertical_horizontal",
            "leaves two channels of each sensor, so it cannot go with orient, center or layout",
        )
        if self.compand is not None:
            ensure(self.compand > 0, "compand", "must be positive")
            alone = not (self.orient or self.center or self.vertical_horizontal or self.layout)
            ensure(alone, "compand", "cannot go with orient, center, vertical_horizontal or layout")
        if self.gravity_cutoff is not None:
            possible = 1e-5 * self.rate <= self.gravity_cutoff < self.rate / 2
            ensure(possible, "gravity_cutoff", "must be above 0 and below half the rate")
        ensure(all(low < high for low, high in self.ranges), "ranges", "must be [low, high] pairs")
        if self.layout is not None:
            ensure(self.layout in LAYOUTS, "layout", "must be from 1 to 8")
            sensors, rate, length, *_ = LAYOUTS[self.layout]
            fits = (self.channels, self.rate, self.length) == (3 * len(sensors), rate, length)
            needs = f"{len(sensors)} sensor(s), rate = {rate:g} and length = {length}"
            ensure(fits, "layout", f"{self.layout} needs {needs}")

    @property
    def seconds(self) -> float:
        """The duration of a window."""
        return self.length / self.rate

    @property
    def channels(self) -> int:
        """Of a raw window: the sensors', then the acceleration less gravity if it is asked for."""
        return 3 * len(self.sensors) + 3 * bool(self.gravity_cutoff) + len(self.columns)

    def require_sensors(self) -> None:
        """Refuse a pipeline that no recording can feed."""
        if self.columns:
            raise FastharError(
                f"this model takes {self.channels} columns from a dataset's several devices, and "
                "not a recording: test it with `fasthar evaluate`"
            )

    def inputs(self, windows: Floats) -> dict[str, Array]:
        """A network's inputs by name, from raw windows of shape (w, channels, length)."""
        inputs = {"windows": windows}
        if self.gravity_free:
            windows, inputs["has_gravity"] = restore_gravity(windows)
        if self.orient:
            windows = kernels.orient(windows)
        inputs["windows"] = kernels.center(windows) if self.center else windows
        if self.compand:
            inputs["windows"] = windows.copy()
            inputs["windows"][:, 3:] = np.arcsinh(windows[:, 3:] / self.compand)
        if self.vertical_horizontal:
            inputs["windows"] = kernels.vertical_horizontal(windows)
        if self.keep_uncentered:
            inputs["uncentered"] = windows
        if self.features:
            inputs["features"] = kernels.basic_features(windows)
        if self.feature_bank:
            inputs["bank"] = kernels.FeatureBank(self.rate)(_with_magnitudes(windows))
        if self.layout:
            inputs["image"] = kernels.pack(inputs.pop("windows"), self.layout, ranges=self.ranges)
        return inputs

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each input for one window."""
        blank = np.zeros((1, self.channels, self.length), np.float32)
        return {name: array.shape[1:] for name, array in self.inputs(blank).items()}

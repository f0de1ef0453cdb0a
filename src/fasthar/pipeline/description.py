"""What a model needs done to a recording."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import kernels
from ..arrays import Array, Floats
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

    def __post_init__(self) -> None:
        ensure(0 < self.rate <= 2000, "rate", "must be above 0 and at most 2000")
        ensure(1 < self.length <= 100_000, "length", "must be from 2 to 100000")
        ensure(0 < self.hop <= self.length, "hop", "must be from 1 to the length")
        ensure(0 < self.max_gap <= 10, "max_gap", "must be above 0 and at most 10")
        ensure(0 < len(self.sensors) == len(set(self.sensors)), "sensors", "must name each once")
        ensure(
            set(self.optional) <= set(self.sensors[1:]),
            "optional",
            "must be among the sensors, and not the first",
        )
        steps = self.orient, self.center, self.features, self.vertical_horizontal
        ensure(
            self.sensors[0] == "acc" or not (any(steps) or self.gravity_cutoff),
            "sensors",
            "must start with acc for these steps",
        )
        ensure(self.orient or not self.gravity_free, "gravity_free", "needs orient")
        ensure(
            not (self.vertical_horizontal and (self.orient or self.center or self.layout)),
            "vertical_horizontal",
            "leaves two channels of each sensor, so it cannot go with orient, center or layout",
        )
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
        return 3 * len(self.sensors) + 3 * bool(self.gravity_cutoff)

    def inputs(self, windows: Floats) -> dict[str, Array]:
        """A network's inputs by name, from raw windows of shape (w, channels, length)."""
        inputs = {"windows": windows}
        if self.gravity_free:
            windows, inputs["has_gravity"] = restore_gravity(windows)
        if self.orient:
            windows = kernels.orient(windows)
        inputs["windows"] = kernels.center(windows) if self.center else windows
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

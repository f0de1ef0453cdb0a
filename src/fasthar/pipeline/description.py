"""What a model needs done to a recording."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import kernels
from ..arrays import Array, Floats
from ..recording import MAX_GAP
from ..settings import ensure

SensorName = Literal["acc", "gyro", "mag", "attitude"]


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
        ensure(
            self.sensors[0] == "acc" or not (self.orient or self.center or self.features),
            "sensors",
            "must start with acc for these steps",
        )

    @property
    def seconds(self) -> float:
        """The duration of a window."""
        return self.length / self.rate

    @property
    def channels(self) -> int:
        """The channels of a raw window."""
        return 3 * len(self.sensors)

    def inputs(self, windows: Floats) -> dict[str, Array]:
        """A network's inputs by name, from raw windows of shape (w, channels, length)."""
        if self.orient:
            windows = kernels.orient(windows)
        inputs = {"windows": kernels.center(windows) if self.center else windows}
        if self.features:
            inputs["features"] = kernels.basic_features(windows)
        return inputs

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each input for one window."""
        blank = np.zeros((1, self.channels, self.length), np.float32)
        return {name: array.shape[1:] for name, array in self.inputs(blank).items()}

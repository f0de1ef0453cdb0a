"""Random changes to raw windows that imitate the differences between people and phones."""

import numpy as np

from ..arrays import Array, Floats
from ..pipeline import Pipeline
from .recipe import Augment


def _factors(change: float, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
    """From 1 / (1 + change) to 1 + change, evenly on a log scale."""
    return ((1 + change) ** rng.uniform(-1, 1, size)).astype(np.float32)


def speeds(settings: Augment, labels: Array, rng: np.random.Generator) -> Array:
    return _factors(settings.stretch, len(labels), rng).astype(np.float64)


def apply(
    settings: Augment, windows: Floats, labels: Array, pipeline: Pipeline, rng: np.random.Generator
) -> None:
    """Change (w, channels, length) windows in place. The accelerometer and gyroscope are first."""
    count = len(windows)
    acc, gyro = windows[:, :3], windows[:, 3:6]
    mirrored = rng.random(count) < settings.mirror
    acc[mirrored, :1] *= -1
    gyro[mirrored, 1:] *= -1  # angular velocity is an axial vector
    mean = acc.mean(axis=2, keepdims=True)
    acc[:] = mean + (acc - mean) * _factors(settings.scale, (count, 1, 1), rng)
    gyro *= _factors(settings.scale, (count, 1, 1), rng)
    gyro[rng.random(count) < settings.gyro_dropout] = 0

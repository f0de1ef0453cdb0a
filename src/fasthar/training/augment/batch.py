"""A batch of windows under augmentation, and the random signals that are added to it."""

import numpy as np
from scipy import fft

from ...arrays import Array, Floats
from .. import physics


class Batch:
    """(w, 6, length) windows, changed in place. Functions take the `rows` that they are to change,
    and random values come as (rows, 1, 1), to broadcast over axes and time."""

    def __init__(self, windows: Floats, rate: float, rng: np.random.Generator) -> None:
        self.windows, self.rate, self.rng = windows, rate, rng
        self.count, _, self.length = windows.shape
        self.acc, self.gyro = windows[:, :3], windows[:, 3:6]
        self.hz = fft.rfftfreq(self.length, 1 / rate).astype(np.float32)
        self.time = np.arange(self.length, dtype=np.float32) / np.float32(rate)

    def pick(self, share: float | Array, among: Array | bool = True) -> Array:
        return np.flatnonzero((self.rng.random(self.count) < share) & among)

    def uniform(self, rows: Array, low: float, high: float) -> Floats:
        return low + (high - low) * self.rng.random((len(rows), 1, 1), np.float32)

    def draw(self, rows: Array, low: float, high: float) -> Floats:
        """Values that are evenly spread on a log scale."""
        return low * (high / low) ** self.uniform(rows, 0, 1)

    def sometimes(self, rows: Array, share: float) -> Array:
        return self.uniform(rows, 0, 1) < share

    def direction(self, rows: Array) -> Floats:
        return physics.unit(self.rng.standard_normal((len(rows), 3, 1), np.float32))

    def up(self, rows: Array) -> Floats:
        return physics.unit(self.acc[rows].mean(axis=2, keepdims=True))

    def level(self, up: Floats) -> Floats:
        """A random horizontal direction."""
        return physics.unit(physics.cross(up, self.direction(up)))

    def spread(self) -> Floats:
        """(w,) the root mean square of the acceleration about its mean."""
        motion = self.acc - self.acc.mean(axis=2, keepdims=True)
        return np.sqrt(np.einsum("wct,wct->w", motion, motion) / self.length)

    def noise(self, response: Array, channels: int) -> Floats:
        return physics.noise(self.rng, response, channels, self.length)

    def slow_noise(self, rows: Array, channels: int) -> Floats:
        return self.noise(1 / (1 + (self.hz / self.draw(rows, 0.2, 1)) ** 2), channels)

    def band_noise(self, centre: Floats, damping: Floats, channels: int) -> Floats:
        return self.noise(physics.resonance(self.hz, centre, damping) * self.hz, channels)

    def bursts(self, rows: Array, most: float) -> Floats:
        """A factor around 1 that swells and fades."""
        return np.exp(self.slow_noise(rows, 1) * self.draw(rows, 0.1, most))

    def scale(self, rows: Array, acc: Floats, gyro: Floats) -> None:
        mean = self.acc[rows].mean(axis=2, keepdims=True)
        self.acc[rows] = mean + (self.acc[rows] - mean) * acc
        self.gyro[rows] *= gyro

    def tilt(self, rows: Array, turning: Floats) -> None:
        """Add an angular velocity, small enough that its angles can be summed."""
        angle = np.cumsum(turning, axis=2) / self.rate
        angle -= angle.mean(axis=2, keepdims=True)
        self.acc[rows] -= physics.cross(angle, self.acc[rows])
        self.gyro[rows] += turning

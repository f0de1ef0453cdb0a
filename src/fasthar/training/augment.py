"""Random changes to raw windows that imitate the differences between people, phones and places.

docs/training.md says what each setting imitates. The accelerometer's channels are first, and the
gyroscope's, if there is one, next.
"""

import numpy as np
from scipy import fft
from scipy.spatial.transform import Rotation

from .. import kernels
from ..arrays import Array, Floats
from ..pipeline import Pipeline
from ..recording import GRAVITY
from . import physics
from .augment_settings import Augment

CYCLING = "cycling"  # the label that road vibration and coasting apply to
GAIT_HZ = (1.3, 3.3)  # steps per second
STRIDE_HZ = (1.1, 3.4)  # the same, with the slowest stairs
SWINGING = 0.8  # rad/s of spread, which a thigh reaches in gait and a trunk does not
PARTS = 4  # that a permutation cuts a window into
MOVING = 0.8  # m/s² of spread; less than this is no gait


def speeds(settings: Augment, labels: Array, rng: np.random.Generator) -> Array:
    """How fast each window is played. Cadence varies twice as much on a bicycle as on foot."""
    change = settings.stretch * np.where(labels == CYCLING, 2, 1)
    return (1 + change) ** rng.uniform(-1, 1, len(labels))


class _Batch:
    def __init__(self, windows: Floats, rate: float, rng: np.random.Generator) -> None:
        self.windows, self.rate, self.rng = windows, rate, rng
        self.count, _, self.length = windows.shape
        self.acc, self.gyro = windows[:, :3], windows[:, 3:6]
        self.hz = fft.rfftfreq(self.length, 1 / rate)

    def pick(self, share: float | Array, among: Array | bool = True) -> Array:
        return np.flatnonzero((self.rng.random(self.count) < share) & among)

    def draw(self, rows: Array, low: float, high: float) -> Floats:
        """(rows, 1, 1) values, evenly spread on a log scale."""
        return (low * (high / low) ** self.rng.random((len(rows), 1, 1))).astype(np.float32)

    def up(self, rows: Array) -> Floats:
        mean = self.acc[rows].mean(axis=2, keepdims=True)
        return mean / (np.linalg.norm(mean, axis=1, keepdims=True) + 1e-6)

    def slow_noise(self, rows: Array, channels: int) -> Floats:
        response = 1 / (1 + (self.hz / self.draw(rows, 0.2, 1)) ** 2)
        return physics.noise(self.rng, response, channels, self.length)

    def scale(self, rows: Array, acc: Floats, gyro: Floats) -> None:
        mean = self.acc[rows].mean(axis=2, keepdims=True)
        self.acc[rows] = mean + (self.acc[rows] - mean) * acc
        self.gyro[rows] *= gyro

    def swing(self, rows: Array) -> tuple[Floats, Floats]:
        """The angular velocity and acceleration of an arm that swings once a stride."""
        band = (self.hz > GAIT_HZ[0]) & (self.hz < GAIT_HZ[1])
        spectrum = np.abs(fft.rfft(np.linalg.norm(self.acc[rows], axis=1)))[:, band]
        pace = np.pi * self.hz[band][spectrum.argmax(axis=1), None, None]
        phase = pace * np.arange(self.length) / self.rate + self.rng.uniform(0, 7, pace.shape)
        up, reach, arm = self.up(rows), self.draw(rows, 0.1, 0.5), self.draw(rows, 0.1, 0.6)
        axis = np.cross(up, self.rng.normal(size=up.shape), axis=1)
        axis /= np.linalg.norm(axis, axis=1, keepdims=True) + 1e-6
        turning = reach * pace * np.cos(phase)
        along = -arm * reach * pace**2 * np.sin(phase) * np.cross(up, axis, axis=1)
        return axis * turning, along + arm * (turning**2 - (reach * pace) ** 2 / 2) * up

    def both_legs(self, acc: Floats, gyro: Floats) -> tuple[Floats, Floats]:
        """From a thigh's motion in a fixed frame, the trunk's: the mean of this thigh and the
        other, which is this one mirrored and half a stride later."""
        side = np.linalg.eigh(gyro @ gyro.transpose(0, 2, 1))[1][:, :, 2:]  # the hip's axis
        power = np.abs(fft.rfft((side * gyro).sum(axis=1), 2 * self.length)) ** 2
        shortest, longest = (round(2 * self.rate / hz) for hz in reversed(STRIDE_HZ))
        lag = (shortest + fft.irfft(power)[:, shortest:longest].argmax(axis=1))[:, None, None] // 2
        now = np.arange(self.length)
        later = np.where(now + lag < self.length, now + lag, np.maximum(now - lag, 0))
        share = self.rng.uniform(0.35, 0.5, (len(acc), 1, 1)).astype(np.float32)

        def mixed(signal: Floats, sign: int) -> Floats:
            mean = signal.mean(axis=2, keepdims=True)
            other = np.take_along_axis(signal - mean, later, axis=2)
            other -= 2 * side * (side * other).sum(axis=1, keepdims=True)
            return mean + (1 - share) * (signal - mean) + share * sign * other

        return mixed(acc, 1), mixed(gyro, -1)

    def repose(self, settings: Augment, is_gait: Array) -> None:
        """Keep the path of the body, and change how the phone turns along it."""
        gyro, extra = self.gyro.copy(), np.zeros_like(self.acc)
        rows = self.pick(
            settings.trunk, is_gait & (np.linalg.norm(gyro.std(axis=2), axis=1) > SWINGING)
        )
        world = physics.Attitude(gyro[rows], self.rate).to_world(self.acc[rows])
        trunk, gyro[rows] = self.both_legs(world, gyro[rows])
        extra[rows] = trunk - world
        gyro[rows] *= self.draw(rows, 0.3, 1)
        rows = self.pick(settings.steady)
        gyro[rows] *= self.draw(rows, 0.15, 1)
        rows = self.pick(settings.drift)
        gyro[rows] += self.slow_noise(rows, 3) * self.draw(rows, 0.02, 0.3)
        if len(rows := self.pick(settings.swing, is_gait)):
            turning, moving = self.swing(rows)
            extra[rows] += moving
            gyro[rows] += turning
        rows = np.flatnonzero((gyro != self.gyro).any(axis=(1, 2)))
        world = physics.Attitude(self.gyro[rows], self.rate).to_world(self.acc[rows]) + extra[rows]
        self.acc[rows] = physics.Attitude(gyro[rows], self.rate).to_device(world)
        self.gyro[rows] = gyro[rows]

    def loosen(self, rows: Array) -> None:
        for sensor in (self.acc, self.gyro):
            spring = physics.resonance(self.hz, self.draw(rows, 5, 20), self.draw(rows, 0.25, 0.9))
            sensor[rows] = physics.filtered(sensor[rows], spring)

    def coast(self, rows: Array) -> None:
        effort = np.clip(2 * self.slow_noise(rows, 1) - self.draw(rows, 0.3, 6) + 1, 0.03, 1)
        self.scale(rows, effort, effort)

    def vibrate(self, rows: Array, low: float, high: float) -> None:
        """Add a rumble, strongest upwards and coming in bumps, of `low` to `high` m/s²."""
        response = physics.resonance(self.hz, self.draw(rows, 4, 30), self.draw(rows, 0.25, 1))
        response *= self.hz / np.hypot(self.hz, self.draw(rows, 1, 6))
        rumble = physics.noise(self.rng, response, 7, self.length) * self.draw(rows, low, high)
        rumble *= np.exp(self.slow_noise(rows, 1) * self.draw(rows, 0.1, 0.6))
        self.acc[rows] += rumble[:, :3] * self.draw(rows, 0.3, 0.9) + rumble[:, 6:] * self.up(rows)
        self.gyro[rows] += rumble[:, 3:6] * self.draw(rows, 0.02, 0.15)

    def slow_down(self, rows: Array) -> None:
        """Sample at 10 to 33 Hz, and interpolate back."""
        time = np.arange(self.length + round(self.rate)) / self.rate
        for row, rate in zip(rows, self.draw(rows, 10, 33).ravel().tolist(), strict=True):
            values = self.windows[row].T[np.minimum(np.arange(len(time)), self.length - 1)]
            few = kernels.resample(time, values, rate)
            back = kernels.resample(np.arange(len(few)) / rate, few, self.rate)
            self.windows[row] = back[: self.length].T


def _transform(settings: Augment, windows: Floats, rng: np.random.Generator) -> None:
    count, channels, length = windows.shape
    if settings.rotation:
        axes = rng.normal(size=(count, 3))
        angles = np.pi * settings.rotation * rng.uniform(-1, 1, (count, 1))
        turns = Rotation.from_rotvec(angles * axes / np.linalg.norm(axes, axis=1, keepdims=True))
        by_sensor = windows.reshape(count, -1, 3, length)
        by_sensor[:] = turns.as_matrix()[:, None].astype(np.float32) @ by_sensor
    for row in np.flatnonzero(rng.random(count) < settings.permutation):
        parts = np.split(windows[row], np.sort(rng.integers(length, size=PARTS - 1)), axis=1)
        windows[row] = np.concatenate([parts[i] for i in rng.permutation(PARTS)], axis=1)
    if settings.gain:
        windows *= 1 + rng.normal(0, settings.gain, (count, channels, 1)).astype(np.float32)
    if settings.jitter:
        spread = settings.jitter * windows.std(axis=2, keepdims=True)
        windows += spread * rng.standard_normal(windows.shape, np.float32)


def apply(
    settings: Augment, windows: Floats, labels: Array, pipeline: Pipeline, rng: np.random.Generator
) -> None:
    """Change (w, channels, length) windows in place."""
    if settings.is_physical:
        _imitate(settings, windows, labels, pipeline, rng)
    _transform(settings, windows, rng)


def _imitate(
    settings: Augment, windows: Floats, labels: Array, pipeline: Pipeline, rng: np.random.Generator
) -> None:
    has_gyro = pipeline.sensors[1:2] == ("gyro",)
    work = windows if has_gyro else np.concatenate([windows[:, :3], 0 * windows[:, :3]], axis=1)
    batch = _Batch(work, pipeline.rate, rng)
    every, cycling = np.arange(batch.count), labels == CYCLING
    lacks_gyro = ~batch.gyro.any(axis=(1, 2))
    moving = np.linalg.norm(batch.acc.std(axis=2), axis=1) > MOVING

    rows = batch.pick(settings.mirror)
    batch.acc[rows, :1] *= -1
    batch.gyro[rows, 1:] *= -1  # angular velocity is an axial vector
    if settings.trunk or settings.steady or settings.drift or settings.swing:
        batch.repose(settings, moving & ~cycling)
    limits = 1 / (1 + settings.scale), 1 + settings.scale
    batch.scale(every, batch.draw(every, *limits), batch.draw(every, *limits))
    batch.loosen(batch.pick(settings.loose))

    if settings.road:
        # Indoors, only pedalling tells cycling from sitting, so whatever lacks it gets a road.
        coasting = (rng.random(batch.count) < settings.coasting) & cycling
        batch.coast(np.flatnonzero(coasting))
        batch.vibrate(batch.pick(np.where(moving & ~coasting, settings.road, 1), cycling), 0.3, 3)
    batch.vibrate(batch.pick(settings.vibration, ~moving), 0.01, 0.15)
    batch.vibrate(batch.pick(settings.vibration, moving), 0.1, 1)

    rows = batch.pick(settings.clipping)
    batch.acc[rows] = np.clip(batch.acc[rows], -2 * GRAVITY, 2 * GRAVITY)
    rows = batch.pick(settings.no_gravity)
    batch.acc[rows] = physics.without_gravity(batch.acc[rows], batch.gyro[rows], batch.rate)
    batch.acc += rng.normal(0, settings.bias, (batch.count, 3, 1))
    batch.gyro += rng.normal(0, settings.bias / 10, (batch.count, 3, 1))
    batch.slow_down(batch.pick(settings.low_rate))
    batch.gyro[lacks_gyro | (rng.random(batch.count) < settings.gyro_dropout)] = 0
    windows[:, :3] = batch.acc

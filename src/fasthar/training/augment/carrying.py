"""Other ways to walk, and other places to carry a phone."""

import numpy as np
from scipy import fft

from ...arrays import Array, Floats
from .. import physics
from ..augment_settings import Augment
from .batch import Batch

GAIT_HZ = (1.3, 3.3)  # steps per second
STRIDE_HZ = (1.1, 3.4)  # the same, with the slowest stairs
SWINGING = 0.8  # rad/s of spread, which a thigh reaches in gait and a trunk does not


def _swing(batch: Batch, rows: Array) -> tuple[Floats, Floats]:
    """The angular velocity and acceleration of an arm that swings once a stride."""
    band = (batch.hz > GAIT_HZ[0]) & (batch.hz < GAIT_HZ[1])
    spectrum = np.abs(fft.rfft(np.linalg.norm(batch.acc[rows], axis=1)))[:, band]
    pace = np.pi * batch.hz[band][spectrum.argmax(axis=1), None, None]
    phase = pace * np.arange(batch.length) / batch.rate + batch.rng.uniform(0, 7, pace.shape)
    up, reach, arm = batch.up(rows), batch.draw(rows, 0.1, 0.5), batch.draw(rows, 0.1, 0.6)
    axis = np.cross(up, batch.rng.normal(size=up.shape), axis=1)
    axis /= np.linalg.norm(axis, axis=1, keepdims=True) + 1e-6
    turning = reach * pace * np.cos(phase)
    along = -arm * reach * pace**2 * np.sin(phase) * np.cross(up, axis, axis=1)
    return axis * turning, along + arm * (turning**2 - (reach * pace) ** 2 / 2) * up


def _both_legs(batch: Batch, acc: Floats, gyro: Floats) -> tuple[Floats, Floats]:
    """From a thigh's motion in a fixed frame, the trunk's: the mean of this thigh and the
    other, which is this one mirrored and half a stride later."""
    side = np.linalg.eigh(gyro @ gyro.transpose(0, 2, 1))[1][:, :, 2:]  # the hip's axis
    power = np.abs(fft.rfft((side * gyro).sum(axis=1), 2 * batch.length)) ** 2
    shortest, longest = (round(2 * batch.rate / hz) for hz in reversed(STRIDE_HZ))
    lag = (shortest + fft.irfft(power)[:, shortest:longest].argmax(axis=1))[:, None, None] // 2
    now = np.arange(batch.length)
    later = np.where(now + lag < batch.length, now + lag, np.maximum(now - lag, 0))
    share = batch.rng.uniform(0.35, 0.5, (len(acc), 1, 1)).astype(np.float32)

    def mixed(signal: Floats, sign: int) -> Floats:
        mean = signal.mean(axis=2, keepdims=True)
        other = np.take_along_axis(signal - mean, later, axis=2)
        other -= 2 * side * (side * other).sum(axis=1, keepdims=True)
        return mean + (1 - share) * (signal - mean) + share * sign * other

    return mixed(acc, 1), mixed(gyro, -1)


def repose(batch: Batch, settings: Augment, is_gait: Array) -> None:
    """Keep the path of the body, and change how the phone turns along it."""
    gyro, extra = batch.gyro.copy(), np.zeros_like(batch.acc)
    rows = batch.pick(
        settings.trunk, is_gait & (np.linalg.norm(gyro.std(axis=2), axis=1) > SWINGING)
    )
    world = physics.Attitude(gyro[rows], batch.rate).to_world(batch.acc[rows])
    trunk, gyro[rows] = _both_legs(batch, world, gyro[rows])
    extra[rows] = trunk - world
    gyro[rows] *= batch.draw(rows, 0.3, 1)
    rows = batch.pick(settings.steady)
    gyro[rows] *= batch.draw(rows, 0.15, 1)
    rows = batch.pick(settings.drift)
    gyro[rows] += batch.slow_noise(rows, 3) * batch.draw(rows, 0.02, 0.3)
    if len(rows := batch.pick(settings.swing, is_gait)):
        turning, moving = _swing(batch, rows)
        extra[rows] += moving
        gyro[rows] += turning
    rows = np.flatnonzero((gyro != batch.gyro).any(axis=(1, 2)))
    world = physics.Attitude(batch.gyro[rows], batch.rate).to_world(batch.acc[rows]) + extra[rows]
    batch.acc[rows] = physics.Attitude(gyro[rows], batch.rate).to_device(world)
    batch.gyro[rows] = gyro[rows]


def loosen(batch: Batch, rows: Array) -> None:
    for sensor in (batch.acc, batch.gyro):
        spring = physics.resonance(batch.hz, batch.draw(rows, 5, 20), batch.draw(rows, 0.25, 0.9))
        sensor[rows] = physics.filtered(sensor[rows], spring)


def flap(batch: Batch, rows: Array) -> None:
    """In a jacket or a bag, the phone also swings about with every push that it gets."""
    natural = batch.draw(rows, 1.5, 6)
    spring = physics.resonance(batch.hz, natural, batch.draw(rows, 0.2, 0.7))
    hinge = batch.direction(rows)
    push = (batch.direction(rows) * batch.acc[rows]).sum(axis=1, keepdims=True)
    turning = physics.filtered(push, spring * (1j * batch.hz / natural)) * batch.draw(
        rows, 0.05, 0.3
    )
    swung = np.gradient(turning, axis=2) * batch.rate * batch.draw(rows, 0.01, 0.08)
    batch.acc[rows] += physics.cross(hinge, batch.direction(rows)) * swung
    batch.tilt(rows, hinge * turning)


def _replay(batch: Batch, rows: Array, at: Floats) -> None:
    """Take each window's samples from the places `at`."""
    before = np.clip(at.astype(int), 0, batch.length - 2)
    first, second = (np.take_along_axis(batch.windows[rows], before + i, axis=2) for i in (0, 1))
    batch.windows[rows] = first + (second - first) * (at - before)


def slow_gait(batch: Batch, rows: Array) -> None:
    """Fewer and shorter steps."""
    speed, reach = np.minimum(batch.uniform(rows, 0.55, 1.2), 1), batch.draw(rows, 0.2, 0.9)
    _replay(batch, rows, speed * np.arange(batch.length, dtype=np.float32))
    # Short steps lose the swing of the leg, and keep most of the jolt of the foot.
    response = reach ** (1 - 0.7 * batch.hz**2 / (batch.hz**2 + 9)) * speed
    response[..., 0] = 1
    batch.windows[rows] = physics.filtered(batch.windows[rows], response)


def shuffle(batch: Batch, rows: Array) -> None:
    """Uneven steps at any pace that hardly lift the body, and scuffs that shake the pocket."""
    motion = batch.acc[rows] - batch.acc[rows].mean(axis=2, keepdims=True)
    echo = fft.irfft((np.abs(fft.rfft(motion, 2 * batch.length)) ** 2).sum(axis=1))
    shortest = batch.length // 4
    stride = shortest + echo[:, shortest : batch.length // 2].argmax(axis=1)[:, None, None]
    speed = batch.draw(rows, 0.5, 1.35)
    at = np.cumsum(speed * np.exp(0.12 * batch.slow_noise(rows, 1)), axis=2)
    beyond = np.maximum(at - (batch.length - 1), 0)  # there, the last stride is repeated
    _replay(batch, rows, at - np.ceil(beyond / stride) * stride)

    up, slow = batch.up(rows), 1 / (1 + (batch.hz / batch.draw(rows, 2.5, 5) / speed) ** 4)
    slow[..., 0] = 0
    swing = physics.filtered(batch.windows[rows], slow)
    batch.windows[rows] -= swing * batch.uniform(rows, 0.2, 0.85)
    bounce = physics.filtered((up * batch.acc[rows]).sum(axis=1, keepdims=True), slow)
    batch.acc[rows] -= up * bounce * batch.uniform(rows, 0.3, 0.9)
    batch.scale(rows, *[batch.draw(rows, 0.4, 1.1) * np.sqrt(speed)] * 2)

    natural = batch.draw(rows, 4, 10)
    ringing = physics.resonance(batch.hz, natural, batch.draw(rows, 0.12, 0.5))
    push = (batch.direction(rows) * batch.acc[rows]).sum(axis=1, keepdims=True)
    scuffs = physics.filtered(push, ringing * batch.hz / natural) * batch.draw(rows, 0.1, 0.6)
    batch.acc[rows] += batch.level(up) * scuffs
    batch.gyro[rows] += up * scuffs * batch.draw(rows, 0.1, 0.6)

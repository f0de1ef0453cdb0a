"""Simulated motion that the data lacks: vehicles, roads, hands and gestures.

Sizes are root mean squares, in m/s² and rad/s. Their ranges span those of the real recordings.
"""

import numpy as np

from ...arrays import Array, Floats
from ...recording import GRAVITY
from .. import physics
from .batch import Batch


def vibrate(batch: Batch, rows: Array, low: float, high: float) -> None:
    """Add a rumble, strongest upwards and coming in bumps, of `low` to `high` m/s²."""
    _rumble(batch, rows, batch.draw(rows, low, high), batch.draw(rows, 0.02, 0.15))


def _rumble(batch: Batch, rows: Array, size: Floats, turning: Floats) -> None:
    response = physics.resonance(batch.hz, batch.draw(rows, 4, 30), batch.draw(rows, 0.15, 1))
    response *= batch.hz**2 / (batch.hz**2 + batch.draw(rows, 1, 5) ** 2)
    rumble = batch.noise(response, 7) * (size * batch.bursts(rows, 0.6))
    batch.acc[rows] += rumble[:, :3] * batch.draw(rows, 0.3, 0.9) + rumble[:, 6:] * batch.up(rows)
    batch.gyro[rows] += rumble[:, 3:6] * turning


def coast(batch: Batch, rows: Array) -> None:
    """Pauses in pedalling."""
    effort = np.clip(2 * batch.slow_noise(rows, 1) - batch.draw(rows, 0.3, 6) + 1, 0.03, 1)
    batch.scale(rows, effort, effort)


def pedal(batch: Batch, rows: Array) -> None:
    """The rocking that pedalling gives a jacket or a hip. Unlike gait, it has little bounce."""
    pace = 2 * np.pi * batch.uniform(rows, 0.8, 1.6)
    phase = pace * batch.time + 0.15 * batch.slow_noise(rows, 1)
    orders = np.arange(1, 5, dtype=np.float32)[:, None]
    waves = np.concatenate([np.sin(orders * phase), np.cos(orders * phase)], axis=1)
    mix = batch.rng.standard_normal((len(rows), 6, 8), np.float32)
    mix *= np.tile(batch.rng.random((len(rows), 1, 4), np.float32) * [0.8, 1, 0.5, 0.5], 2)
    motion = mix @ waves
    motion /= motion.std(axis=(1, 2), keepdims=True)
    up, size = batch.up(rows), batch.draw(rows, 0.4, 1.4)
    bounce = up * (up * motion[:, :3]).sum(axis=1, keepdims=True)
    batch.acc[rows] += (motion[:, :3] - 0.5 * bounce) * size
    batch.tilt(rows, motion[:, 3:] * size * batch.draw(rows, 0.1, 0.5))


def steer(batch: Batch, rows: Array) -> None:
    """A bicycle's weaving, which a car does not have, and the unevenness of its road."""
    up = batch.up(rows)
    waves = batch.band_noise(batch.draw(rows, 0.4, 1.5), batch.draw(rows, 0.2, 0.8), 3)
    weaving = waves[:, :1] * up + waves[:, 1:2] * batch.level(up) * batch.draw(rows, 0.3, 1)
    batch.gyro[rows] += weaving * batch.draw(rows, 0.05, 0.25)
    batch.acc[rows] += waves[:, 2:] * batch.level(up) * batch.draw(rows, 0.1, 0.5)


def ride(batch: Batch, rows: Array) -> None:
    """Put a body at rest into a vehicle, from a smooth train to a rattling bus."""
    up = batch.up(rows)
    ahead = batch.level(up)
    side = physics.cross(up, ahead)
    # A ride that the body's own motion drowns could not be told from sitting.
    size = np.maximum(batch.draw(rows, 0.05, 0.8), 0.6 * batch.spread()[rows, None, None])
    swell = size * batch.bursts(rows, 0.5)
    bounce = batch.band_noise(batch.draw(rows, 0.8, 2.8), batch.draw(rows, 0.1, 0.6), 2) * swell
    sway = batch.band_noise(batch.draw(rows, 0.4, 3), batch.draw(rows, 0.15, 0.8), 3) * swell
    sway *= batch.draw(rows, 0.3, 1.5)

    def manoeuvre() -> Floats:
        middle = batch.uniform(rows, -0.2, 1.2) * batch.time[-1]
        change = np.tanh((batch.time - middle) / batch.draw(rows, 0.3, 3))
        return (
            (change + batch.uniform(rows, -1, 1))
            * size
            * batch.draw(rows, 0.1, 4).clip(0, 1 / size)
        )

    braking, cornering = manoeuvre(), manoeuvre()
    pitch = batch.uniform(rows, 0.1, 0.5) * batch.rate  # of the engine, as sampling folds it
    engine = np.sin(
        2 * np.pi * pitch * batch.time * (1 + batch.uniform(rows, -0.01, 0.01) * batch.time)
    )
    engine *= np.minimum(size * batch.draw(rows, 0.2, 6), 2) * batch.sometimes(rows, 0.4)

    batch.acc[rows] += (
        up * bounce[:, :1]
        + side * (sway[:, :1] + cornering)
        + ahead * (sway[:, 1:2] * batch.draw(rows, 0.3, 1) + braking)
        + physics.unit(up + batch.direction(rows)) * engine
    )
    rocking = side * bounce[:, 1:] + ahead * sway[:, 2:] + batch.direction(rows) * engine
    batch.gyro[rows] += rocking * batch.draw(rows, 0.02, 0.2) + up * cornering / batch.draw(
        rows, 4, 40
    )
    _rumble(batch, rows, size * batch.draw(rows, 0.15, 1.5), batch.draw(rows, 0.01, 0.12))


def fidget(batch: Batch, rows: Array) -> None:
    """Shifts of weight. Unlike a vehicle's sway, they come in fits, and are nearly horizontal."""
    batch.scale(rows, *[batch.draw(rows, 1, 3)] * 2)
    up = batch.up(rows)
    sway = batch.band_noise(batch.draw(rows, 0.4, 2), batch.draw(rows, 0.3, 1), 3)
    sway *= np.exp(batch.slow_noise(rows, 1) * batch.uniform(rows, 0.4, 1.1) - 0.5)
    sway *= batch.draw(rows, 0.03, 0.3)
    sway -= up * (up * sway).sum(axis=1, keepdims=True) * batch.uniform(rows, 0.75, 1)
    batch.acc[rows] += sway
    turning = physics.cross(sway, batch.direction(rows))
    batch.tilt(rows, turning * batch.draw(rows, 0.2, 0.8))


def hold(batch: Batch, rows: Array, most: float) -> None:
    """Put the phone into a hand: tremor of up to `most` m/s², drift, and taps on the screen."""
    size = batch.draw(rows, 0.03, most) * batch.bursts(rows, 0.7)
    tremor = batch.band_noise(batch.draw(rows, 3.5, 12), batch.draw(rows, 0.04, 0.7), 6) * size
    # An unsupported arm also bobs, though faster and less evenly than a vehicle.
    bobbing = batch.band_noise(batch.draw(rows, 1.8, 4.5), batch.draw(rows, 0.25, 0.8), 6)
    tremor += bobbing * batch.draw(rows, 0.03, 0.3).clip(0, most) * batch.bursts(rows, 0.7)
    tremor *= batch.rng.uniform(0.3, 1, (len(rows), 6, 1)).astype(np.float32)

    tapped = batch.rng.random((len(rows), 1, batch.length), np.float32)
    often = batch.draw(rows, 0.4, 5) / batch.rate
    taps = np.where(tapped < often, 0.4 + tapped / often, 0) * batch.sometimes(rows, 0.6)
    recoil = physics.resonance(batch.hz, batch.draw(rows, 6, 20), batch.draw(rows, 0.15, 0.6))
    taps = physics.filtered(taps, recoil * batch.hz / np.hypot(batch.hz, 6))
    taps *= batch.draw(rows, 0.3, 4)
    screen = physics.unit(batch.up(rows) + batch.direction(rows))

    drift = batch.noise(1 / (1 + batch.hz / batch.draw(rows, 0.3, 3)) ** 1.5, 3)
    drift *= batch.draw(rows, 0.015, 0.2) * batch.bursts(rows, 0.8)
    # The wrist is the pivot, so turning also moves the phone.
    swung = physics.cross(np.gradient(drift, axis=2) * batch.rate, batch.direction(rows))
    batch.acc[rows] += tremor[:, :3] + screen * taps + swung * batch.draw(rows, 0.03, 0.3)
    shaking = tremor[:, 3:] + batch.level(screen) * taps
    batch.tilt(rows, drift + shaking * batch.draw(rows, 0.12, 0.6))


def gesture(batch: Batch, rows: Array) -> None:
    """Replace windows by a limb's motion that is no gait: slow repetitions, as in a gym, or
    irregular ones, as in dancing, games and handling the phone."""
    up = batch.direction(rows)
    pace = 2 * np.pi * batch.draw(rows, 0.2, 0.8)
    phase = pace * batch.time + batch.uniform(rows, 0, 7) + 0.2 * batch.slow_noise(rows, 1)
    sharpness = batch.draw(rows, 0.3, 2.5)
    lift = np.tanh(sharpness * np.sin(phase)) / np.tanh(sharpness)
    speed = np.gradient(lift, axis=2) * batch.rate
    turning = batch.level(up) * speed * batch.draw(rows, 0.05, 1.1)
    along = physics.unit(up * batch.draw(rows, 0.5, 5) + batch.direction(rows))
    moving = along * np.gradient(speed, axis=2) * batch.rate
    moving *= batch.draw(rows, 0.8, 5) / moving.std(axis=2, keepdims=True).sum(
        axis=1, keepdims=True
    )

    repeats = batch.sometimes(rows, 0.5)
    loose = batch.band_noise(batch.draw(rows, 0.4, 2.5), batch.draw(rows, 0.3, 1), 6)
    loose = physics.filtered(loose, 1 / (1 + (batch.hz / batch.draw(rows, 2, 12)) ** 2))
    loose *= batch.bursts(rows, 0.7) * np.where(
        repeats, batch.draw(rows, 0.1, 0.6), batch.draw(rows, 1, 7)
    )
    gyro = turning * repeats + loose[:, 3:] * batch.draw(rows, 0.2, 0.6)
    world = GRAVITY * up + moving * repeats + loose[:, :3]
    batch.acc[rows] = physics.Attitude(gyro, batch.rate).to_device(world)
    batch.gyro[rows] = gyro

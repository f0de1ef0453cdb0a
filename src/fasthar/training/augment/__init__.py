"""Random changes to raw windows that imitate the differences between people, phones and places.

docs/training.md says what each setting imitates. The accelerometer's channels are first, and the
gyroscope's, if there is one, next.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from ... import kernels
from ...arrays import Array, Floats
from ...pipeline import Pipeline
from ...recording import GRAVITY
from .. import physics
from ..augment_settings import Augment
from . import boundaries, carrying, scenes
from .batch import Batch

# The datasets' labels that some changes apply to.
CYCLING, VEHICLE, WALKING, RUNNING = "cycling", "vehicle", "walking", "running"
STAIRS = ("stairs", "stairs_up", "stairs_down")
RESTING = ("still", "sitting", "standing", "lying")
UNSPECIFIED = "not_walking"  # motion of no particular kind

PARTS = 4  # that a permutation cuts a window into
MOVING = 0.8  # m/s² of spread; less than this is no gait


def speeds(settings: Augment, labels: Array, rng: np.random.Generator) -> Array:
    """How fast each window is played. Cadence varies twice as much on a bicycle as on foot."""
    change = settings.stretch * np.where(labels == CYCLING, 2, 1)
    return (1 + change) ** rng.uniform(-1, 1, len(labels))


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
    batch = Batch(work, pipeline.rate, rng)
    lacks_gyro = ~np.asarray(batch.gyro.any(axis=(1, 2)))
    _vary_body(batch, settings, labels)
    _vary_scene(batch, settings, labels, lacks_gyro)
    if settings.boundary:
        usual = np.isin(labels, (WALKING, *RESTING))
        rows = batch.pick(settings.boundary, usual | np.isin(labels, (RUNNING, *STAIRS)))
        boundaries.splice(batch, rows, np.flatnonzero(usual), lacks_gyro)
    _vary_sensors(batch, settings, lacks_gyro)
    windows[:, :3] = batch.acc


def _vary_body(batch: Batch, settings: Augment, labels: Array) -> None:
    is_gait = (batch.spread() > MOVING) & ~np.isin(labels, (CYCLING, VEHICLE, *RESTING))
    rows = batch.pick(settings.mirror)
    batch.acc[rows, :1] *= -1
    batch.gyro[rows, 1:] *= -1  # angular velocity is an axial vector
    if settings.trunk or settings.steady or settings.drift or settings.swing:
        carrying.repose(batch, settings, is_gait)
    if settings.shuffle:
        walks = (labels == WALKING) & (batch.spread() > 3 * MOVING)
        carrying.shuffle(batch, batch.pick(settings.shuffle, walks))
    slow = settings.slow_gait * ((labels == WALKING) + np.isin(labels, STAIRS) / 3)
    carrying.slow_gait(batch, batch.pick(slow, batch.spread() > 2 * MOVING))
    every, limits = np.arange(batch.count), (1 / (1 + settings.scale), 1 + settings.scale)
    batch.scale(every, batch.draw(every, *limits), batch.draw(every, *limits))
    carrying.loosen(batch, batch.pick(settings.loose))
    carrying.flap(batch, batch.pick(settings.flap))


def _vary_scene(batch: Batch, settings: Augment, labels: Array, lacks_gyro: Array) -> None:
    """A window that is replaced also changes its entry of `lacks_gyro`."""
    spread, resting = batch.spread(), np.isin(labels, RESTING)
    moving, cycling, vehicle = spread > MOVING, labels == CYCLING, labels == VEHICLE

    if settings.road:
        rows = batch.pick(0.5, cycling & (spread > 4 * MOVING))  # a pocket is nearer to the hip
        batch.scale(rows, *[batch.draw(rows, 0.3, 1)] * 2)
        scenes.coast(batch, batch.pick(settings.coasting, cycling))
        scenes.pedal(batch, batch.pick(settings.pedalling, cycling & (spread < 3 * MOVING)))
        # An exercise bike has no road. Where pedalling does not show either, the road must be
        # rougher than a car's, or any vibration would be learnt as cycling.
        faint = cycling & (batch.spread() < 2 * MOVING)
        scenes.vibrate(batch, batch.pick(settings.road, cycling & ~faint), 0.3, 2.5)
        scenes.vibrate(batch, np.flatnonzero(faint), 0.9, 4)
        scenes.steer(batch, batch.pick(settings.road, cycling))

    if settings.ride:
        rows = batch.pick(0.5, vehicle)  # seats and bodies damp what a mount passes on
        batch.scale(rows, *[batch.draw(rows, 0.25, 1)] * 2)
        if len(bodies := np.flatnonzero(resting & ~moving)):
            rows = batch.pick(settings.ride, vehicle)
            chosen = batch.rng.choice(bodies, len(rows))
            batch.windows[rows], lacks_gyro[rows] = batch.windows[chosen], lacks_gyro[chosen]
            scenes.ride(batch, rows)

    scenes.fidget(batch, batch.pick(settings.restless, resting & (spread < MOVING / 4)))
    scenes.hold(batch, batch.pick(settings.held, resting), 1.3)
    scenes.hold(batch, batch.pick(settings.held / 2, vehicle & (batch.spread() > 0.3)), 0.2)
    rows = batch.pick(settings.gestures, labels == UNSPECIFIED)
    scenes.gesture(batch, rows)
    lacks_gyro[rows] = False
    scenes.vibrate(batch, batch.pick(settings.vibration, ~moving), 0.01, 0.1)
    scenes.vibrate(batch, batch.pick(settings.vibration, moving & ~vehicle & ~resting), 0.1, 0.7)


def _vary_sensors(batch: Batch, settings: Augment, lacks_gyro: Array) -> None:
    rng = batch.rng
    rows = batch.pick(settings.clipping)
    batch.acc[rows] = np.clip(batch.acc[rows], -2 * GRAVITY, 2 * GRAVITY)
    # Phones remove gravity with a gyroscope, so it is best imitated where one was recorded.
    rows = batch.pick(settings.no_gravity * np.where(lacks_gyro, 0.5, 1))
    batch.acc[rows] = physics.without_gravity(batch.acc[rows], batch.gyro[rows], batch.rate)
    batch.acc += rng.normal(0, settings.bias, (batch.count, 3, 1)).astype(np.float32)
    batch.gyro += rng.normal(0, settings.bias / 10, (batch.count, 3, 1)).astype(np.float32)
    rows = batch.pick(settings.noise)
    hiss = rng.standard_normal((len(rows), 3, batch.length), np.float32)
    batch.acc[rows] += hiss * batch.draw(rows, 0.005, 0.08)
    _lower_rate(batch, batch.pick(settings.low_rate))
    batch.gyro[lacks_gyro | (rng.random(batch.count) < settings.gyro_dropout)] = 0


def _lower_rate(batch: Batch, rows: Array) -> None:
    """Sample at 10 to 33 Hz, and interpolate back."""
    if not len(rows):
        return
    rate = float(batch.draw(rows[:1], 10, 33).item())  # one for all, so that one call serves
    time = np.arange(batch.length + round(batch.rate)) / batch.rate
    padded = batch.windows[rows][..., np.minimum(np.arange(len(time)), batch.length - 1)]
    few = kernels.resample(time, padded.reshape(-1, len(time)).T, rate)
    back = kernels.resample(np.arange(len(few)) / rate, few, batch.rate)[: batch.length]
    batch.windows[rows] = back.T.reshape(len(rows), -1, batch.length)

"""Real recordings, changed as another phone or app would have changed them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from .. import kernels
from ..datasets.base import Trial
from ..errors import FastharError
from ..recording import Recording, Sensor
from ..simulate import rotation
from ..training import physics

LOW_RATE = 20.0


def _each_sensor(recording: Recording, change: Callable[[Sensor], Sensor]) -> Recording:
    changed = {name: change(one) for name, one in recording.sensors.items() if name != "attitude"}
    return replace(recording, **changed)  # type: ignore[arg-type]


def _rotated(recording: Recording, rng: np.random.Generator) -> Recording:
    matrix = rotation(rng)
    return _each_sensor(recording, lambda sensor: Sensor(sensor.time, sensor.values @ matrix))


def _slowed(sensor: Sensor) -> Sensor:
    values = kernels.resample(sensor.time, sensor.values, LOW_RATE)
    time = sensor.time[0] + np.arange(len(values)) / LOW_RATE
    real = np.ones(len(time), bool)
    for start, end in sensor.gaps:
        real &= (time <= start) | (time >= end)
    return Sensor(time[real], values[real])


def _without_gravity(recording: Recording) -> Recording:
    acc, gyro = recording.acc, recording.gyro
    turning = np.zeros_like(acc.values.T)
    if gyro:
        turning[:] = [np.interp(acc.time, gyro.time, axis) for axis in gyro.values.T]
    linear = physics.without_gravity(acc.values.T[None], turning[None], acc.rate or 1)[0]
    return replace(recording, acc=Sensor(acc.time, linear.T), has_gravity=False)


STRESSES: dict[str, Callable[[Recording, np.random.Generator], Recording]] = {
    "rotation": _rotated,
    "no-gyro": lambda recording, rng: replace(recording, gyro=None),
    "20hz": lambda recording, rng: _each_sensor(recording, _slowed),
    "no-gravity": lambda recording, rng: _without_gravity(recording),
}


def stressed(trials: Iterable[Trial], name: str) -> list[Trial]:
    if name not in STRESSES:
        raise FastharError(f"unknown stress {name!r}: choose from {', '.join(STRESSES)}")
    rng = np.random.default_rng(0)
    return [replace(trial, recording=STRESSES[name](trial.recording, rng)) for trial in trials]

from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from fasthar import kernels, simulate
from fasthar.pipeline import Pipeline
from fasthar.training import augment, physics, recipe
from fasthar.training.augment_settings import Augment
from fasthar.training.examples.gather import gather
from fasthar.training.sampling import Sampler

PIPELINE = Pipeline(length=200, hop=50, optional=("gyro",))


def running():
    return kernels.windows(
        np.hstack(simulate.motion([("running", 20)], 50)[1:]), 200, 50
    ) * np.float32(2)


def tumbling():
    """A phone that turns on the spot, so that it feels gravity alone."""
    time = np.arange(400) / 50
    gyro = np.stack([2 * np.sin(5 * time), np.cos(3 * time), 0.5 + 0 * time])
    attitude, acc = Rotation.identity(), [[0, 0, 9.8]]
    for step in (gyro[:, 1:] + gyro[:, :-1]).T / 100:
        attitude *= Rotation.from_rotvec(step)
        acc.append(attitude.inv().apply([0, 0, 9.8]))
    return np.float32(acc).T[None], np.float32(gyro)[None]


def test_the_attitude_is_the_integral_of_the_gyroscope():
    acc, gyro = tumbling()
    assert_allclose(physics.Attitude(gyro, 50).to_world(acc)[0].T, [[0, 0, 9.8]] * 400, atol=0.01)
    assert_allclose(physics.without_gravity(acc, gyro, 50), 0, atol=0.01)


def test_a_changed_pose_keeps_the_sensors_consistent():
    windows = np.concatenate(tumbling(), axis=1)
    before = windows.copy()
    augment.apply(
        Augment(steady=1, drift=1, mirror=1),
        windows,
        np.array(["still"]),
        PIPELINE,
        np.random.default_rng(0),
    )
    assert np.abs(windows - before).max() > 1
    assert_allclose(physics.without_gravity(windows[:, :3], windows[:, 3:], 50), 0, atol=0.01)


@pytest.mark.parametrize(
    "name", [entry.name for entry in fields(Augment) if entry.name != "stretch"]
)
def test_each_setting_changes_windows_and_keeps_an_absent_gyroscope_absent(name):
    base = {"road": 1} if name == "coasting" else {}
    labels = np.array(["running", "cycling"] * 9)[:17]
    results = []
    for settings in (base, base | {name: 0.9}):
        results.append(running())
        results[-1][0, 3:] = 0
        augment.apply(Augment(**settings), results[-1], labels, PIPELINE, np.random.default_rng(0))
    assert np.isfinite(results[1]).all()
    assert not np.allclose(*results, atol=0.01)
    assert not results[1][0, 3:].any()


def test_lifting_brings_each_class_to_half_the_largest(recipe_file, simulated_data):
    chosen = recipe.load(recipe_file, {"fit.sampling": "lift", "augment.jitter": 0.5})
    data = gather(chosen, simulated_data)
    rows = np.concatenate(
        [
            np.flatnonzero(column)[:size]
            for column, size in zip(data.targets.T, (100, 70, 9), strict=True)
        ]
    )
    batches = Sampler(data, rows, chosen).epoch(np.random.default_rng(0))
    drawn, altered = (np.concatenate(part) for part in zip(*batches, strict=True))
    assert data.targets[drawn].sum(axis=0).tolist() == [100, 70, 50]
    assert sorted(drawn[~altered]) == sorted(rows)
    changed = (
        data.augmented(drawn, altered, chosen.augment, np.random.default_rng(0))["windows"]
        != data.inputs(drawn)["windows"]
    )
    assert changed.any(axis=(1, 2)).tolist() == altered.tolist()

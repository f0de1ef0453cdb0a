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
    base |= {"road": 1} if name == "pedalling" else {}
    labels = np.resize(["walking", "cycling", "sitting", "vehicle", "not_walking"], 17)
    sizes = np.resize(np.float32([1, 0.1, 0.005, 0.03, 0.2]), 17)[:, None, None]
    results = []
    for settings in (base, base | {name: 0.9}):
        mean = running().mean(axis=2, keepdims=True)
        results.append(mean + (running() - mean) * sizes)
        results[-1][0, 3:] = 0
        augment.apply(Augment(**settings), results[-1], labels, PIPELINE, np.random.default_rng(0))
    assert np.isfinite(results[1]).all()
    assert not np.allclose(*results, atol=0.01)
    assert not results[1][0, 3:].any()


def resting(count):
    return np.float32([3, -4, 8.43, 0, 0, 1e-3])[None, :, None].repeat(200, 2).repeat(count, 0)


def changed(label, **settings):
    """Resting windows with that label, oriented and centred, beside some that are sitting."""
    windows, labels = resting(200), np.repeat([label, "sitting"], 100)
    augment.apply(Augment(**settings), windows, labels, PIPELINE, np.random.default_rng(0))
    return kernels.center(kernels.orient(windows[:100]))


def size(signal, below=25):
    spectrum = np.abs(np.fft.rfft(signal, norm="forward"))[..., 1 : 4 * below]
    return np.sqrt(2 * (spectrum**2).reshape(len(signal), -1).sum(axis=1))


def test_a_ride_bounces_without_turning_and_a_hand_turns_without_bouncing():
    ride, hand = changed("vehicle", ride=1), changed("sitting", held=1)
    bounce = [np.median(size(one[:, 0], below=3) / size(one[:, 3:])) for one in (ride, hand)]
    assert bounce[0] > 2 > 1 > bounce[1]


def test_no_faint_vibration_is_taught_as_cycling():
    assert size(changed("cycling", road=0.5, coasting=1)[:, :3]).min() > 0.7


def test_a_users_own_labels_are_not_replaced_by_simulations():
    assert np.abs(changed("basketball", ride=1, gestures=1, held=1, restless=1)).max() < 0.01


def test_slow_gait_has_fewer_and_gentler_steps():
    windows = running()
    augment.apply(
        Augment(slow_gait=1), windows, np.repeat("walking", 17), PIPELINE, np.random.default_rng(0)
    )
    before, after = (kernels.orient(one)[:, 0] for one in (running(), windows))
    cadences = [np.abs(np.fft.rfft(one))[:, 1:].argmax(axis=1) for one in (before, after)]
    assert (cadences[1] <= cadences[0]).all()
    assert cadences[1].min() < 0.7 * cadences[0].min()
    assert (size(after) < 0.95 * size(before)).all()


def test_weights_by_label_share_out_a_class(recipe_file, simulated_data):
    classes = {"slow": ["sitting", "standing", "still", "walking"], "fast": ["running"]}
    changes = {"fit.sampling": "balanced", "fit.epoch_size": 20000, "data.classes": classes}

    def shares(weights):
        chosen = recipe.load(recipe_file, changes | {"data.weights": weights})
        data = gather(chosen, simulated_data)
        epoch = Sampler(data, np.flatnonzero(data.labelled), chosen).epoch(np.random.default_rng(0))
        labels = data.label[np.concatenate([batch.rows for batch in epoch])]
        return [np.mean(labels == label) for label in ("walking", "running")]

    assert shares({}) == pytest.approx([0.25, 0.5], abs=0.02)
    assert shares({"walking": 3}) == pytest.approx([0.375, 0.5], abs=0.02)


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


def test_a_shuffle_hardly_lifts_the_body():
    windows, labels = running(), np.repeat("walking", 17)
    augment.apply(Augment(shuffle=1), windows, labels, PIPELINE, np.random.default_rng(0))
    before, after = (
        np.abs(np.fft.rfft(kernels.orient(one)[:, 0]))[:, 1:16].max(axis=1)
        for one in (running(), windows)
    )
    assert np.median(after / before) < 0.4
    assert np.allclose(windows[:, :3].mean(axis=2), running()[:, :3].mean(axis=2), atol=1.5)


def test_a_boundary_leaves_the_middle_and_the_tilt():
    rest = np.zeros_like(running())
    rest[:, 0] = 9.8
    windows, labels = np.concatenate([running(), rest]), np.repeat(["running", "still"], 17)
    augment.apply(Augment(boundary=1), windows, labels, PIPELINE, np.random.default_rng(0))
    mean = running()[:, :3].mean(axis=2, keepdims=True)
    resting = 9.8 * mean / np.linalg.norm(mean, axis=1, keepdims=True)
    before, after = (np.linalg.norm(one[:17, :3] - resting, axis=1) for one in (running(), windows))
    kept = after / before
    assert (kept[:, 100] > 0.5).all()
    assert np.median(kept[:, [0, -1]].min(axis=1)) < 0.01
    assert kept[:, [0, -1]].max(axis=1) == pytest.approx(1, abs=1e-3)

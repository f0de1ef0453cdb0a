from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import kernels
from fasthar.pipeline import Pipeline, Windower

PIPELINE = Pipeline(optional=("gyro",))


def cut(samples, pipeline=PIPELINE, at=()):
    """Starts and values of all windows, with the samples pushed in pieces that end at `at`."""
    windower, batches = Windower(pipeline), []
    for bounds in pairwise([-np.inf, *sorted(at), np.inf]):
        rows = {name: slice(*time.searchsorted(bounds)) for name, (time, _) in samples.items()}
        batches += windower.push({n: (t[rows[n]], v[rows[n]]) for n, (t, v) in samples.items()})
    batches = [batch for batch in [*batches, *windower.close()] if batch]
    starts = [start for batch in batches for start in batch.start]
    return np.array(starts), np.array([window for batch in batches for window in batch.values])


def ramp(time):
    """A sensor that reads the time, plus one."""
    return time, np.repeat(1 + time[:, None], 3, axis=1).astype(np.float32)


def test_it_gives_what_the_kernels_give(motion):
    time, acc, gyro = motion
    starts, windows = cut({"acc": (time, acc), "gyro": (time, gyro)})
    assert_array_equal(
        windows, kernels.windows(kernels.resample(time, np.hstack([acc, gyro]), 50), 125, 62)
    )
    assert_allclose(starts, np.arange(len(starts)) * 1.24)


def test_sensors_on_their_own_stamps_meet_on_one_grid():
    _, windows = cut(
        {"acc": ramp(np.arange(0, 10, 0.01)), "gyro": ramp(np.arange(-0.3, 11, 0.037))}
    )
    assert_allclose(windows[:, 3], windows[:, 0], atol=1e-5)


@pytest.mark.parametrize("gap", [0.35, 5, 1e6])
def test_no_window_bridges_a_gap(gap):
    part = np.arange(500) / 50
    starts, _ = cut({"acc": ramp(np.concatenate([part, part + 10 + gap]))})
    assert_allclose(starts, [*np.arange(7) * 1.24, *np.arange(7) * 1.24 + 10 + gap])


def test_a_window_that_the_gyroscope_does_not_cover_is_blanked_or_left_out():
    time = np.arange(1000) / 50
    samples = {"acc": ramp(time), "gyro": ramp(time[(time > 0.1) & ((time < 8) | (time > 9))])}
    starts, windows = cut(samples)
    touches = (starts < 9) & (starts + 2.5 > 8)
    assert_array_equal((windows[:, 3:] == 0).all(axis=(1, 2)), touches)
    assert (windows[~touches] > 0).all()
    assert_array_equal(cut(samples, Pipeline())[0], starts[~touches])


def test_a_slow_stretch_is_left_out():
    starts, _ = cut({"acc": ramp(np.concatenate([np.arange(0, 5, 0.02), np.arange(5, 20, 0.18)]))})
    assert 0 < starts.max() < 5


@given(st.integers(0, 2**32 - 1), st.integers(0, 300))
def test_any_cutting_gives_the_same_windows(seed, pieces):
    rng = np.random.default_rng(seed)

    def sensor(rate):
        steps = rng.uniform(0.2, 1.8, 30 * rate) / rate
        steps[rng.random(len(steps)) < 0.15 / rate] = rng.uniform(0.2, 1.5)
        return np.cumsum(steps), rng.normal(size=(len(steps), 3)).astype(np.float32)

    samples = {"acc": sensor(50), "gyro": sensor(int(rng.choice([20, 50, 200])))}
    for whole, pieced in zip(
        cut(samples), cut(samples, at=rng.uniform(0, 35, pieces)), strict=True
    ):
        assert_array_equal(pieced, whole)


def test_working_memory_does_not_grow_with_samples_times_window():
    windower = Windower(Pipeline(length=128, hop=1, sensors=("acc",)))
    sizes = [
        len(batch.start) for batch in windower.push({"acc": ramp(np.arange(50_000) / 50)}) if batch
    ]
    assert sum(sizes) >= 50_000 - 128
    assert max(sizes) <= 256

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError, kernels, simulate


@pytest.fixture(params=["cython", "numpy"])
def backend(request):
    return request.param


def gait(cadence, size, seconds=30, rate=50, stride=0.0, rest=0, gravity=9.81, seed=0):
    """A bounce that peaks at each step, and a swing of `stride` times its size at every other."""
    rng = np.random.default_rng(seed)
    time = np.arange(round((seconds + 2 * rest) * rate)) / rate - rest
    turn = 2 * np.pi * (time * cadence / 60 - 0.5)
    up = np.cos(turn) + 0.2 * np.cos(2 * turn) + 0.6 * stride * np.cos(turn / 2)
    across = 0.3 * np.sin(turn) + stride * np.sin(turn / 2), 0.2 * np.sin(turn / 2 + 1)
    acc = size * np.column_stack([*across, up]) * ((time >= 0) & (time < seconds))[:, None]
    acc += rng.normal([0, 0, gravity], 0.02, acc.shape)
    return acc @ simulate.rotation(rng)


@pytest.mark.parametrize("gravity", [9.81, 0])
@pytest.mark.parametrize("stride", [0, 1])
@pytest.mark.parametrize(("cadence", "size"), [(46, 0.8), (70, 1.2), (110, 3), (160, 9), (200, 12)])
def test_every_step_is_counted_once_from_a_slow_walk_to_a_run(
    backend, cadence, size, stride, gravity
):
    steps = kernels.steps(gait(cadence, size, 60, 50, stride, 4, gravity), 50, backend=backend)
    assert len(steps) == pytest.approx(cadence, abs=3)
    assert 60 / np.median(np.diff(steps)) == pytest.approx(cadence, rel=0.01)
    assert 4 - 60 / cadence < steps[0] < steps[-1] < 64 + 60 / cadence


@pytest.mark.parametrize("rate", [10, 25, 32.7, 50, 417])
def test_a_step_is_at_the_peak_of_the_upward_acceleration(backend, rate):
    steps = kernels.steps(gait(120, 3, rate=rate, rest=2), rate, backend=backend)
    assert len(steps) in (60, 61)
    assert_allclose(steps[-56:], 2.25 + np.arange(4, 60) / 2, atol=0.03)  # once it has locked on


def test_rest_and_motion_that_does_not_repeat_give_no_steps(backend):
    rng = np.random.default_rng(0)
    assert len(kernels.steps(gait(100, 0), 50, backend=backend)) == 0
    assert len(kernels.steps(np.tile([0, 0, 9.8], (9000, 1)), 50, backend=backend)) == 0
    assert len(kernels.steps(rng.normal([0, 0, 9.8], 3, (9000, 3)), 50, backend=backend)) == 0
    assert kernels.steps(np.empty((0, 3)), 50, backend=backend).shape == (0,)


def test_nan_is_a_gap(backend):
    acc = gait(120, 3)
    acc[500:750, 1] = np.nan
    steps = kernels.steps(acc, 50, backend=backend)
    assert_allclose(steps, 0.25 + np.r_[:20, 30:60] / 2, atol=0.08)


@given(st.integers(0, 999), st.sampled_from([12.5, 50, 104]), st.sampled_from([0, 9.81]))
def test_the_compiled_counter_is_its_reference_however_the_input_is_cut(seed, rate, gravity):
    rng = np.random.default_rng(seed)
    acc = np.concatenate(
        [
            gait(
                rng.uniform(45, 200),
                rng.uniform(0, 8),
                rng.uniform(0, 6),
                rate,
                rng.random(),
                0,
                gravity,
                seed,
            )
            for _ in range(3)
        ]
    ).astype(np.float32)

    def counted(backend, cuts):
        counter = kernels.step_counter(rate, backend)
        found = [counter.push(part) for part in np.split(acc, cuts)]
        return np.hstack([np.array(one) for one in [*found, counter.close()]])

    whole = counted("cython", [])
    assert_array_equal(counted("cython", np.sort(rng.integers(0, len(acc) + 1, 9))), whole)
    assert_allclose(whole, counted("numpy", [len(acc) // 3]), atol=2e-3)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((np.ones((9, 2)), 50), {}, r"\(n, 3\)"),
        ((np.ones((9, 3)), 5), {}, "rate must be from 8"),
        ((np.ones((9, 3)) * 16384, 50), {}, "must be in m/s²"),
        ((np.ones((9, 3)), 50), {"min_regularity": 2}, "from 0 to 1"),
    ],
)
def test_bad_arguments_are_named(arguments, options, cause):
    with pytest.raises(FastharError, match=cause):
        kernels.steps(*arguments, **options)


def test_acceleration_in_g_is_reported():
    with pytest.warns(UserWarning, match="must be in m/s²"):
        kernels.steps(gait(120, 3) / 9.81, 50)


def test_counted_walks_in_six_positions(real):
    for path in real("steps").glob("user*.csv"):
        columns = pl.read_csv(path).to_numpy()
        steps = kernels.steps(kernels.resample(columns[:, 0], columns[:, 1:4], 50), 50)
        assert len(steps) == pytest.approx(columns[-1, 4], rel=0.05), path.name

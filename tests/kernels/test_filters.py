from itertools import pairwise

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from fasthar import FastharError
from fasthar.kernels import GravityFilter


@pytest.mark.parametrize("order", range(1, 9))
@pytest.mark.parametrize(("cutoff", "rate"), [(0.3, 50), (0.3, 500), (20, 100)])
def test_the_coefficients_are_scipys(order, cutoff, rate):
    expected = signal.butter(order, cutoff, fs=rate, output="sos")
    assert_allclose(GravityFilter(rate, cutoff, order).sos, expected, rtol=1e-9, atol=1e-300)


@given(
    oracles.streams(st.integers(1, 11)),
    st.integers(1, 8),
    st.lists(st.integers(0, 1500), max_size=5),
)
def test_gravity_in_any_chunks_is_scipys_filter(k, stream, order, cuts):
    values, gravity = stream[1], GravityFilter(50, order=order)
    rest = signal.sosfilt_zi(gravity.sos)[..., None] * values[0]
    expected, _ = signal.sosfilt(gravity.sos, values.astype(float), axis=0, zi=rest)
    chunks = [
        gravity(values[a:b], backend=k.backend) for a, b in pairwise([0, *sorted(cuts), None])
    ]
    assert_allclose(np.concatenate(chunks), expected, atol=2e-6)


def test_a_chunk_with_nan_is_refused_and_leaves_the_state(k):
    gravity, twin = GravityFilter(50), GravityFilter(50)
    values = np.arange(30.0).reshape(10, 3)
    for one in (gravity, twin):
        one(values, backend=k.backend)
    with pytest.raises(FastharError, match="finite"):
        gravity(values * [1, np.nan, 1], backend=k.backend)
    with pytest.raises(FastharError, match="3 channels"):
        gravity(values[:, :2], backend=k.backend)
    assert_array_equal(gravity(values, backend=k.backend), twin(values, backend=k.backend))
    gravity.reset()
    assert_allclose(gravity(np.full((5, 2), 9.8), backend=k.backend), 9.8, atol=1e-5)


@pytest.mark.parametrize("arguments", [(0,), (50, 25), (50, 0.3, 9), (50, 0.3, 0)])
def test_an_impossible_filter_is_refused(arguments):
    with pytest.raises(FastharError, match="must be"):
        GravityFilter(*arguments)


def test_antialias_removes_vibration_without_delaying_motion(k):
    time = np.arange(5000) / 500
    motion, vibration = (np.sin(2 * np.pi * hz * time)[:, None].repeat(3, 1) for hz in (2, 48))
    expected = k.resample(time, motion, 50)
    assert np.abs(k.resample(time, motion + vibration, 50) - expected).max() > 0.9
    assert_allclose(
        k.resample(time, motion + vibration, 50, antialias=True)[9:-9], expected[9:-9], atol=2e-3
    )
    windows, _ = k.preprocess(time, 5 + vibration, antialias=True)
    assert np.abs(windows[1:-1]).max() < 0.01


@pytest.mark.parametrize("count", [1, 2, 100])
def test_antialias_leaves_a_slow_source_alone(k, count):
    time, values = np.arange(count) / 20, np.random.default_rng(0).normal(size=(count, 2))
    assert_array_equal(k.resample(time, values, 50, antialias=True), k.resample(time, values, 50))

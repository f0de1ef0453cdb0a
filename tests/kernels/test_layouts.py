"""Windows of (length, channels), and windows of millions of samples."""

import warnings

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import kernels

RNG = np.random.default_rng(0)
CALLS = {
    "orient": (),
    "center": (),
    "zscore": (),
    "vertical_horizontal": (),
    "basic_features": (),
    "pack": (1,),
    "motion_features": (50,),
    "watch_features": (50,),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("count", [0, 3])
def test_channels_last_is_the_same_work(k, name, count):
    windows = oracles.gait(RNG, count, 3, 324)
    expected = getattr(k, name)(windows, *CALLS[name])
    expected = expected.swapaxes(1, 2) if expected.ndim == 3 else expected
    out = np.empty(expected.shape, expected.dtype)
    assert (
        getattr(k, name)(windows.swapaxes(1, 2), *CALLS[name], channels_last=True, out=out) is out
    )
    assert_array_equal(out, expected)


def test_windows_can_be_cut_with_channels_last(k):
    time, values = np.arange(500) / 50, oracles.gait(RNG, 1, 6, 500)[0].T
    expected = k.windows(values, 60, 7).swapaxes(1, 2)
    assert_array_equal(k.windows(values, 60, 7, channels_last=True), expected)
    expected = k.preprocess(time, values)[0].swapaxes(1, 2)
    assert_array_equal(k.preprocess(time, values, channels_last=True)[0], expected)


@pytest.mark.parametrize(
    "kernel", [kernels.orient, kernels.basic_features, kernels.zscore, kernels.FeatureBank(50)]
)
def test_more_channels_than_samples_is_pointed_out_unless_it_is_meant(kernel):
    windows = oracles.gait(RNG, 2, 126, 6)
    with pytest.warns(UserWarning, match="channels_last=True") as caught:
        kernel(windows)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        kernel(windows, channels_last=False)


def test_a_signal_with_channels_first_is_pointed_out():
    with pytest.warns(UserWarning, match="samples must come first"):
        kernels.windows(np.ones((6, 1000)), 125, 62)


@pytest.fixture(scope="module")
def resting():
    window = 9.8 + np.float32(0.02) * RNG.standard_normal((1, 3, 1_100_000), np.float32)
    window[..., 0] = 0
    return window, window[0].mean(axis=1, dtype=float), window[0].std(axis=1, dtype=float)


def test_sums_do_not_drift_over_a_long_window(k, resting):
    window, mean, std = resting
    assert_allclose(k.basic_features(window)[0, :6], [*mean, *std], rtol=1e-5)
    assert_allclose(k.center(window).mean(axis=2, dtype=float), 0, atol=2e-5)
    assert_allclose(k.zscore(window).std(axis=2, dtype=float), 1, rtol=1e-5)
    tilted = window * np.float32([[1], [0.3], [-0.7]])
    assert_allclose(k.orient(tilted)[0, 1:].mean(axis=1, dtype=float), 0, atol=2e-5)


@pytest.mark.parametrize("length", [8192, 300_000])
def test_features_do_not_drift_over_a_long_window(k, resting, length):
    window = resting[0][..., :length]
    mean, std = window[0].mean(axis=1, dtype=float), window[0].std(axis=1, dtype=float)
    assert_allclose(k.motion_features(window, 50)[0, 17:23], [*mean, *std], rtol=2e-5)
    bank = kernels.FeatureBank(50, ["mean", "std"])
    assert_allclose(bank(window, backend=k.backend)[0], np.ravel([mean, std], "F"), rtol=5e-5)

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from fasthar import FastharError
from fasthar.kernels import FeatureBank

RATE = 50


def spectrum(x):
    hz, power = signal.periodogram(x, RATE, scaling="spectrum")
    return hz[1:], power[1:]


def band(x, low, high):
    hz, power = spectrum(x)
    return power[(hz >= low - 1e-9) & (hz < high - 1e-9)].sum()


def lagged(x, lag):
    d = x - x.mean()
    return d[lag:] @ d[: max(len(d) - lag, 0)] / (d @ d)


DEFINITIONS = {
    "mean": np.mean,
    "std": np.std,
    "variance": np.var,
    "skewness": stats.skew,
    "kurtosis": stats.kurtosis,
    "mad": lambda x: np.abs(x - x.mean()).mean(),
    "rms": lambda x: np.sqrt(np.mean(x**2)),
    "min": np.min,
    "max": np.max,
    "range": np.ptp,
    "median": np.median,
    "iqr": stats.iqr,
    "p0": np.min,
    "p97.5": lambda x: np.percentile(x, 97.5),
    "p100": np.max,
    "zero_crossings": lambda x: np.count_nonzero(np.diff(np.sign(x))),
    "mean_crossings": lambda x: np.count_nonzero(np.diff(np.sign(x - x.mean()))),
    "jerk": lambda x: np.abs(np.diff(x)).mean() * RATE,
    "autocorrelation": lambda x: lagged(x, 1),
    "autocorrelation_0.5": lambda x: lagged(x, 25),
    "dominant_frequency": lambda x: spectrum(x)[0][spectrum(x)[1].argmax()],
    "spectral_centroid": lambda x: np.average(spectrum(x)[0], weights=spectrum(x)[1]),
    "spectral_entropy": lambda x: stats.entropy(spectrum(x)[1], base=len(x) // 2),
    "energy_0_2": lambda x: band(x, 0, 2),
    "energy_2_12.5": lambda x: band(x, 2, 12.5),
    "energy_12.5_25": lambda x: band(x, 12.5, np.inf),
    "energy_30_inf": lambda x: 0,
}
EVERYTHING = FeatureBank(RATE, [*DEFINITIONS, "correlation"])


def batch(*shape):
    return oracles.gait(np.random.default_rng(shape), *shape)


@pytest.mark.parametrize("length", [4, 5, 7, 18, 49, 64, 125, 127, 200, 286, 1000, 5000])
def test_each_feature_is_its_definition(k, length):
    windows = batch(19, 3, length)
    result = EVERYTHING(windows, backend=k.backend)
    for w in (0, 18):
        rows = windows[w].astype(float)
        expected = [define(row) for row in rows for define in DEFINITIONS.values()]
        expected += list(np.corrcoef(rows)[np.triu_indices(3, 1)])
        assert_allclose(result[w], expected, rtol=1e-4, atol=2e-5)


@given(oracles.batches(st.integers(1, 7)))
def test_the_backends_agree(k, windows):
    result, expected = (EVERYTHING(windows, backend=name) for name in (k.backend, "numpy"))
    assert result.shape == (len(windows), len(EVERYTHING.columns(windows.shape[1])))
    # Rounding may put a sample on the other side of the mean, or choose between equal peaks.
    assert (~np.isclose(result, expected, rtol=1e-3, atol=1e-3)).sum() <= 1


@pytest.mark.parametrize("name", EVERYTHING.features)
def test_a_feature_does_not_depend_on_the_others_chosen(k, name):
    windows, alone = batch(3, 2, 60), FeatureBank(RATE, name)
    places = [EVERYTHING.columns("xy").index(column) for column in alone.columns("xy")]
    expected = EVERYTHING(windows, backend=k.backend)[:, places]
    assert_array_equal(alone(windows, backend=k.backend), expected)


@given(oracles.streams(st.integers(1, 7)), oracles.lengths, st.integers(20, 200))
def test_sliding_and_either_layout_give_the_same(k, stream, length, hop):
    windows = k.windows(stream[1], length, hop)
    expected = EVERYTHING(windows, backend=k.backend)
    assert_array_equal(EVERYTHING.slide(stream[1], length, hop, backend=k.backend), expected)
    turned = windows.swapaxes(1, 2)
    assert_array_equal(EVERYTHING(turned, channels_last=True, backend=k.backend), expected)


@pytest.mark.parametrize("length", [1, 2, 125])
def test_a_constant_has_a_level_and_nothing_else(k, length):
    levels = {"mean", "rms", "min", "max", "median", "p0", "p97.5", "p100"}
    expected = [np.float32(9.8) * (name in levels) for name in DEFINITIONS]
    result = EVERYTHING(np.full((1, 2, length), 9.8), backend=k.backend)
    assert_allclose(result[0], [*expected, *expected, 0], rtol=2e-7)


@pytest.mark.parametrize("fault", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("place", [0, 60, 124])
def test_nan_keeps_to_its_channel_and_window(k, fault, place):
    windows = batch(5, 3, 125)
    expected = EVERYTHING(windows, backend=k.backend)
    windows[2, 1, place] = fault
    expected[2, ["Y" in column for column in EVERYTHING.columns("XYZ")]] = np.nan
    assert_array_equal(EVERYTHING(windows, backend=k.backend), expected)


def test_columns_are_named_by_channel():
    bank = FeatureBank(RATE, ["correlation", "mean", "p5"])
    assert bank.columns(["x", "y"]) == ["x_mean", "x_p5", "y_mean", "y_p5", "x_y_correlation"]
    assert bank.columns(1) == ["channel0_mean", "channel0_p5"]


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        (["average"], "unknown feature 'average': choose from mean"),
        (["p101"], "from 0 to 100"),
        (["energy_3_1"], "lower frequency"),
        (["mean", "mean"], "none twice"),
        ([], "at least one"),
    ],
)
def test_bad_names_are_refused(features, cause):
    with pytest.raises(FastharError, match=cause):
        FeatureBank(RATE, features)

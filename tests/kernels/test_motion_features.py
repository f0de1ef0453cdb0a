import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar.errors import FastharError


def entropy(weights):
    shares = weights[weights > 0] / weights.sum()
    return -(shares * np.log(shares)).sum()


def spectrum(signal, rate):
    n = len(signal)
    power = np.abs(np.fft.fft(signal * np.hamming(n))[: (n + 1) // 2]) ** 2
    power /= power.sum() or 1
    f = np.arange(len(power)) * rate / n
    bands = [(f > 0) & (f <= 0.5)]
    bands += [(f >= low) & (f < high) for low, high in [(0.5, 1), (1, 3), (3, 5), (5, np.inf)]]
    return [np.log(1 + power[band].sum() / 0.001) for band in bands], entropy(power)


def oracle(window, rate):
    """The 46 in float64, and for each whether it is clear of a tie that rounding could turn."""
    window, n = window.astype(float), window.shape[1]
    sound = np.ones(46, bool)
    m = np.linalg.norm(window, axis=0)
    d = m - m.mean()
    values = [m.mean(), m.std(), np.cbrt((d**3).mean()), (d**4).mean() ** 0.25]
    sound[2] = abs(values[2]) >= 0.2 * m.std()
    values += [*np.percentile(m, [25, 50, 75]), entropy(np.histogram(m, 20)[0]), entropy(m)]
    sound[7] = np.abs(m[:, None] - np.linspace(m.min(), m.max(), 21)[1:-1]).min() > 3e-7 * m.max()
    energies, spread = spectrum(m, rate)
    r = np.correlate(d, d, "full")[n - 1 :][: (n + 1) // 2] / (d @ d or 1)
    best = len(r) - 1
    if (r < 0).any():
        first = (r < 0).argmax()
        sound[15:17] = np.abs(r[: first + 1]).min() > 1e-5
        r[:first] = 0
        best = r.argmax()
        sound[15] &= np.diff(np.sort(r[first - 1 :]))[-1] > 1e-5
    values += [*energies, spread, best / rate, r[best], *window.mean(axis=1), *window.std(axis=1)]
    values += list(np.corrcoef(window)[[0, 0, 1], [1, 2, 2]]) if n > 1 else [0, 0, 0]
    for axis in window:
        values += spectrum(axis, rate)[0]
    units = window / np.where(m > 0, m, 1)
    cosines = sum(np.correlate(u, u, "full")[n - 1 :] for u in units) / np.arange(n, 0, -1)
    edges = [1, *(round(seconds * rate) for seconds in (0.5, 1, 5, 10)), n]
    ranges = [cosines[edges[j] : edges[j + 1]] for j in range(5)]
    return np.array(values + [part.mean() if len(part) else 0 for part in ranges]), sound


def moving(seed, count, length):
    rng = np.random.default_rng(seed)
    wave = np.sin(np.arange(length) * rng.uniform(0.02, 1, (count, 1, 1)))
    noise = rng.standard_t(3, (count, 3, length)) * 0.1
    offset, swing = rng.normal(size=(2, count, 3, 1))
    return (offset + swing * wave + noise).astype(np.float32)


# The longest take the FFT for their autocorrelation on every instruction set.
lengths = st.integers(1, 70) | st.sampled_from([125, 320, 321, 500, 800, 1280, 1283])
rates = st.sampled_from([0.5, 1, 25, 40, 50.0067, 1000])


@given(st.integers(0, 1000), lengths, st.lists(rates, min_size=1, max_size=3))
def test_the_features_follow_their_definitions(k, seed, length, rate):
    windows = moving(seed, len(rate), length)
    result = k.watch_features(windows, rate)
    assert np.isfinite(result).all()
    assert_allclose(k.motion_features(windows, rate), result[:, :26], atol=1e-6)
    for window, one, features in zip(windows, rate, result, strict=True):
        expected, sound = oracle(window, one)
        assert_allclose(features[sound], expected[sound], atol=1e-4, rtol=1e-5)


@given(st.lists(st.sampled_from([0, 1, 2, 3, 3.001, 7, 1e4]), min_size=1, max_size=90))
def test_quartiles_with_ties_and_outliers(k, values):
    windows = np.zeros((1, 3, len(values)))
    windows[0, 1] = values
    result = k.watch_features(windows, 40)[0]
    assert np.isfinite(result).all()
    assert_allclose(result[4:7], np.percentile(values, [25, 50, 75]), rtol=1e-6)


@pytest.mark.parametrize(
    ("value", "length"), [(-0.75500415, 115199), (9.81, 128), (1, 800), (3, 2), (3, 1)]
)
def test_a_constant_signal(k, value, length):
    result = k.watch_features(np.full((1, 3, length), value), 40)[0]
    assert np.isfinite(result).all()
    assert_array_equal(result[[1, 2, 3, 7, 15, 16, *range(20, 26)]], 0)
    assert result[8] == pytest.approx(np.log(length), abs=1e-5)
    if length == 800:
        assert_allclose(result[[9, 14]], [5.0434, 0.4296], atol=1e-4)
        assert_allclose(result[41:], 1, atol=1e-5)


@pytest.mark.parametrize("length", [1, 2, 128, 1500])
def test_zeros_give_zeros(k, length):
    assert_array_equal(k.watch_features(np.zeros((2, 3, length)), 25), 0)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_does_not_matter(k, scale):
    windows, free = moving(0, 1, 200), [*range(7, 17), *range(23, 46)]
    expected = k.watch_features(windows, 25)[:, free]
    assert_allclose(k.watch_features(windows * scale, 25)[:, free], expected, atol=1e-4)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e30])
@pytest.mark.parametrize(("length", "place"), [(1, 0), (37, 0), (37, 36), (1300, 700)])
def test_nan_stays_in_its_window(k, bad, length, place):
    windows = moving(1, 5, length)
    expected = k.watch_features(windows, 25)
    windows[1, 2, place], expected[1] = bad, np.nan
    assert_allclose(k.watch_features(windows, 25), expected, atol=1e-6)


def test_blocks_threads_and_out(k):
    windows, rate = moving(2, 170, 800), np.linspace(20, 60, 170)
    out = np.empty((170, 46), np.float32)
    assert k.watch_features(windows, rate, out=out, threads=2) is out
    assert_allclose(out, k.watch_features(windows, rate), atol=1e-6)
    assert_allclose(out[-1:], k.watch_features(windows[-1:], 60), atol=1e-5)
    assert k.motion_features(windows[:0], 40).shape == (0, 26)


@pytest.mark.parametrize("rate", [5e-324, 1e308])
def test_extreme_rates_stay_in_range(k, rate):
    assert not np.isnan(k.watch_features(moving(3, 1, 50), rate)).any()


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf, "fast", None, [40], [40, 0], [[40, 40]]])
def test_a_bad_rate_is_refused(k, rate):
    with pytest.raises(FastharError, match="rate"):
        k.motion_features(np.ones((2, 3, 9)), rate)


@pytest.mark.parametrize("shape", [(2, 6, 9), (2, 3, 0), (3, 9)])
def test_a_bad_shape_is_refused(k, shape):
    with pytest.raises(FastharError, match="windows"):
        k.motion_features(np.ones(shape), 40)


# fmt: off
OFFICIAL = [
    1.142058, 0.394809, 0.364904, 0.527100, 0.874819, 1.038317, 1.381401, 2.628232, 6.627225,
    4.975557, 0.144139, 3.529819, 1.926917, 2.995326, 0.834643, 1.139847, 0.690085,
    0.029296, -1.026639, 0.227853, 0.327532, 0.376649, 0.322904, 0.001411, -0.094621, 0.142336,
]
# fmt: on


def test_the_reference_recording_gives_the_official_values(k, real):
    paths = list(real("extrasensory").rglob("81536B0A-*/1446665643.m_raw_acc.dat"))
    if not paths:
        pytest.skip("needs real data: extrasensory has no raw recordings")
    time, *axes = np.loadtxt(paths[0]).T
    result = k.motion_features(np.array([axes]) * 0.101972, len(time) / (time[-1] - time[0]))
    assert_allclose(result[0], OFFICIAL, atol=1e-5, rtol=0)

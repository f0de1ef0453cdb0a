import pickle
from itertools import pairwise

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from fasthar import FastharError
from fasthar.kernels import Butterworth, GravityFilter, resample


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


KINDS = [("lowpass", 3), ("highpass", 0.2), ("bandpass", (0.5, 20)), ("bandpass", (1, 1.5))]


@pytest.mark.parametrize(("kind", "cutoff"), KINDS)
@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 8])
def test_each_kind_of_filter_is_scipys(k, kind, cutoff, order):
    values = oracles.gait(np.random.default_rng(order), 1, 5, 640)[0].T
    sos, exact = signal.butter(order, cutoff, kind, fs=50, output="sos"), values.astype(float)
    rest = signal.sosfilt_zi(sos)[..., None] * values[0]
    for steady in (True, False):
        ours = Butterworth(50, cutoff, kind, order, steady_start=steady)
        chunks = [ours(chunk, backend=k.backend) for chunk in (values[:128], values[128:])]
        expected, _ = signal.sosfilt(sos, exact, axis=0, zi=rest * steady)
        assert_allclose(np.concatenate(chunks), expected, atol=4e-6)
    expected = signal.sosfiltfilt(sos, exact, axis=0)
    assert_allclose(ours.zero_phase(values, backend=k.backend), expected, atol=4e-6)


@pytest.mark.parametrize("count", [0, 1, 2, 15])
def test_zero_phase_takes_a_signal_shorter_than_its_padding(k, count):
    values, lowpass = np.arange(count * 2.0).reshape(count, 2), Butterworth(50, 5)
    expected = (
        signal.sosfiltfilt(lowpass.sos, values, axis=0, padlen=count - 1) if count else values
    )
    assert_allclose(lowpass.zero_phase(values, backend=k.backend), expected, atol=1e-5)


@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_zero_phase_and_antialias_refuse_what_is_not_finite(k, fault):
    values = np.ones((200, 2))
    values[-1, 1] = fault
    with pytest.raises(FastharError, match="finite"):
        Butterworth(50, 5).zero_phase(values, backend=k.backend)
    with pytest.raises(FastharError, match="finite"):
        k.resample(np.arange(200) / 100, values, 50, antialias=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, "notch"), "kind must be"),
        ((1, "bandpass"), "a pair"),
        (((3, 1),), "a pair"),
        (((1, 3), "highpass"), "one number"),
        (((1, 25),), "below 25 Hz"),
    ],
)
def test_an_impossible_band_is_refused(arguments, cause):
    with pytest.raises(FastharError, match=cause):
        Butterworth(50, *arguments)


def test_a_pickle_of_the_sections_and_the_state_alone_goes_on_filtering():
    values, gravity = np.arange(30.0).reshape(10, 3), GravityFilter(50)
    bare = GravityFilter.__new__(GravityFilter)
    bare.__dict__.update(_sos=gravity.sos, _state=None)
    assert_array_equal(pickle.loads(pickle.dumps(bare))(values), gravity(values))


def amplitude(k, time, hz, start, end):
    """What antialiasing to 50 Hz leaves of a sine between two times, against no antialiasing."""
    wave = np.sin(2 * np.pi * hz * time + 1)[:, None]
    kept, whole = (k.resample(time, wave, 50, antialias=on)[50 * start : 50 * end] for on in (1, 0))
    return kept.std() / whole.std()


@pytest.mark.parametrize("source", [100, 400])
@pytest.mark.parametrize("hz", [2, 10, 15, 20, 24, 35])
def test_antialias_has_the_response_of_its_filter(k, source, hz):
    ratio = np.tan(np.pi * hz / source) / np.tan(np.pi * 20 / source)
    measured = amplitude(k, np.arange(4 * source) / source, hz, 1, 3)
    assert measured == pytest.approx(1 / (1 + ratio**8), rel=0.005)


@pytest.mark.parametrize("rates", [(400, 25), (25, 400), (100, 500, 200), (400, 0.1, 400)])
@pytest.mark.parametrize("jitter", [0, 0.3])
def test_antialias_follows_a_rate_that_changes(k, rates, jitter):
    steps = np.concatenate([np.full(int(30 * rate), 1 / rate) for rate in rates])
    time = np.cumsum(steps) + steps * np.random.default_rng(0).uniform(0, jitter, len(steps))
    time.sort()
    slow = np.sin(4 * np.pi * time)[:, None]
    error = k.resample(time, slow, 50, antialias=True) - k.resample(time, slow, 50)
    error[:5] = error[-5:] = 0  # the filter's own start and end
    for part, rate in enumerate(rates):
        if rate >= 25:
            assert np.abs(error[1500 * part : 1500 * (part + 1)]).max() < 0.05
        if rate >= 100:
            assert amplitude(k, time, 20, 30 * part + 1, 30 * part + 29) == pytest.approx(0.5, 0.1)


@pytest.mark.parametrize(("samples", "pause"), [(4, 0.01), (40, 0.1)])
def test_antialias_takes_samples_stamped_in_bursts_as_evenly_spaced(samples, pause):
    count = np.arange(12_000)
    time = count // samples * pause + count % samples * 1e-5
    vibration = np.sin(2 * np.pi * 48 * count / 400)[:, None]
    assert np.abs(resample(time, vibration, 50, antialias=True)[10:-10]).max() < 0.01


def test_antialias_filters_between_gaps_that_come_regularly():
    count = np.arange(12_800)
    time = count / 100 + count // 128 * 9
    result = resample(time, np.sin(2 * np.pi * 45 * time)[:, None], 50, antialias=True)
    inside = np.arange(len(result)) % 514
    assert np.abs(result[(inside > 10) & (inside < 54)]).max() < 0.01

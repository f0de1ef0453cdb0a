import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError, kernels

rates = st.sampled_from([12.5, 50, 100])


@given(st.data(), oracles.streams(st.integers(1, 19)), rates)
def test_resample_interpolates(k, data, stream, rate):
    time, values = stream
    result = k.resample(data.draw(oracles.awkward(time)), data.draw(oracles.awkward(values)), rate)
    assert result.dtype == np.float32
    assert_allclose(result, oracles.resample(time, values, rate), atol=2e-5)
    assert_array_equal(result, kernels.resample(time, values, rate, backend="numpy"))


def test_resample_of_nothing_and_of_one_sample(k):
    assert k.resample([], np.empty((0, 3)), 50).shape == (0, 3)
    assert_array_equal(k.resample([7.0], [[1, 2]], 50), [[1, 2]])


@pytest.mark.parametrize("origin", [0, 0.1, 1234.567, 1.7e9])
@pytest.mark.parametrize("count", [2, 30, 58, 125, 1001])
def test_a_last_stamp_on_the_grid_is_kept(k, origin, count):
    assert len(k.resample(origin + np.arange(count) / 50, np.ones((count, 1)), 50)) == count


def test_epoch_nanoseconds_keep_every_digit(k):
    time = 1_698_501_144_401_773_001 + np.array([0, 3, 4])
    assert_allclose(k.resample(time, [[0], [3], [5]], 1e9)[:, 0], [0, 1, 2, 3, 5], atol=1e-6)


def test_datetimes_are_nanoseconds(k):
    time = np.datetime64("2024-01-01") + np.arange(3) * np.timedelta64(40, "ms")
    assert_allclose(k.resample(time, [[0], [2], [4]], 50)[:, 0], [0, 1, 2, 3, 4], atol=1e-6)


def test_a_repeated_stamp_steps_from_the_first_value_to_the_last(k):
    result = k.resample([0, 1, 1, 2.0], [[0], [2], [10], [12]], 2)
    assert_array_equal(result[:, 0], [0, 1, 10, 11, 12])


def test_nan_reaches_only_its_neighbours(k):
    values = np.ones((100, 2))
    values[50, 0] = np.nan
    result = k.resample(np.arange(100.0), values, 1 / 0.7)
    assert set(np.flatnonzero(np.isnan(result[:, 0]))) <= {70, 71, 72}
    assert np.isnan(result[71:73, 0]).all()
    assert_array_equal(result[:, 1], 1)


@pytest.mark.parametrize("kernel", ["resample", "preprocess"])
@pytest.mark.parametrize("fault", [-0.05, np.nan, np.inf, -np.inf, 1e12])
@given(place=st.integers(1, 899))
def test_a_bad_stamp_is_refused_wherever_it_is(k, kernel, fault, place):
    time = np.arange(900) / 100
    time[place] += fault
    with pytest.raises(FastharError, match=r"time (must be (sorted|finite)|runs from)"):
        getattr(k, kernel)(time, np.ones((900, 3)), 50)


@pytest.mark.parametrize("wild", [np.iinfo(np.int64).min, np.iinfo(np.int64).max, 0])
@pytest.mark.parametrize("place", [1, 400, 899])
def test_a_wild_integer_stamp_is_refused(k, wild, place):
    time = 1_700_000_000_000_000_000 + np.arange(900) * 10_000_000
    time[place] = wild
    with pytest.raises(FastharError, match="time"):
        k.resample(time, np.ones((900, 3)), 50)


@given(oracles.streams(st.sampled_from([3, 6, 9, 12])), rates, oracles.lengths, st.integers(1, 400))
def test_preprocess_is_the_separate_kernels_in_turn(k, stream, rate, length, hop):
    oriented = k.orient(k.windows(k.resample(*stream, rate), length, hop))
    windows, features = k.preprocess(*stream, rate=rate, length=length, hop=hop)
    assert_allclose(windows, k.center(oriented), atol=2e-5)
    assert_allclose(features, k.basic_features(oriented), atol=2e-5)


@pytest.mark.parametrize(("samples", "count"), [(0, 0), (1, 0), (124, 0), (125, 1), (187, 2)])
def test_preprocess_gives_whole_windows_only(k, samples, count):
    windows, features = k.preprocess(np.arange(samples) / 50, np.ones((samples, 6)))
    assert (windows.shape, features.shape) == ((count, 6, 125), (count, 40))


def test_preprocess_agrees_with_the_reference_on_real_windows(k, real):
    import fasthar

    recording = fasthar.read(real("exports") / "sensor-logger/i-walking")
    stream = recording.acc.time, np.hstack([recording.acc.values, recording.gyro.values])
    windows, features = k.preprocess(*stream)
    expected, expected_features = kernels.preprocess(*stream, backend="numpy")
    assert len(windows) > 40
    assert_allclose(windows, expected, atol=2e-4)
    assert_allclose(features[:, :10], expected_features[:, :10], atol=2e-4)
    # A sample within rounding of an edge may change bins.
    assert np.mean(features[:, 10:] != expected_features[:, 10:]) < 0.005

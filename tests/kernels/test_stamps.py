"""Time units, gaps, and the times of windows."""

import numpy as np
import oracles
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError, kernels

COUNT = np.arange(6000)
VALUES = oracles.gait(np.random.default_rng(0), 1, 3, 6000)[0].T.copy()
UNIX = 1_700_000_000


@pytest.mark.parametrize("kernel", ["resample", "preprocess", "epochs"])
@pytest.mark.parametrize(
    "time",
    [
        COUNT * 10_000,
        COUNT * 100_000,
        COUNT * 10_000 + UNIX * 10**6,
        COUNT * 10 + UNIX * 10**3,
        COUNT * 10.0,
        COUNT * 2.0,
        COUNT * 1.0 + UNIX * 1e3,
        COUNT * 1e4,
        COUNT / 100 / 86400 + 45000,
    ],
)
def test_a_wrong_unit_is_refused_with_its_remedy(kernel, time):
    with pytest.raises(FastharError, match=r"wrong unit.*unit='s', 'ms'"):
        getattr(kernels, kernel)(time, VALUES, 50)


def test_windows_are_not_cut_from_a_count_of_samples():
    with pytest.raises(FastharError, match="wrong unit"):
        kernels.preprocess(COUNT * 1.0, VALUES)


@pytest.mark.parametrize(
    ("time", "cause"),
    [
        ((COUNT / 100 + UNIX).astype(np.float32), "too coarse"),
        ((COUNT / 100 + 1e5).astype(np.float32), "too coarse"),
        ((COUNT / 100).astype(np.float16), "too coarse"),
        ((COUNT / 100 + UNIX).astype(np.float32).astype(float), "repeats each stamp"),
        (np.floor(COUNT / 100), "repeats each stamp"),
    ],
)
def test_stamps_that_lost_their_precision_are_refused(time, cause):
    with pytest.raises(FastharError, match=cause):
        kernels.resample(time, VALUES, 50)


@pytest.mark.parametrize(
    ("time", "rate"),
    [
        (COUNT * 1.0, 0.7),
        (COUNT * 1.0, 100),
        (COUNT * 60.0, 1),
        (COUNT / 48_000, 50),
        (COUNT * 150_000, 10),
        (COUNT * 39_062, 1000),
        (COUNT * 39_062 + UNIX * 10**9, 50),
        (COUNT * np.timedelta64(20, "us"), 50),
        ((COUNT / 100).astype(np.float32), 50),
        (COUNT / 100 + 10_000 * (COUNT > 99), 50),
        (COUNT // 20 / 10, 50),
    ],
)
def test_slow_fast_and_uneven_sources_are_taken(time, rate):
    assert_array_equal(kernels.resample(time, VALUES, rate)[0], VALUES[time == time[0]][-1])


@pytest.mark.parametrize(("unit", "size"), [("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)])
@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_a_stated_unit_is_used(k, unit, size, dtype):
    seconds = COUNT * 2.0 + 20 * (COUNT > 300)
    time, options = (seconds * size).astype(dtype), {"antialias": True, "max_gap": 5}
    expected = k.resample(seconds, VALUES, 0.2, **options)
    assert_allclose(k.resample(time, VALUES, 0.2, unit=unit, **options), expected, atol=1e-4)
    starts = kernels.window_starts(time, 0.2, 10, 5, unit=unit)
    assert_allclose(starts[:3], np.array([0, 25, 50]) * size)
    assert_array_equal(k.epochs(time, VALUES, 60, unit=unit).count[:2], 30)


def test_a_stated_unit_lets_any_rate_through():
    assert len(kernels.resample(COUNT[:20] * 10.0, VALUES[:20], 50, unit="s")) == 9501
    with pytest.raises(FastharError, match="unit must be one of"):
        kernels.resample(COUNT, VALUES, 50, unit="minutes")


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize("wrap", [pd.Series, pd.Index])
def test_zoned_times_and_nullable_numbers_are_read(unit, wrap):
    time = wrap(
        pd.date_range("2024-03-31 01:59:30", periods=6000, freq="10ms", tz="CET", unit=unit)
    )
    frame = pd.DataFrame(VALUES).astype("Float64")
    frame.iloc[10, 1] = pd.NA
    expected = VALUES[::2].copy()
    expected[5, 1] = np.nan
    assert_allclose(kernels.resample(time, frame, 50), expected, atol=1e-5)
    assert kernels.window_starts(time)[1] == np.datetime64("2024-03-31T00:59:31.24")


@given(
    origin=st.sampled_from([0, 0.1, UNIX]),
    fault=st.sampled_from([np.nan, np.inf]),
    place=st.integers(0, 499),
)
@example(origin=0, fault=np.nan, place=125)
@example(origin=UNIX, fault=np.inf, place=249)
def test_a_bad_sample_on_the_grid_spoils_only_its_own_window(k, origin, fault, place):
    time, values = origin + COUNT[:500] / 50, VALUES[:500].copy()
    values[place, 0] = fault
    assert_array_equal(np.isfinite(k.resample(time, values, 50)), np.isfinite(values))
    windows, features = k.preprocess(time, values, 50, 125, 125)
    assert_array_equal(np.isnan(windows).any(axis=(1, 2)), np.arange(4) == place // 125)
    assert_array_equal(np.isnan(features).any(axis=1), np.arange(4) == place // 125)


@given(oracles.streams(st.just(3)), st.integers(1, 60), st.integers(1, 60))
def test_max_gap_blanks_what_lies_in_a_gap_and_nothing_else(k, stream, length, hop):
    time, max_gap = stream[0], 0.2137
    seconds = (time - time[0]) / (1e9 if time.dtype.kind == "i" else 1)
    expected = k.resample(*stream, 50)
    grid = np.arange(len(expected)) / 50
    for i in np.flatnonzero(np.diff(seconds) > max_gap):
        expected[(grid > seconds[i] + 2e-5) & (grid < seconds[i + 1] - 2e-5)] = np.nan
    assert_array_equal(k.resample(*stream, 50, max_gap=max_gap), expected)

    windows, features = k.preprocess(*stream, 50, length, hop, max_gap=max_gap)
    spoilt = np.isnan(k.windows(expected, length, hop)).any(axis=(1, 2))
    assert (spoilt == np.isnan(windows).T).all()
    assert (spoilt == np.isnan(features).T).all()
    starts = kernels.window_starts(time, 50, length, hop) - time[0]
    assert_allclose(starts / (1e9 if time.dtype.kind == "i" else 1), grid[::hop][: len(windows)])


def test_a_step_of_max_gap_is_no_gap():
    assert np.isfinite(kernels.resample(UNIX + COUNT / 10, VALUES, 50, max_gap=0.1)).all()


def test_a_missing_integer_stamp_is_named():
    with pytest.raises(FastharError, match="time has missing values"):
        kernels.resample(pd.Series([0, None, 2], dtype="Int64"), VALUES[:3], 50)

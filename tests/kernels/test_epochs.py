from dataclasses import fields
from itertools import pairwise

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError, kernels

G = 9.80665
RATE = 2


def seconds_of(time):
    return time if time.dtype.kind == "f" else (time - time[0]) / 1e9


@given(oracles.streams(st.just(3)), st.sampled_from([0.013, 0.77, 5.03, 1000]))
def test_each_column_is_its_definition(k, stream, seconds):
    time, acc = seconds_of(stream[0]), stream[1] / np.float64(G)
    result = k.epochs(time, stream[1], seconds)
    place = (time - time[0] + 1e-6) // seconds
    assert_array_equal(result.index, np.unique(place))
    assert_allclose(result.start, time[0] + np.unique(place) * seconds)
    for e in {0, len(result) // 2, len(result) - 1}:
        rows = acc[place == result.index[e]]
        norm = np.linalg.norm(rows, axis=1)
        assert result.count[e] == len(rows)
        assert_allclose(result.enmo[e], np.maximum(norm - 1, 0).mean(), atol=1e-6)
        assert_allclose(result.mad[e], np.abs(norm - norm.mean()).mean(), atol=1e-6)
        for name in ("mean", "std", "min", "max"):
            assert_allclose(getattr(result, name)[e], getattr(rows, name)(axis=0), atol=1e-6)


@given(oracles.streams(st.just(3)), st.lists(st.integers(0, 1500), max_size=8))
def test_chunks_give_the_same_as_the_whole(k, stream, cuts):
    accumulator = k.EpochAccumulator(2, origin=0)
    for a, b in pairwise([0, *sorted(cuts), None]):
        accumulator.push(stream[0][a:b], stream[1][a:b])
        accumulator.result()
    whole = k.epochs(*stream, 2, origin=0)
    for field in fields(whole):
        assert_array_equal(getattr(accumulator.result(), field.name), getattr(whole, field.name))


@pytest.mark.parametrize("origin", [0, 0.1, 1.7e9 + 0.37])
def test_even_stamps_fill_each_epoch_alike(k, origin):
    result = k.epochs(
        origin + np.arange(3000) / 100, np.tile([0, 0, 1.25], (3000, 1)), 0.3, gravity=1
    )
    assert_array_equal(result.count, [30] * 100)
    assert_array_equal(result.enmo, 0.25)


@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_nan_keeps_to_its_epoch(k, fault):
    acc = np.tile([0, 0, G], (300, 1))
    acc[150, 1] = fault
    result = k.epochs(np.arange(300) / 100, acc, 1)
    for column in (result.enmo, result.mad, result.mean.T, result.std.T, result.min.T):
        assert (np.isnan(column) == [False, True, False]).all()


def test_a_refused_chunk_changes_nothing():
    accumulator, acc = kernels.EpochAccumulator(1), np.ones((3, 3))
    assert len(accumulator.result()) == 0
    accumulator.push([1, 2, 3.0], acc)
    for time in ([2.5, 4, 5], [4, 6, 5.0], [4, np.nan, 5], [4, 5, np.inf]):
        with pytest.raises(FastharError, match="time must be"):
            accumulator.push(time, acc)
    assert_array_equal(accumulator.result().count, [1, 1, 1])


def test_samples_in_another_unit_are_pointed_out():
    with pytest.warns(UserWarning, match="typically 0.1 g.*gravity="):
        kernels.epochs(np.arange(50) / 10, np.tile([0, 0, 1], (50, 1)))


def day(*hours):
    """Worn and unworn by turns, for these numbers of hours."""
    worn = np.repeat(np.arange(len(hours)) % 2 == 0, (np.array(hours) * 3600 * RATE).astype(int))
    noise = np.random.default_rng(0).normal(size=(len(worn), 3))
    return np.arange(len(worn)) / RATE, G * (
        noise * np.where(worn, 0.1, 0.003)[:, None] + [0, 0, 1]
    )


def hours_off(time, acc, **options):
    result = kernels.epochs(time, acc, 60)
    off = kernels.non_wear(result, **options)
    edges = np.flatnonzero(np.diff(off, prepend=False, append=False)).reshape(-1, 2)
    return [(result.start[a] / 3600, (result.start[b - 1] + 60) / 3600) for a, b in edges]


@pytest.mark.parametrize(
    ("hours", "options", "expected"),
    [
        ((1, 2, 1, 0.75, 1), {}, [(1, 3)]),
        ((1, 2, 1, 0.75, 1), {"window": 1800}, [(1, 3), (4, 4.75)]),
        ((1, 2, 1, 1.5), {"mark": "start"}, [(1, 2.25), (4, 5.5)]),
        ((0, 0.9), {}, []),
        ((0, 1.1), {}, [(0, 1.1)]),
        ((4, 2, 1, 2, 4), {}, [(4, 6), (7, 9)]),
        ((4, 2, 1, 2, 4), {"drop_short_wear": True}, [(4, 9)]),
        ((1, 2, 1), {"max_std": 0.002}, []),
        ((1, 2, 1), {"max_range": 0.01}, []),
    ],
)
def test_non_wear_is_a_still_hour(hours, options, expected):
    assert hours_off(*day(*hours), **options) == expected


def test_non_wear_needs_two_still_axes():
    time, acc = day(0, 2)
    acc[::2, 0] += 1
    assert hours_off(time, acc) == [(0, 2)]
    acc[::2, 1] += 1
    assert hours_off(time, acc) == []


def test_a_gap_is_not_stillness():
    time, acc = day(0, 1)
    time[len(time) // 2 :] += 7200
    assert hours_off(time, acc) == []


def resting(directions, offset, scale):
    """20 s at rest in each direction, with 20 s of handling after each."""
    rng = np.random.default_rng(1)
    true = (directions / np.linalg.norm(directions, axis=1, keepdims=True)).repeat(400, axis=0)
    handled = np.arange(len(true)) % 400 >= 200
    noise = rng.normal(size=true.shape) * np.where(handled, 0.3, 0.003)[:, None]
    acc = (true + noise + 0.2 * handled[:, None]) / scale - offset
    return np.arange(len(true)) / 10, G * acc


def test_calibration_finds_a_sensors_offset_and_scale():
    offset, scale = np.array([0.03, -0.02, 0.05]), np.array([1.02, 0.97, 1.01])
    time, acc = resting(np.random.default_rng(0).normal(size=(40, 3)), offset, scale)
    found = kernels.calibration(kernels.epochs(time, acc))
    assert_allclose(found.offset, offset, atol=5e-4)
    assert_allclose(found.scale, scale, atol=5e-4)
    assert found.error_after < 0.001 < 0.02 < found.error_before
    assert "80 still stretches" in str(found)
    assert kernels.calibration(kernels.epochs(time, found(acc))).error_before < 0.001


def test_calibration_says_why_it_cannot_be_done():
    directions = np.random.default_rng(0).normal(size=(40, 3))
    time, acc = resting(directions, 0, 1)
    acc *= 1 + 0.1 * (np.arange(len(acc)) // 400 % 2)[:, None]
    with pytest.raises(FastharError, match="calibration failed"):
        kernels.calibration(kernels.epochs(time, acc))
    directions[:, 2] = np.abs(directions[:, 2])
    with pytest.raises(FastharError, match=r"along -z$"):
        kernels.calibration(kernels.epochs(*resting(directions, 0, 1)))
    with pytest.raises(FastharError, match="never rests"):
        kernels.calibration(kernels.epochs([], np.empty((0, 3))))

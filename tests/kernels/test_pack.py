import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fasthar import FastharError, kernels

LENGTHS = {1: 324, 2: 324, 3: 324, 4: 162, 5: 162, 6: 108, 7: 108, 8: 216}
OWN = {1: [0], 2: [1], 3: [2], 4: [0, 1], 5: [0, 2]}


def image(levels, layout):
    """The paper's description, spelled out for one window of (9, length) levels."""
    acc, gyro, third = levels.reshape(3, 3, -1)
    planes = {
        1: [acc],
        2: [gyro],
        3: [third],
        4: [acc, gyro],
        5: [acc, third],
        6: [np.stack([acc.ravel(), gyro.ravel(), third.ravel()])],
        7: [acc, gyro, third],
        8: [acc, gyro[:, ::4], third[:, ::4]],
    }
    return np.concatenate(planes[layout], axis=1).reshape(3, 18, 18)


@pytest.mark.parametrize("layout", LENGTHS)
@given(data=st.data(), seed=oracles.seeds, count=st.integers(0, 3))
def test_each_layout_puts_every_sample_in_its_place(k, layout, data, seed, count):
    rng = np.random.default_rng(seed)
    levels = rng.integers(-40, 300, (count, 9, LENGTHS[layout]))
    high = np.repeat([20, 180, 360], 3)[:, None]
    windows = ((levels + rng.uniform(-0.49, 0.49, levels.shape)) / 255 * 2 - 1) * high
    expected = np.reshape([image(one, layout) for one in levels.clip(0, 255)], (-1, 3, 18, 18))
    result = k.pack(data.draw(oracles.awkward(windows.astype(np.float32))), layout)
    assert result.dtype == np.uint8
    assert_array_equal(result, expected)
    own = [3 * sensor + axis for sensor in OWN.get(layout, range(3)) for axis in range(3)]
    assert_array_equal(k.pack(windows[:, own], layout), expected)


@given(oracles.seeds)
def test_every_backend_rounds_alike(k, seed):
    windows = oracles.gait(np.random.default_rng(seed), 4, 9, 216).round(1)
    ranges = [(-12.75, 12.75), (-5, 5), (0, 25.5)]
    expected = kernels.pack(windows, 8, ranges=ranges, backend="numpy")
    assert_array_equal(k.pack(windows, 8, ranges=ranges), expected)


def test_ranges_clip_and_what_is_not_finite_is_zero(k):
    windows = np.zeros((1, 3, 324))
    windows[0, 0, :7] = [-1, 1, 0.5, np.inf, -np.inf, 1e30, np.nan]
    result = k.pack(windows, 2, ranges=[(-9, 9), (-1, 1), (-9, 9)])
    assert_array_equal(result[0, 0, 0, :8], [0, 255, 191, 0, 0, 255, 0, 128])


@pytest.mark.parametrize("ranges", [[(0, 1)], [(1, 1)] * 3, [(0, np.inf)] * 3, 5, [(0, "a")] * 3])
def test_bad_ranges_are_refused(ranges):
    with pytest.raises(FastharError, match="ranges must be three"):
        kernels.pack(np.zeros((1, 9, 108)), ranges=ranges)

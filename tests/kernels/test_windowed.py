import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from fasthar import kernels
from fasthar.simulate import rotation

sensors = st.sampled_from([3, 6, 9])


def rotated(windows, matrix):
    count, channels, length = windows.shape
    return (matrix @ windows.reshape(count, channels // 3, 3, length)).reshape(windows.shape)


@given(st.data(), oracles.streams(st.integers(1, 19)), oracles.lengths, st.integers(1, 150))
def test_windows(k, data, stream, length, hop):
    result = k.windows(data.draw(oracles.awkward(stream[1])), length, hop)
    assert_array_equal(result, oracles.windows(stream[1], length, hop))


@pytest.mark.parametrize(("samples", "count"), [(600, 9), (119, 0), (120, 1), (0, 0)])
def test_overlapping_windows_are_never_short(k, samples, count):
    assert k.windows(np.ones((samples, 2)), 120, 60).shape == (count, 2, 120)


@given(st.data(), oracles.batches(sensors))
def test_orient_follows_its_definition(k, data, windows):
    result = k.orient(data.draw(oracles.awkward(windows)))
    assert result.shape == windows.shape
    assert np.isfinite(result).all()
    for window, oriented in zip(windows, result, strict=True):
        expected, sound = oracles.orient(window)
        assert_allclose(oriented[::3], expected[::3], atol=2e-5)
        if sound:
            assert_allclose(oriented, expected, atol=5e-4)


@given(oracles.batches(sensors), oracles.seeds)
def test_orient_ignores_rotation(k, windows, seed):
    windows = windows[[oracles.orient(window)[1] for window in windows]]
    turned = rotated(windows, rotation(np.random.default_rng(seed)))
    assert_allclose(k.orient(turned), k.orient(windows), atol=1e-3)


@given(oracles.seeds)
def test_orient_ignores_rotation_of_symmetric_motion(k, seed):
    phase = np.arange(120) * np.pi / 20
    window = np.stack([2 * np.sin(phase), np.cos(3 * phase), 9.8 + 0 * phase])[None]
    result = k.orient(rotated(window, rotation(np.random.default_rng(seed))))
    assert_allclose(result[0], window[0, [2, 0, 1]], atol=1e-4)


@pytest.mark.parametrize("length", [1, 7, 125])
def test_orient_without_horizontal_motion_keeps_the_device_x_axis(k, length):
    window = np.float32([0, 0, 9.81, 1, 2, 3])[None, :, None].repeat(length, 2)
    assert_allclose(k.orient(window)[0, :, -1], [9.81, 0, 0, 3, 1, 2], atol=1e-5)
    window[0, :3] = [[3.3], [-5.1], [-7.7]]
    v = window[0, :3, 0] / np.linalg.norm(window[0, :3, 0])
    h = Rotation.align_vectors(v, [0, 0, -1])[0].apply([1, 0, 0])
    frame = np.array([v, h, np.cross(v, h)])
    assert_allclose(
        k.orient(window)[0], (frame @ window.reshape(2, 3, -1)).reshape(6, -1), atol=1e-5
    )


def test_orient_with_a_zero_mean_takes_z_as_vertical(k):
    window = np.float32([[0, 0, 0], [2, -1, -1], [1, 1, -2]])[None]
    assert_allclose(k.orient(window)[0], [[1, 1, -2], [2, -1, -1], [0, 0, 0]], atol=1e-6)
    assert_array_equal(k.orient(np.zeros((2, 6, 9))), 0)


@given(st.data(), oracles.batches(st.integers(1, 7)))
def test_center_touches_the_accelerometer_only(k, data, windows):
    result = k.center(data.draw(oracles.awkward(windows)))
    acc = windows[:, :3].astype(float)
    assert_allclose(result[:, :3], acc - acc.mean(axis=2, keepdims=True), atol=2e-5)
    assert_array_equal(result[:, 3:], windows[:, 3:])


def test_center_takes_other_channels(k):
    result = k.center([[[1, 3], [1, 3], [1, 3], [1, 3]]], channels=[1, -1])
    assert_array_equal(result, [[[1, 3], [-1, 1], [1, 3], [-1, 1]]])


@given(st.data(), oracles.batches(st.integers(3, 7)), st.booleans())
def test_basic_features(k, data, windows, quantised):
    windows = windows.round(1) if quantised else windows  # many samples then lie on an edge
    result = k.basic_features(data.draw(oracles.awkward(windows)))
    expected = np.reshape([oracles.basic_features(window) for window in windows], (-1, 40))
    assert_allclose(result[:, :10], expected[:, :10], atol=2e-5)
    assert_array_equal(result[:, 10:], expected[:, 10:])


@pytest.mark.parametrize(("value", "length"), [(-0.75500415, 115_199), (9.81, 128), (0, 128)])
def test_a_motionless_signal_has_finite_features_and_no_deviation(k, value, length):
    windows = np.full((2, 3, length), value, np.float32)
    result = k.basic_features(windows)
    assert_allclose(result[0], oracles.basic_features(windows[0]), atol=1e-5, rtol=2e-4)
    assert (result[:, 3:9] < 1e-5).all()


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("kernel", ["orient", "center", "basic_features", "vertical_horizontal"])
@given(channel=st.integers(0, 2), place=st.integers(0, 124))
def test_nan_spoils_its_own_window_only(k, kernel, poison, channel, place):
    windows = oracles.gait(np.random.default_rng(0), 3, 6, 125)
    clean = getattr(k, kernel)(windows)
    windows[1, channel, place] = poison
    result = getattr(k, kernel)(windows)
    assert np.isnan(result[1, channel] if kernel == "center" else result[1]).all()
    assert_array_equal(result[::2], clean[::2])


def test_nan_in_the_gyroscope_spoils_the_oriented_window(k):
    windows = oracles.gait(np.random.default_rng(0), 2, 6, 125)
    windows[0, 5, 124] = np.nan
    assert_array_equal(np.isnan(k.orient(windows)).all(axis=(1, 2)), [True, False])


@given(st.data(), oracles.batches(st.integers(1, 9)))
def test_zscore_uses_the_given_statistics(k, data, windows):
    mean, std = np.arange(windows.shape[1]), np.arange(windows.shape[1]) + 1
    result = k.zscore(data.draw(oracles.awkward(windows)), mean, std, scale=0.5)
    assert_allclose(result, (windows - mean[:, None]) / std[:, None] / 2, atol=1e-5)


def test_zscore_by_default_uses_the_finite_windows_own(k):
    windows = oracles.gait(np.random.default_rng(0), 9, 3, 50)
    windows[:, 2], windows[8, 0, 0] = 9.81, np.nan
    result = k.zscore(windows)[:8]
    assert_allclose(result.mean(axis=(0, 2)), 0, atol=1e-5)
    assert_allclose(result.std(axis=(0, 2)), [1, 1, 0], atol=1e-5)


@given(st.data(), oracles.batches(sensors))
def test_vertical_and_horizontal(k, data, windows):
    result = k.vertical_horizontal(data.draw(oracles.awkward(windows)))
    assert result.shape == (len(windows), windows.shape[1] // 3 * 2, windows.shape[2])
    for window, split in zip(windows, result, strict=True):
        expected = oracles.orient(window)[0]
        assert_allclose(split[0::2], expected[0::3], atol=2e-5)
        if window.shape[1] > 1:  # one sample leaves the oracle no horizontal axes
            assert_allclose(split[1::2], np.hypot(expected[1::3], expected[2::3]), atol=2e-5)


@given(
    st.lists(
        st.tuples(st.sampled_from([-(2**63), -1, 0, 1, 2, 2**62]), st.integers(1, 30)), max_size=30
    ),
    st.integers(1, 40),
    st.integers(1, 40),
)
def test_majority_is_the_commonest_and_then_the_smallest(k, runs, length, hop):
    labels = [label for label, count in runs for _ in range(count)]
    cut = [labels[i : i + length] for i in range(0, len(labels) - length + 1, hop)]
    expected = [max(sorted(window), key=window.count) for window in cut]
    assert k.majority(labels, length, hop).tolist() == expected


@pytest.mark.parametrize("length", [15, 240, 241, 3000])
@pytest.mark.parametrize("ulps", [1, 7, 30, 100, 130, 1000])
def test_samples_on_the_edges_of_narrow_bins_are_counted_as_by_the_reference(k, length, ulps):
    steps = np.random.default_rng(ulps).integers(0, ulps + 1, (40, 3, length), np.int32)
    steps[0, :, 1:] = 0  # nearly all in one bin
    windows = (np.float32([[9.8], [-1], [3e-5]]).view(np.int32) + steps).view(np.float32)
    expected = kernels.basic_features(windows, backend="numpy")
    assert_array_equal(k.basic_features(windows)[:, 10:], expected[:, 10:])

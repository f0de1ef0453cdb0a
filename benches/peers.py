"""Other libraries on the kernels' work. Each gets its input beforehand in the form it prefers."""

from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import kernels
from fasthar.bench.workloads import (
    BAND,
    HOP,
    LENGTH,
    RATE,
    SOURCE_RATE,
    WORKLOADS,
    Prepared,
    recording,
)
from fasthar.kernels._antialias import CUTOFF, ORDER

from .comparison import Comparisons
from .feature_bank import BANK
from .intensity import INTENSITY

PEERS = Comparisons([*BANK, *INTENSITY])
TRAINING = ("torch", "onnx")


def _ours(name, seconds):
    data = recording(seconds)
    return data, Prepared(WORKLOADS[name], data).call()


def _interp(data, columns):
    grid = data.time[0] + np.arange(len(data.grid)) / RATE
    return [np.interp(grid, data.time, column) for column in columns]


@PEERS.add("resample", "numpy.interp")
def numpy_interp(seconds):
    data, ours = _ours("resample", seconds)
    theirs = partial(_interp, data, np.ascontiguousarray(data.values.T, float))
    assert_allclose(ours().T, theirs(), atol=1e-4)
    return ours, theirs


@PEERS.add("resample", "SciPy make_interp_spline", ("scipy",))
def scipy_spline(seconds):
    from scipy.interpolate import make_interp_spline

    data, ours = _ours("resample", seconds)
    values, grid = data.values.astype(float), data.time[0] + np.arange(len(data.grid)) / RATE

    def theirs():
        return make_interp_spline(data.time, values, k=1, check_finite=False)(grid)

    assert_allclose(ours(), theirs(), atol=1e-4)
    return ours, theirs


@PEERS.add("antialias", "SciPy sosfiltfilt, then numpy.interp", ("scipy",))
def scipy_antialias(seconds):
    from scipy.signal import butter, sosfiltfilt

    data, ours = _ours("antialias", seconds)
    columns = np.ascontiguousarray(data.values.T, float)
    sos = butter(ORDER, CUTOFF * RATE, fs=SOURCE_RATE, output="sos")

    def theirs():
        return _interp(data, sosfiltfilt(sos, columns, padtype=None))

    assert_allclose(ours().T, theirs(), atol=2e-3)  # ours estimates the source's rate
    return ours, theirs


@PEERS.add("gravity", "SciPy sosfilt", ("scipy",))
def scipy_gravity(seconds):
    from scipy.signal import sosfilt, sosfilt_zi

    data, ours = _ours("gravity", seconds)
    fresh, columns = kernels.GravityFilter(SOURCE_RATE), np.ascontiguousarray(data.values.T, float)
    theirs = partial(
        sosfilt, fresh.sos, columns, zi=sosfilt_zi(fresh.sos)[:, None] * columns[:, :1]
    )
    assert_allclose(fresh(data.values).T, theirs()[0], atol=1e-4)
    return ours, theirs


@PEERS.add("zero_phase", "SciPy sosfiltfilt", ("scipy",))
def scipy_zero_phase(seconds):
    from scipy.signal import butter, sosfiltfilt

    data, ours = _ours("zero_phase", seconds)
    sos = butter(4, BAND, "bandpass", fs=SOURCE_RATE, output="sos")
    theirs = partial(sosfiltfilt, sos, np.ascontiguousarray(data.values.T, float))
    assert_allclose(ours().T, theirs(), atol=1e-4)
    return ours, theirs


@PEERS.add("zscore, finding its own statistics", "SciPy zscore", ("scipy",))
def scipy_zscore(seconds):
    from scipy.stats import zscore

    windows = recording(seconds).windows
    ours = partial(kernels.zscore, windows, out=np.empty_like(windows))
    theirs = partial(zscore, windows, axis=(0, 2))
    assert_allclose(ours(), theirs(), atol=1e-2)  # SciPy sums in float32
    return ours, theirs


@PEERS.add("majority", "SciPy mode", ("scipy",))
def scipy_mode(seconds):
    from scipy.stats import mode

    data, ours = _ours("majority", seconds)
    theirs = partial(mode, sliding_window_view(data.labels, LENGTH)[::HOP].copy(), axis=1)
    assert_array_equal(ours(), theirs().mode)
    return ours, theirs


@PEERS.add("orient", "NumPy without the degenerate cases")
def plain_orient(seconds):
    data, ours = _ours("orient", seconds)
    sensors = data.windows.reshape(len(data.windows), -1, 3, LENGTH)
    acc, out = sensors[:, 0], np.empty_like(sensors)

    def theirs():
        mean = np.einsum("wcl->wc", acc)
        v = mean / np.sqrt(np.vecdot(mean, mean))[:, None]
        x, y, z = v.T
        sign = np.copysign(1, z)
        a = -1 / (sign + z)
        b = x * y * a
        axes = [1 + sign * x * x * a, sign * b, -sign * x, b, sign + y * y * a, -y]
        plane = np.stack(axes, axis=1).reshape(-1, 2, 3)
        flat = plane @ acc  # the mean is vertical, so this needs no centring
        p, q = flat[:, 0], flat[:, 1]
        angle = np.arctan2(2 * np.vecdot(p, q), np.vecdot(p, p) - np.vecdot(q, q)) / 2
        c, s = np.cos(angle), np.sin(angle)
        turn = np.stack([c, s, -s, c], axis=1).reshape(-1, 2, 2)
        along = (turn[:, :1] @ flat)[:, 0]
        turn *= np.sign(np.vecdot(along * along, along))[:, None, None]
        frame = np.concatenate([v[:, None], turn @ plane], axis=1)
        return np.matmul(frame[:, None], sensors, out=out).reshape(data.windows.shape)

    assert (np.abs(ours() - theirs()).max(axis=(1, 2)) < 1e-2).mean() >= 0.99
    return ours, theirs


@PEERS.add("orient", "scikit-learn PCA for each window", ("sklearn",))
def sklearn_pca(seconds):
    from sklearn.decomposition import PCA

    data, ours = _ours("orient", seconds)
    windows, pca = data.windows.astype(float), PCA(1, svd_solver="covariance_eigh")

    def orient(window):
        acc = window[:3].T
        v = acc.mean(axis=0)
        v /= np.linalg.norm(v)
        along = pca.fit_transform(acc - np.outer(acc @ v, v))
        h = pca.components_[0] * (-1 if (along**3).sum() < 0 else 1)
        return np.array([v, h, np.cross(v, h)]) @ window.reshape(-1, 3, LENGTH)

    def theirs():
        return np.array([orient(window) for window in windows]).reshape(windows.shape)

    # Where the motion is symmetric or has no main direction, rounding may choose h.
    assert (np.abs(ours() - theirs()).max(axis=(1, 2)) < 1e-2).mean() >= 0.99
    return ours, theirs


@PEERS.add("basic_features", "TSFEL, 9 of the 40", ("tsfel",))
def tsfel_moments(seconds):
    import tsfel

    data, ours = _ours("basic_features", seconds)
    acc = data.windows[:, :3].astype(float)
    features = tsfel.calc_mean, tsfel.calc_std, tsfel.mean_abs_deviation

    def theirs():
        return [[feature(axis) for feature in features for axis in window] for window in acc]

    assert_allclose(ours()[:, :9], theirs(), atol=1e-4)
    return ours, theirs


@PEERS.add("windows, then basic_features", "scikit-digital-health moving_sd, 6 of 40", ("skdh",))
def skdh_moments(seconds):
    from skdh.utility import moving_sd

    data = recording(seconds)
    acc = np.ascontiguousarray(data.grid[:, :3])
    windows = kernels.windows(acc, LENGTH, HOP)
    features = kernels.basic_features(windows)

    def ours():
        return kernels.basic_features(kernels.windows(acc, LENGTH, HOP, out=windows), out=features)

    theirs = partial(moving_sd, np.ascontiguousarray(acc.T, float), LENGTH, HOP)
    deviations, means = theirs()
    assert_allclose(ours()[:, :3], means.T, atol=1e-4)
    assert_allclose(ours()[:, 3:6], deviations.T * np.sqrt(1 - 1 / LENGTH), atol=1e-4)
    return ours, theirs


@PEERS.add("basic_features", "scikit-digital-health histograms, 30 of 40", ("skdh",))
def skdh_histograms(seconds):
    from skdh.features.lib.extensions import cf_hist

    data, ours = _ours("basic_features", seconds)
    rows = data.windows[:, :3].reshape(-1, LENGTH).astype(float)

    def theirs():
        ranges = zip(rows, rows.min(axis=1).tolist(), rows.max(axis=1).tolist(), strict=True)
        return [cf_hist(row, 10, low, high) for row, low, high in ranges]

    # A sample on an edge may fall on its other side in float64.
    difference = np.abs(ours()[:, 10:].reshape(-1, 10) - theirs())
    assert difference.max() <= 1
    assert difference.mean() < 0.01
    return ours, theirs


@cache
def _default_network():
    """The default recipe's network, untrained, in torch and in ONNX Runtime."""
    from fasthar.runtime.metadata import Metadata
    from fasthar.runtime.model import Model
    from fasthar.training import recipe
    from fasthar.training.export import export
    from fasthar.training.fit import new_network

    default = recipe.load("default")
    pipeline, data = default.pipeline, recording(60)
    grid = kernels.resample(data.time, data.values, pipeline.rate)
    grid = grid[:, np.arange(pipeline.channels) % grid.shape[1]]
    sample = pipeline.inputs(kernels.windows(grid, pipeline.length, pipeline.hop))
    network = new_network(default).eval()
    model = Model(export(network, Metadata(default.classes, pipeline), sample))
    return network.for_export().eval(), model, sample


def _eager(batch, seconds):
    import torch

    network, model, sample = _default_network()
    inputs = {name: array[np.arange(batch) % len(array)] for name, array in sample.items()}
    tensors = {name: torch.from_numpy(array) for name, array in inputs.items()}

    @torch.inference_mode()
    def theirs():
        return network(**tensors).softmax(dim=1).numpy()

    assert_allclose(model.run(inputs), theirs(), atol=1e-4)
    return partial(model.run, inputs), theirs


@PEERS.add("the network in ONNX Runtime, 1 window", "torch eager", TRAINING)
def torch_one_window(seconds):
    return _eager(1, seconds)


@PEERS.add("the network in ONNX Runtime, 32 windows", "torch eager", TRAINING)
def torch_batch(seconds):
    return _eager(32, seconds)

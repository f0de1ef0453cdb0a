"""ExtraSensory's motion features against batched NumPy and TSFEL, on windows of 800 samples."""

from functools import partial

import numpy as np
from numpy.testing import assert_allclose

from fasthar import kernels
from fasthar.bench.workloads import MOTION_LENGTH, RATE, recording

from .comparison import Comparisons

MOTION = Comparisons()


def _windows(seconds):
    return kernels.windows(
        recording(seconds).grid[:, :3] / 9.80665, MOTION_LENGTH, MOTION_LENGTH // 4
    )


def _backends(kernel, seconds):
    call = partial(kernel, _windows(seconds), RATE)
    ours, theirs = (partial(call, out=call(), backend=name) for name in ("cython", "numpy"))
    # Rounding may move a sample across a bin's edge, or choose between two equal peaks.
    assert np.isclose(ours(), theirs(), atol=1e-3).mean(axis=0).min() >= 0.99
    return ours, theirs


@MOTION.add("motion_features", "batched NumPy")
def numpy_motion(seconds):
    return _backends(kernels.motion_features, seconds)


@MOTION.add("watch_features", "batched NumPy")
def numpy_watch(seconds):
    return _backends(kernels.watch_features, seconds)


@MOTION.add("motion_features", "TSFEL, 9 of the 26", ("tsfel",))
def tsfel_motion(seconds):
    """TSFEL defines its entropies, bands and autocorrelation otherwise, so they are left out."""
    import tsfel

    windows = _windows(seconds)
    ours = partial(kernels.motion_features, windows, RATE)
    ours = partial(ours, out=ours())
    axes = windows.astype(float)
    magnitudes = np.linalg.norm(axes, axis=1)
    moments = tsfel.calc_mean, tsfel.calc_std

    def theirs():
        return [
            [feature(magnitude) for feature in (*moments, tsfel.calc_median)]
            + [feature(axis) for feature in moments for axis in window]
            for magnitude, window in zip(magnitudes, axes, strict=True)
        ]

    assert_allclose(ours()[:, [0, 1, 5, *range(17, 23)]], theirs(), atol=1e-5)
    return ours, theirs

"""The Numba backend: the functions of `_numpy`, each compiled when it is first called.

They are serial and release the GIL. Numba's own thread pools survive neither a fork nor
concurrent callers.
"""

import numpy as np

from ...arrays import Array, Floats
from . import frames, rows, samples, series, statistics
from .compiler import Kernel

windows = rows.windows
orient = frames.orient
vertical_horizontal = frames.vertical_horizontal
center = samples.center
zscore = samples.zscore
pack = samples.pack
basic_features = statistics.basic_features
sosfilt = series.sosfilt
majority = series.majority


def _for_stamps(time: Array, kernels: tuple[Kernel, ...]) -> Kernel:
    return kernels[time.dtype.kind == "i"]


def resample(
    time: Array, values: Floats, origin: float, rate: float, first: int, out: Floats
) -> bool:
    return _for_stamps(time, rows.RESAMPLE)(time, values, origin, rate, first, out)


def preprocess(
    time: Array,
    values: Floats,
    origin: float,
    rate: float,
    first: int,
    hop: int,
    out: Floats,
    features: Floats,
) -> bool:
    scratch = np.empty((2 * out.shape[2] + rows.BLOCK, out.shape[1]), np.float32)
    kernel = _for_stamps(time, rows.PREPROCESS)
    return kernel(time, values, origin, rate, first, hop, out, features, scratch)

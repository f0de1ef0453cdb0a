"""The reference of what an accelerometer did in each epoch."""

import numpy as np

from ...arrays import Array, Floats
from .sums import nan_is_data


@nan_is_data
def epochs(acc: Floats, bounds: Array, gravity: float, out: Array) -> None:
    """For the rows between each two `bounds`, 14 columns in the unit of `acc`: ENMO, the mean
    amplitude deviation, and three each of mean, variance, minimum and maximum."""
    axes = np.ascontiguousarray(acc[bounds[0] : bounds[-1]].T)
    starts, counts = bounds[:-1] - bounds[0], np.diff(bounds)

    def means(rows: Floats) -> Array:
        return np.add.reduceat(rows, starts, axis=-1) / counts

    def deviations(rows: Floats, mean: Array) -> Floats:
        return rows - mean.astype(np.float32).repeat(counts, axis=-1)

    over = np.sqrt(np.einsum("cn,cn->n", axes, axes)) - np.float32(gravity)
    level, mean = means(over), means(axes)
    out[:, 0] = means(np.maximum(over, 0))
    out[:, 1] = means(np.abs(deviations(over, level)))
    out[:, 2:5] = mean.T
    out[:, 5:8] = means(np.square(deviations(axes, mean))).T
    out[:, 8:11] = np.minimum.reduceat(axes, starts, axis=1).T
    out[:, 11:] = np.maximum.reduceat(axes, starts, axis=1).T
    out[~np.isfinite(level)] = np.nan

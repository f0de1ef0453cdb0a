"""Sums along the last axis of float32 rows, which stay accurate however long the rows are."""

import numpy as np

from ...arrays import Floats

LONG = 1024  # beyond this, sums are pairwise, which is slower but does not drift
TINY = np.float32(1e-30)  # a divisor below this counts as zero

nan_is_data = np.errstate(all="ignore")


def average(rows: Floats) -> Floats:
    length = rows.shape[-1]
    if length > LONG:
        return np.ascontiguousarray(rows).mean(axis=-1)
    return np.einsum("...i->...", rows) / np.float32(length)


def dot(a: Floats, b: Floats) -> Floats:
    return (a * b).sum(axis=-1) if a.shape[-1] > 8 * LONG else np.vecdot(a, b)


def inverse(x: Floats) -> Floats:
    return np.where(x > TINY, 1 / x, 0)


def centred(rows: Floats) -> tuple[Floats, Floats]:
    """The mean, and the rows less it. Summing about the first sample is exact for a constant."""
    deviation = rows - rows[..., :1]
    shift = average(deviation)
    deviation -= shift[..., None]
    return rows[..., 0] + shift, deviation


def entropy(shares: Floats) -> Floats:
    return 0 - dot(shares, np.log(shares + TINY))

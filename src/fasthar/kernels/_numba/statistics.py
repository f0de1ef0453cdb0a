"""The 40 basic features."""

import math

import numpy as np

from ...arrays import Floats
from .._numpy import BINS
from .compiler import helper, inlined, kernel, reads, writes
from .memory import Pointer, at, load, prefetch
from .vector import (
    LANES,
    STRETCH,
    absolute,
    count_at_least,
    highest,
    larger,
    lowest,
    muladd,
    root,
    smaller,
    splat,
    total,
)

FEATURES = 10 + 3 * BINS


@inlined
def _histogram(
    samples: Pointer, length: int, low: np.float32, high: np.float32, out: Pointer
) -> None:
    """Counts the samples at or above each inner edge, and takes differences. The edges are
    rounded as `numpy.histogram` rounds them, so samples that lie on one fall on the same side."""
    if low == high:
        low, high = low - np.float32(0.5), high + np.float32(0.5)
    step = (high - low) / np.float32(BINS)
    remaining = length
    for b in range(1, BINS, 3):  # three edges share each load
        edge0 = np.float32(b) * step + low
        edge1 = np.float32(b + 1) * step + low
        edge2 = np.float32(b + 2) * step + low
        above0 = above1 = above2 = 0
        for i in range(0, length, LANES):
            x = load(samples, i, length - i, -math.inf)
            above0 += count_at_least(x, edge0)
            above1 += count_at_least(x, edge1)
            above2 += count_at_least(x, edge2)
        out[b - 1], out[b], out[b + 1] = remaining - above0, above0 - above1, above1 - above2
        remaining = above2
    out[BINS - 1] = remaining


@inlined
def _mean_magnitude(window: Pointer, length: int) -> float:
    x0, y0, z0 = window[0], window[length], window[2 * length]
    first, offset = root(muladd(x0, x0, muladd(y0, y0, z0 * z0))), 0.0

    for start in range(0, length, STRETCH):
        offsets = splat(0.0)
        for i in range(start, min(start + STRETCH, length), LANES):
            prefetch(window, 3 * i, 3)
            x = load(window, i, length - i, x0)
            y = load(window, length + i, length - i, y0)
            z = load(window, 2 * length + i, length - i, z0)
            offsets += root(muladd(x, x, muladd(y, y, z * z))) - first
        offset += total(offsets)
    return highest(first) + offset * (1 / length)


@helper
def describe(window: Pointer, length: int, out: Pointer) -> None:
    """Reads the first three channels of (channels, length)."""
    share = 1 / length
    for c in range(3):
        samples = at(window, c * length)
        first, offset = samples[0], 0.0
        low = high = splat(first)

        for start in range(0, length, STRETCH):
            offsets = splat(0.0)
            for i in range(start, min(start + STRETCH, length), LANES):
                x = load(samples, i, length - i, first)
                offsets += x - first
                low, high = smaller(low, x), larger(high, x)
            offset += total(offsets)
        out[c] = first + offset * share
        # The extremes wait here, so that the next channel need not wait for them.
        out[3 + c], out[6 + c] = lowest(low), highest(high)
    out[9] = _mean_magnitude(window, length)
    for c in range(3):
        samples, mean = at(window, c * length), out[c]
        _histogram(samples, length, out[3 + c], out[6 + c], at(out, 10 + c * BINS))
        square = distance = 0.0
        for start in range(0, length, STRETCH):
            squares = distances = splat(0.0)
            for i in range(start, min(start + STRETCH, length), LANES):
                x = load(samples, i, length - i, mean) - mean
                squares = muladd(x, x, squares)
                distances += absolute(x)
            square, distance = square + total(squares), distance + total(distances)
        out[3 + c], out[6 + c] = math.sqrt(square * share), distance * share
    if not math.isfinite(out[9]):
        for i in range(FEATURES):
            out[i] = math.nan


@kernel(reads(3), writes(2))
def basic_features(windows: Floats, out: Floats) -> None:
    count, channels, length = windows.shape
    for w in range(count):
        describe(at(windows, w * channels * length), length, at(out, w * FEATURES))

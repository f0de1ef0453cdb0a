"""Kernels that shift and scale each sample."""

import math

import numpy as np
from numba import types

from ...arrays import Array, Floats
from .compiler import inlined, kernel, reads, writes
from .memory import Pointer, at, load, on_stack, prefetch, store, store_bytes
from .vector import LANES, STRETCH, larger, smaller, splat, total


@inlined
def rescale(samples: Pointer, length: int, shift: float, gain: float, out: Pointer) -> None:
    """`out` may be `samples`."""
    for i in range(0, length, LANES):
        prefetch(samples, i, 1)
        prefetch(out, i, 1)
        store(out, i, length - i, (load(samples, i, length - i, 0.0) - shift) * gain)


@inlined
def _mean(samples: Pointer, length: int) -> float:
    """Means here and elsewhere are summed about the first sample: that is exact at rest."""
    first, offset = samples[0], 0.0
    for start in range(0, length, STRETCH):
        offsets = splat(0.0)
        for i in range(start, min(start + STRETCH, length), LANES):
            offsets += load(samples, i, length - i, first) - first
        offset += total(offsets)
    return first + offset * (1 / length)


@kernel(reads(3), reads(1, types.boolean), writes(3))
def center(windows: Floats, chosen: Array, out: Floats) -> None:
    count, channels, length = out.shape
    for w in range(count):
        for c in range(channels):
            start = (w * channels + c) * length
            mean = _mean(at(windows, start), length) if chosen[c] else 0.0
            shift = mean if math.isfinite(mean) else math.nan
            rescale(at(windows, start), length, shift, 1.0, at(out, start))


@kernel(reads(3), reads(1), reads(1), writes(3))
def zscore(windows: Floats, mean: Floats, gain: Floats, out: Floats) -> None:
    count, channels, length = out.shape
    for w in range(count):
        for c in range(channels):
            start = (w * channels + c) * length
            rescale(at(windows, start), length, mean[c], gain[c], at(out, start))


@kernel(reads(3), reads(2, types.int64), reads(2), writes(4, types.uint8))
def pack(windows: Floats, plan: Array, scales: Floats, out: Array) -> None:
    """Every run is at least a vector long, and no longer than a plane."""
    count, channels, length = windows.shape
    target, thinned = at(out, 0), on_stack(np.float32, 18 * 18)
    for w in range(count):
        for r in range(len(plan)):
            run, step, size = (
                at(windows, (w * channels + plan[r, 0]) * length),
                plan[r, 1],
                plan[r, 2],
            )
            low, gain = scales[r, 0], scales[r, 1]
            if step != 1:
                for i in range(size):
                    thinned[i] = run[i * step]
                run = thinned
            for ahead in range(0, size, LANES):
                i = min(ahead, size - LANES)  # the last vector overlaps the one before
                x = load(run, i, LANES, 0.0)
                levels = larger((x - low) * gain + (x - x), 0.0)  # NaN and infinities become 0
                store_bytes(target, i, smaller(levels, 255.0) + 0.5)
            target = at(target, size)

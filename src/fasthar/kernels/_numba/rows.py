"""Kernels that read samples as rows of channels: resampling, windowing and the fused pass."""

import math
from typing import Any, TypeAlias

import numpy as np
from numba import types

from ...arrays import Array, Floats
from .._numpy import ON_SAMPLE
from .compiler import Kernel, helper, inlined, kernel, reads, writes
from .frames import turn
from .memory import TILE, Pointer, at, blend_row, load, on_stack, prefetch, store, transpose_tile
from .samples import rescale
from .statistics import FEATURES, describe
from .vector import LANES, splat, total

BLOCK = 256  # grid points interpolated at a time, so that they stay in L1
STRIDE = 64  # stamps placed on the grid at a time

# The stamps, their number, the origin, and the grid points in a unit of time.
Clock: TypeAlias = tuple[Pointer, int, Any, float]


@inlined
def _clock(time: Array, origin: float, rate: float) -> Clock:
    return at(time, 0), len(time), origin, rate if isinstance(origin, float) else rate / 1e9


@inlined
def _position(clock: Clock, i: int) -> float:
    """A stamp's place on the grid. Integer stamps lose their origin before they become floats."""
    return (clock[0][i] - clock[2]) * clock[3]


@inlined
def _in_order(clock: Clock, start: int) -> bool:
    ordered = True
    for i in range(start + 1, clock[1]):
        ordered &= _position(clock, i - 1) <= _position(clock, i)
    return ordered


@inlined
def _margin(channels: int) -> int:
    """Rows are taken TILE values at a time, running over into those that follow. So this many
    at the end of an array must go value by value."""
    return max((TILE - 1) // channels, 1)


@inlined
def _mark(clock: Clock, cursor: int, first: int, count: int, marks: Pointer) -> bool:
    """Each stamp marks the first grid point that is not before it.

    A plain merge of the stamps with the grid would mispredict a branch at most points.
    """
    slots, low, high = on_stack(np.int32, STRIDE), float(first), float(first + count)
    for k in range(count):
        marks[k] = cursor
    for start in range(cursor + 1, clock[1], STRIDE):
        stamps, ordered = min(STRIDE, clock[1] - start), True
        prefetch(clock[0], start, 8)
        for i in range(stamps):
            position = _position(clock, start + i)
            ordered &= _position(clock, start + i - 1) <= position
            position = position if position > low else low
            slots[i] = np.int32(np.ceil(position if position < high else high) - low)
        if not ordered:
            return False
        for i in range(stamps):
            if slots[i] == count:
                return True
            marks[slots[i]] = start + i
    return True


@helper
def _interpolate(
    clock: Clock, values: Pointer, channels: int, cursor: int, first: int, count: int, out: Pointer
) -> int:
    """Fills up to BLOCK rows, from grid point `first`, with samples from `cursor` on.

    Returns the next cursor, or -1 if the stamps go backwards or hold NaN.
    """
    time, size, origin, scale = clock
    before, weights = on_stack(np.intp, BLOCK), on_stack(np.float32, BLOCK)
    if not _mark(clock, cursor, first, count, before):
        return -1

    # The stamps around each point are gathered first, so that the divisions are vectorised.
    starts, ends = on_stack(time, BLOCK), on_stack(time, BLOCK)
    for k in range(count):
        before[k] = cursor = max(cursor, before[k])  # an unmarked point inherits a mark
        starts[k], ends[k] = time[cursor], time[min(cursor + 1, size - 1)]
    for k in range(count):
        start = (starts[k] - origin) * scale
        ahead, step = (first + k) - start, (ends[k] - origin) * scale - start
        weights[k] = ahead / step if (step > 0) & (ahead > 0) else 0.0

    # There is no fused multiply-add here, so as to round as NumPy does.
    inner = max(count - _margin(channels), 0)
    while inner and before[inner - 1] + 1 >= size - _margin(channels):
        inner -= 1
    # The last group of channels goes first, so that what it runs over is written afterwards.
    for c in range((channels - 1) // TILE * TILE, -1, -TILE):
        for k in range(inner):
            row = at(values, before[k] * channels + c)
            prefetch(row, 0, 1)
            prefetch(out, k * channels, 1)
            blend_row(row, channels, weights[k], at(out, k * channels + c))
    check = splat(0.0)
    for i in range(0, inner * channels, LANES):
        check += load(out, i, inner * channels - i, 0.0)
    # A point that lies on a sample is not spoilt by its neighbour, which only this loop sees to.
    for k in range(inner if math.isfinite(total(check)) else 0, count):
        a, b = at(values, before[k] * channels), at(values, min(before[k] + 1, size - 1) * channels)
        for c in range(channels):
            x = (b[c] - a[c]) * weights[k] + a[c]
            if not math.isfinite(x):
                x = a[c] if weights[k] < ON_SAMPLE else b[c] if weights[k] > 1 - ON_SAMPLE else x
            out[k * channels + c] = x
    return cursor


@helper
def _transpose(values: Pointer, length: int, channels: int, out: Pointer) -> None:
    """(length, channels) to (channels, length)."""
    inner = length - _margin(channels)
    inner = inner if inner >= TILE else 0
    for c in range(0, channels, TILE):
        for ahead in range(0, inner, TILE):
            k = min(ahead, inner - TILE)  # the last tile overlaps the one before
            source, target = at(values, k * channels + c), at(out, c * length + k)
            prefetch(out, k * channels, 3)
            transpose_tile(source, channels, target, length, channels - c)
    for k in range(inner, length):
        for c in range(channels):
            out[c * length + k] = values[k * channels + c]


@kernel(reads(2), types.intp, writes(3))
def windows(values: Floats, hop: int, out: Floats) -> None:
    count, channels, length = out.shape
    for w in range(count):
        _transpose(at(values, w * hop * channels), length, channels, at(out, w * channels * length))


def _resample(
    time: Array, values: Floats, origin: float, rate: float, first: int, out: Floats
) -> bool:
    points, channels = out.shape
    clock, cursor = _clock(time, origin, rate), int(np.intp(0))
    for done in range(0, points, BLOCK):
        count, target = min(BLOCK, points - done), at(out, done * channels)
        cursor = _interpolate(clock, at(values, 0), channels, cursor, first + done, count, target)
        if cursor < 0:
            return False
    return _in_order(clock, cursor)


def _preprocess(
    time: Array,
    values: Floats,
    origin: float,
    rate: float,
    first: int,
    hop: int,
    out: Floats,
    features: Floats,
    scratch: Floats,
) -> bool:
    """Resamples a block into a strip that stays in L1, and finishes each window it completes.

    `scratch` is (2 * length + BLOCK, channels): one raw window, and then the strip.
    """
    count, channels, length = out.shape
    clock, cursor = _clock(time, origin, rate), int(np.intp(0))
    size = channels * length
    raw, strip = at(scratch, 0), at(scratch, size)
    end = first + (count - 1) * hop + length
    held_from = held_to = first  # the grid points in the strip
    for w in range(count):
        start = first + w * hop
        if start + length > held_to:
            kept, dropped = (held_to - start) * channels, (start - held_from) * channels
            for i in range(0, kept, LANES):
                store(strip, i, kept - i, load(strip, dropped + i, kept - i, 0.0))
            held_from, held_to = start, max(start, held_to)
        while held_to < start + length:
            block, target = min(BLOCK, end - held_to), at(strip, (held_to - held_from) * channels)
            cursor = _interpolate(clock, at(values, 0), channels, cursor, held_to, block, target)
            if cursor < 0:
                return False
            held_to += block
        window, feature = at(out, w * size), at(features, w * FEATURES)
        _transpose(at(strip, (start - held_from) * channels), length, channels, raw)
        turn(raw, channels, length, window)
        describe(window, length, feature)
        for c in range(3):  # the first three features are the means
            rescale(at(window, c * length), length, feature[c], 1.0, at(window, c * length))
    return _in_order(clock, cursor)


# One of each for seconds, and one for nanoseconds.
_STARTS = [
    (reads(1, stamp), reads(2), stamp, types.float64, types.intp)
    for stamp in (types.float64, types.int64)
]
RESAMPLE = tuple(Kernel(_resample, *start, writes(2)) for start in _STARTS)
PREPROCESS = tuple(
    Kernel(_preprocess, *start, types.intp, writes(3), writes(2), writes(2)) for start in _STARTS
)

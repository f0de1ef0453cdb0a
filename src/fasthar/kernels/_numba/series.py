"""Kernels that must take a series in order: filtering, and counting runs of labels."""

import math

import numpy as np
from numba import types

from ...arrays import Array, Floats
from .compiler import kernel, reads, writes
from .memory import TILE, at, filter_row, on_stack

STRETCH = 64  # rows widened to float64 at a time
SIGNAL, STATE = STRETCH * TILE, 2 * TILE


@kernel(
    *[reads(2, types.float64)] * 2, reads(2), writes(3, types.float64), types.boolean, writes(2)
)
def sosfilt(
    sos: Array, rest: Array, values: Floats, state: Array, backwards: bool, out: Floats
) -> bool:
    """Second-order sections, as SciPy runs them. `state` is (sections, 2, channels)."""
    rows, channels = out.shape
    stride = -channels if backwards else channels
    for s in range(len(rest)):
        for c in range(channels):
            level = values[rows - 1 if backwards else 0, c]
            state[s, 0, c], state[s, 1, c] = rest[s, 0] * level, rest[s, 1] * level
    signal, z = on_stack(np.float64, SIGNAL), on_stack(np.float64, STATE)
    for c in range(0, channels, TILE):  # each sample waits for the last, so vectors span channels
        live = min(TILE, channels - c)
        for i in range(SIGNAL):
            signal[i] = 0
        for i in range(STATE):
            z[i] = 0
        for done in range(0, rows, STRETCH):
            count, row = min(STRETCH, rows - done), rows - 1 - done if backwards else done
            source, target = at(values, row * channels + c), at(out, row * channels + c)
            for r in range(count):
                for i in range(TILE):  # a constant count is unrolled
                    if i < live:
                        signal[r * TILE + i] = source[r * stride + i]
            for s in range(len(sos)):
                for i in range(live):
                    z[i], z[TILE + i] = state[s, 0, c + i], state[s, 1, c + i]
                for r in range(count):
                    filter_row(at(sos, 6 * s), z, at(signal, r * TILE))
                for i in range(live):
                    state[s, 0, c + i], state[s, 1, c + i] = z[i], z[TILE + i]
            for r in range(count):
                for i in range(TILE):
                    if i < live:
                        target[r * stride + i] = signal[r * TILE + i]
    return math.isfinite(state.sum())


@kernel(reads(1, types.int64), types.intp, types.intp, writes(1, types.int64))
def majority(labels: Array, length: int, hop: int, out: Array) -> None:
    """Labels come in long runs, so each run is looked up once in a short list of those seen."""
    seen, counts = np.empty(length, np.int64), np.empty(length, np.int64)
    for w in range(len(out)):
        window, differences = at(labels, w * hop), 0
        for i in range(length):
            differences |= window[i] ^ window[0]
        if not differences:
            out[w] = window[0]
            continue
        i = known = best = 0
        while i < length:
            start, slot = i, 0
            while i < length and window[i] == window[start]:
                i += 1
            while slot < known and seen[slot] != window[start]:
                slot += 1
            if slot == known:
                seen[slot], counts[slot] = window[start], 0
                known += 1
            counts[slot] += i - start
            tied = counts[slot] == counts[best]
            if counts[slot] > counts[best] or (tied and seen[slot] < seen[best]):
                best = slot
        out[w] = seen[best]

"""Removing what a faster source holds above the new rate's band, however its own rate varies.

Times here are in steps of the new rate, to which `scale` converts the stamps.
"""

from math import log2
from operator import sub

import numpy as np

from ..arrays import Array, Floats
from ._filters import Design, both_ways, design

CUTOFF, ORDER = 0.4, 4  # the cutoff is a share of the new rate
SHORTEST_STEP, LONGEST_STEP = 1e-6, 0.95  # of a source that is filtered
SETTLING = 10  # the time in which the filter forgets its start
JITTER = 16  # how far bursts and dropped samples may move stamps, without a change of rate
SPAN = 256  # samples over which the rate is measured
STEADY = 1.3  # rates within this ratio count as one
LONG = 8192  # samples; a longer stretch is halved before it is searched for a change of rate


def _is_steady(time: Array, scale: float) -> bool:
    """A quick test that stamps keep one rate, on a few of them."""
    span = max(min(SPAN, len(time) // 4), 1)
    marks = time[::span].tolist()
    spans = [*map(sub, marks[1:], marks), time.item(-1) - time.item(-1 - span)]
    spans.sort()
    if spans[-1] > STEADY * spans[0]:
        return False
    # Gaps that come regularly lengthen every span alike.
    first = time[: span + 4 : 4].tolist()
    return not max([0, *map(sub, first[1:], first)]) * scale > JITTER


@np.errstate(invalid="ignore", over="ignore")
def _change(time: Array, scale: float) -> int:
    """Where the rate changes or a gap lies: at the stamp furthest from an even spacing. 0 if
    that is near enough to be jitter."""
    if len(time) > LONG:
        return len(time) // 2
    elapsed = (time - time[0]) * scale
    step = elapsed[-1] / (len(time) - 1)
    error = np.abs(elapsed - step * np.arange(len(time)))[:-1]
    place = int(error.argmax())
    return place if error[place] > max(JITTER, step * min(len(time), SPAN) / 16) else 0


def _step(time: Array, first: int, last: int) -> float:
    return (time.item(last) - time.item(first)) / (last - first)


def _stretches(time: Array, scale: float) -> list[tuple[int, int]]:
    """The first and last sample of each stretch that has one rate. A gap is a stretch of two."""
    found: list[tuple[int, int]] = []
    first, ends = 0, [len(time) - 1]
    while ends:
        part = time[first : ends[-1] + 1]
        if not _is_steady(part, scale) and (change := _change(part, scale)):
            ends.append(first + change)
            continue
        last = ends.pop()
        if found:
            before = _step(time, *found[-1])
            if before / STEADY <= _step(time, first, last) <= before * STEADY:
                first = found.pop()[0]
        found.append((first, last))
        first = last
    return found


def _lowpass(step: float) -> Design:
    """The step is rounded, so that the chunks of one sensor share a design."""
    return design(ORDER, "lowpass", CUTOFF * 2 ** (round(2048 * log2(step)) / 2048))


def antialiased(time: Array, values: Floats, rate: float, backend: str | None) -> Floats:
    """`values` filtered forwards and backwards, each stretch as if it were evenly spaced."""
    if len(time) < 2 or not values.size:
        return values
    scale, out = rate if time.dtype.kind == "f" else rate / 1e9, values
    for first, last in _stretches(time, scale):
        step = _step(time, first, last) * scale
        if not SHORTEST_STEP < step < LONGEST_STEP:
            continue
        if last - first == len(time) - 1:
            return both_ways(_lowpass(step), values, backend)
        # Reflections carry the signal on past a change of rate, so that it leaves no mark.
        stretch, size = values[first : last + 1], round(SETTLING / step)
        size = size if size < len(stretch) else 0
        with np.errstate(invalid="ignore", over="ignore"):
            head = 2 * stretch[0] - stretch[size:0:-1]
            tail = 2 * stretch[-1] - stretch[-2 : -2 - size : -1]
        filtered = both_ways(_lowpass(step), np.concatenate([head, stretch, tail]), backend)
        out = values.copy() if out is values else out
        out[first : last + 1] = filtered[size : size + len(stretch)]
    return out

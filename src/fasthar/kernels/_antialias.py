"""Removing what a faster source holds above the new rate's band, however its own rate varies."""

from collections.abc import Iterator
from math import log2

import numpy as np

from ..arrays import Array, Floats
from ._filters import both_ways, design

CUTOFF, ORDER = 0.4, 4  # the cutoff is a share of the new rate
SHORTEST_STEP, LONGEST_STEP = 1e-6, 0.95  # of a source that is filtered, in steps of the new rate
SETTLING = 10  # steps of the new rate, in which the filter forgets its start
SPAN = 64  # samples over which the rate is measured, which evens out jitter
STEADY = 1.3  # rates within this ratio count as one
LONG = 8192  # samples; a longer stretch is halved before it is searched for a change of rate


def _is_steady(time: Array, scale: float) -> bool:
    """Whether stamps keep one rate, or are too slow throughout for that to matter."""
    if len(time) <= 2 * SPAN:
        return False
    spans = time[SPAN::SPAN] - time[:-SPAN:SPAN]
    spans.sort()
    last = time.item(-1) - time.item(-1 - SPAN)
    shortest, longest = min(spans.item(0), last), max(spans.item(-1), last)
    return not longest > STEADY * shortest or shortest * scale > LONGEST_STEP * SPAN


def _change(time: Array, scale: float) -> int:
    """Where the rate changes or a gap lies: at the stamp furthest from an even spacing. 0 if
    that is near enough to be jitter."""
    if len(time) > LONG:
        return len(time) // 2
    elapsed = time - time[0]
    step = elapsed[-1] / (len(time) - 1)
    error = np.abs(elapsed - step * np.arange(len(time)))[:-1]
    place = int(error.argmax())
    jitter = max(2 / scale, step * min(len(time), 2 * SPAN) / 16)
    return place if error[place] > jitter else 0


def _stretches(time: Array, scale: float) -> Iterator[tuple[int, int, float]]:
    """The first and last sample of each stretch that has one rate, and its step on the grid.

    A gap is a stretch of two samples.
    """

    def step(a: int, b: int) -> float:
        return (time.item(b) - time.item(a)) * scale / (b - a)

    first, reached, ends = 0, 0, [len(time) - 1]
    while ends:
        part = time[reached : ends[-1] + 1]
        if not _is_steady(part, scale) and (change := _change(part, scale)):
            ends.append(reached + change)
            continue
        end = ends.pop()
        if first < reached:
            so_far = step(first, reached)
            if not so_far / STEADY <= step(reached, end) <= so_far * STEADY:
                yield first, reached, so_far
                first = reached
        reached = end
    yield first, reached, step(first, reached)


@np.errstate(invalid="ignore", over="ignore")
def antialiased(time: Array, values: Floats, rate: float, backend: str | None) -> Floats:
    """`values` filtered forwards and backwards, each stretch as if it were evenly spaced."""
    if len(time) < 2 or not values.size:
        return values
    out, done = np.empty_like(values), 0
    for first, last, step in _stretches(time, rate if time.dtype.kind == "f" else rate / 1e9):
        if SHORTEST_STEP < step < LONGEST_STEP:
            if done < first:
                out[done:first] = values[done:first]
            done = last + 1
            # Rounded, so that the chunks of one sensor share a design.
            lowpass = design(ORDER, "lowpass", CUTOFF * 2 ** (round(2048 * log2(step)) / 2048))
            if first == 0 and done == len(values):
                both_ways(lowpass, values, out, backend)
                continue
            # Reflections carry the signal on past a change of rate, so that it leaves no mark.
            size = min(round(SETTLING / step), last - first)
            padded = np.pad(
                values[first:done], ((size, size), (0, 0)), "reflect", reflect_type="odd"
            )
            both_ways(lowpass, padded, padded, backend)
            out[first:done] = padded[size:-size]
    if 0 < done < len(values):
        out[done:] = values[done:]
    return out if done else values

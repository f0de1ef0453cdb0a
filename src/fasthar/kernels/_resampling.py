"""The kernels that start from time stamps."""

import math
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import implementation
from ._filters import antialiased
from ._threads import spread
from ._windowed import FEATURES, window_count

# A grid may always have this many points; beyond that, only this many for each sample.
SMALL_GRID, MAX_UPSAMPLING = 1 << 22, 100


def _refuse_disorder(time: Array) -> FastharError:
    wild = np.flatnonzero(~np.isfinite(time))
    if len(wild):
        return FastharError(f"time must be finite, but time[{wild[0]}] is {time[wild[0]]}")
    backward = np.flatnonzero(time[1:] < time[:-1])
    if len(backward):
        i = backward[0]
        return FastharError(
            f"time must be sorted, but time[{i + 1}] = {time[i + 1]} follows {time[i]}"
        )
    return FastharError(
        f"time runs from {time[0]} to {time[-1]}, too far for its {len(time)} samples: "
        "look for a wild stamp, or a wrong unit (floats are seconds, integers nanoseconds)"
    )


def _grid(time: Array, rate: float) -> tuple[float, int]:
    """The origin, and the number of grid points up to the last stamp."""
    if not len(time):
        return 0, 0
    origin, last = time.item(0), time.item(-1)
    if type(origin) is int:
        span, slack = (last - origin) / 1e9 if last - origin < 1 << 63 else math.inf, 1e-9
    else:
        # A last stamp that is meant to lie on the grid may be a rounding error short of it.
        span, slack = last - origin, 1e-9 + math.ulp(abs(origin) + abs(last))
    steps = span * rate
    if type(origin) is int and 0 < last - origin < 1000 * len(time) and steps < 1 and len(time) > 9:
        raise FastharError(f"time spans only {last - origin} ns: integer stamps are nanoseconds")
    if not (0 <= steps <= SMALL_GRID or 0 <= steps <= MAX_UPSAMPLING * len(time)):
        raise _refuse_disorder(time)
    return origin, int(steps + min(slack * rate, 0.01)) + 1


def _rows(time: Array, rate: float, first: int, end: int, points: int) -> slice:
    """The samples around some of the grid's points. Those of neighbouring parts overlap, so
    between them the parts check the order of every stamp."""
    if first == 0 and end == points:
        return slice(None)
    unit = 1 if time.dtype.kind == "f" else 1e9
    margins = np.array([first - 1, min(end + 1, points - 1)]) * (unit / rate)
    start, stop = (int(time.searchsorted(time[0] + shift)) for shift in margins.astype(time.dtype))
    return slice(max(start - 1, 0) if first else 0, None if end >= points - 1 else stop + 1)


def resample(
    time: Any,
    values: Any,
    rate: float,
    *,
    antialias: bool = False,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Interpolate irregular samples linearly at ``time[0] + k / rate``, up to the last stamp.

    Args:
        time: (n,) sorted stamps, as float seconds or integer nanoseconds.
        values: (n, channels) samples.
        rate: Samples per second of the result.
        antialias: First remove, without delay, what a faster source holds above 0.4 x `rate`.
            Otherwise vibration at such frequencies folds into slow, false motion.

    Returns:
        (m, channels) float32. Gaps are bridged: split the input where that is not wanted.
    """
    values = check.floats(values, "values", "samples", "channels")
    time = check.stamps(time, len(values))
    rate = check.positive(rate, "rate")
    origin, points = _grid(time, rate)
    out = check.output(out, (points, values.shape[1]), time, values)
    kernel = implementation("resample", backend)
    if antialias:
        values = antialiased(time, values, rate, backend)

    def part(first: int, end: int) -> bool:
        rows = _rows(time, rate, first, end, points)
        return kernel(time[rows], values[rows], origin, rate, first, out[first:end])

    if not all(spread(part, out, threads)):
        raise _refuse_disorder(time)
    return out


def preprocess(
    time: Any,
    values: Any,
    rate: float = 50,
    length: int = 125,
    hop: int = 62,
    *,
    antialias: bool = False,
    out: tuple[Floats, Floats] | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> tuple[Floats, Floats]:
    """`resample`, `windows`, `orient`, `basic_features` and `center`, in one pass.

    Args:
        time: (n,) sorted stamps, as float seconds or integer nanoseconds.
        values: (n, 3k) samples, the accelerometer first, in m/s² with gravity.
        rate: Samples per second of the windows.
        length: Samples in a window.
        hop: Samples from the start of one window to the next.
        antialias: As for `resample`.
        out: A pair of arrays, one for each result.

    Returns:
        The oriented and centred windows, (w, 3k, length), and their features, (w, 40), which are
        taken before centring. Input shorter than a window gives w = 0.
    """
    values = check.floats(values, "values", "samples", "channels")
    rows, channels = values.shape
    time = check.stamps(time, rows)
    check.triples(channels)
    rate = check.positive(rate, "rate")
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    origin, points = _grid(time, rate)
    count = window_count(points, length, hop)
    if out is not None and not (isinstance(out, tuple | list) and len(out) == 2):
        raise FastharError("out must be a pair of arrays: (windows, features)")
    windows, features = out or (None, None)
    windows = check.output(windows, (count, channels, length), time, values)
    features = check.output(features, (count, FEATURES), time, values, windows)
    kernel = implementation("preprocess", backend)
    if antialias:
        values = antialiased(time, values, rate, backend)

    def part(a: int, b: int) -> bool:
        rows = _rows(time, rate, a * hop, b * hop + length, count * hop + length)
        return kernel(
            time[rows], values[rows], origin, rate, a * hop, hop, windows[a:b], features[a:b]
        )

    if not count:
        ordered = (time[1:] >= time[:-1]).all()
    elif threads == 1:  # one window takes less time than slicing its arguments would
        ordered = kernel(time, values, origin, rate, 0, hop, windows, features)
    else:
        ordered = all(spread(part, windows, threads))
    if not ordered:
        raise _refuse_disorder(time)
    return windows, features

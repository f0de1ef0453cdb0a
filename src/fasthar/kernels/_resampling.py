"""The kernels that start from time stamps."""

import math
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from . import _stamps
from ._antialias import antialiased
from ._backends import implementation
from ._numpy import ON_SAMPLE
from ._threads import shares, spread
from ._windowed import FEATURES, window_count

# A grid may always have this many points; beyond that, only this many for each sample.
SMALL_GRID, MAX_UPSAMPLING = 1 << 22, 100
COST = 2  # the time to make a result, over the time to copy it


def _clock(
    time: Any, rows: int, rate: float, unit: str | None, max_gap: float | None, motion: bool
) -> tuple[Array, float, float]:
    """The stamps, and the `rate` and `max_gap` (or 0) that suit them when taken as seconds or
    nanoseconds. So stamps in another unit need no converting."""
    rate = check.positive(rate, "rate")
    time, factor = _stamps.read(time, rows, unit, rate, motion)
    gap = 0.0 if max_gap is None else check.positive(max_gap, "max_gap")
    return time, rate * factor, gap / factor


def blank_gaps(time: Array, rate: float, max_gap: float, length: int, hop: int, out: Array) -> None:
    """Set to NaN each window that has a point inside a gap. Numba compiles this too."""
    if not len(out):
        return
    if isinstance(time[0], float):
        scale, limit = rate, max_gap + 2 * np.spacing(abs(time[0]) + abs(time[-1]))
    else:
        scale, limit = rate / 1e9, max_gap * 1e9 + 1e-6
    for i in np.flatnonzero(time[1:] - time[:-1] > limit):
        first = math.floor((time[i] - time[0]) * scale + ON_SAMPLE) + 1
        last = math.ceil((time[i + 1] - time[0]) * scale - ON_SAMPLE) - 1
        if first <= last:
            out[max((first - length) // hop + 1, 0) : last // hop + 1] = np.nan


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
    if not (0 <= steps <= SMALL_GRID or 0 <= steps <= MAX_UPSAMPLING * len(time)):
        raise _stamps.disorder(time)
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
    unit: str | None = None,
    max_gap: float | None = None,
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
        unit: "s", "ms", "us" or "ns", for stamps in another unit. Without it, stamps that imply
            a rate far from any motion sensor's are refused; with it, any rate is taken as meant.
        max_gap: In seconds. Points between two stamps that are further apart are NaN. By default
            gaps are bridged.
        antialias: First remove, without delay, what a faster source holds above 0.4 x `rate`.
            Otherwise vibration at such frequencies folds into slow, false motion.

    Returns:
        (m, channels) float32. `window_starts` with a length and hop of 1 gives the rows' times.
    """
    values = check.floats(values, "values", "samples", "channels")
    time, rate, max_gap = _clock(time, len(values), rate, unit, max_gap, False)
    origin, points = _grid(time, rate)
    out = check.output(out, (points, values.shape[1]), time, values)
    kernel = implementation("resample", backend)
    if antialias:
        values = antialiased(time, values, rate, backend)

    def part(first: int, end: int) -> bool:
        rows = _rows(time, rate, first, end, points)
        return kernel(time[rows], values[rows], origin, rate, first, out[first:end])

    if out.size and (threads == 1 or shares(out, threads, COST)[1] == 1):
        ordered = kernel(time, values, origin, rate, 0, out)
    else:
        ordered = all(spread(part, out, threads, COST))
    if not ordered:
        raise _stamps.disorder(time)
    if max_gap:
        blank_gaps(time, rate, max_gap, 1, 1, out)
    return out


def preprocess(
    time: Any,
    values: Any,
    rate: float = 50,
    length: int = 125,
    hop: int = 62,
    *,
    unit: str | None = None,
    max_gap: float | None = None,
    antialias: bool = False,
    channels_last: bool = False,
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
        unit, antialias: As for `resample`.
        max_gap: In seconds. A window that reaches into a longer gap is NaN, as are its features.
        channels_last: Give the windows as (w, length, 3k).
        out: A pair of arrays, one for each result.

    Returns:
        The oriented and centred windows, (w, 3k, length), and their features, (w, 40), which are
        taken before centring. Input shorter than a window gives w = 0. `window_starts` gives
        their times.
    """
    values = check.floats(values, "values", "samples", "channels")
    rows, channels = values.shape
    time, rate, max_gap = _clock(time, rows, rate, unit, max_gap, True)
    check.triples(channels)
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    origin, points = _grid(time, rate)
    count = window_count(points, length, hop)
    if out is not None and not (isinstance(out, tuple | list) and len(out) == 2):
        raise FastharError("out must be a pair of arrays: (windows, features)")
    windows, features = out or (None, None)
    shape = (count, length, channels) if channels_last else (count, channels, length)
    result = check.output(windows, shape, time, values)
    features = check.output(features, (count, FEATURES), time, values, result)
    windows = np.empty((count, channels, length), np.float32) if channels_last else result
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
    elif threads == 1 or shares(windows, threads, COST)[1] == 1:  # quicker than slicing arguments
        ordered = kernel(time, values, origin, rate, 0, hop, windows, features)
    else:
        ordered = all(spread(part, windows, threads, COST))
    if not ordered:
        raise _stamps.disorder(time)
    if max_gap:
        blank_gaps(time, rate, max_gap, length, hop, windows)
        blank_gaps(time, rate, max_gap, length, hop, features)
    return check.transposed(windows, result) if channels_last else result, features


def window_starts(
    time: Any, rate: float = 50, length: int = 125, hop: int = 62, *, unit: str | None = None
) -> Array:
    """When each window of `preprocess` starts, or each of `windows` after `resample`.

    Returns:
        (w,) times on the stamps' clock and in their unit: float64, int64 or datetime64[ns].
    """
    given = check.convert(time, "time", "fiumM")
    time, rate, _ = _clock(given, given.size, rate, unit, None, False)
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    origin, points = _grid(time, rate)
    if not (time[1:] >= time[:-1]).all():
        raise _stamps.disorder(time)
    first_points = np.arange(window_count(points, length, hop)) * hop
    if time.dtype.kind == "f":
        return origin + first_points / rate
    starts = origin + np.rint(first_points * (1e9 / rate)).astype(np.int64)
    return starts.view(f"{given.dtype.kind}8[ns]") if given.dtype.kind in "mM" else starts

"""The kernels that start from time stamps."""

import math
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import load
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
    if not (0 <= steps <= SMALL_GRID or 0 <= steps <= MAX_UPSAMPLING * len(time)):
        raise _refuse_disorder(time)
    return origin, int(steps + min(slack * rate, 0.01)) + 1


def resample(
    time: Any, values: Any, rate: float, *, out: Floats | None = None, backend: str | None = None
) -> Floats:
    """Interpolate irregular samples linearly at ``time[0] + k / rate``, up to the last stamp.

    Args:
        time: (n,) sorted stamps, as float seconds or integer nanoseconds.
        values: (n, channels) samples.
        rate: Samples per second of the result.

    Returns:
        (m, channels) float32. Gaps are bridged: split the input where that is not wanted.
    """
    values = check.floats(values, "values", "samples", "channels")
    time = check.stamps(time, len(values))
    rate = check.positive(rate, "rate")
    origin, points = _grid(time, rate)
    out = check.output(out, (points, values.shape[1]), time, values)
    kernel = load(backend).resample
    if out.size and not kernel(time, values, origin, rate, 0, out):
        raise _refuse_disorder(time)
    return out


def preprocess(
    time: Any,
    values: Any,
    rate: float = 50,
    length: int = 125,
    hop: int = 62,
    *,
    out: tuple[Floats, Floats] | None = None,
    backend: str | None = None,
) -> tuple[Floats, Floats]:
    """`resample`, `windows`, `orient`, `basic_features` and `center`, in one pass.

    Args:
        time: (n,) sorted stamps, as float seconds or integer nanoseconds.
        values: (n, 3k) samples, the accelerometer first, in m/s² with gravity.
        rate: Samples per second of the windows.
        length: Samples in a window.
        hop: Samples from the start of one window to the next.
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
    kernel = load(backend).preprocess
    if count:
        ordered = kernel(time, values, origin, rate, 0, hop, windows, features)
    else:
        ordered = (time[1:] >= time[:-1]).all()
    if not ordered:
        raise _refuse_disorder(time)
    return windows, features

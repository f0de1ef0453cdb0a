"""Time stamps: their unit, their order, and the signs that they are not what they are taken for."""

from math import inf
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FastharError
from . import _checks as check

UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

# A wrong unit is a factor of 1,000 or more. A source is doubted only if it is both unlike any
# motion sensor and far from the rate asked for, so that slow sensors, fast ones and clocks that
# count samples all pass.
FEWEST = 10  # stamps, from which to judge a rate
SLOWEST_STEP, UPSAMPLING = 1.5, 75.0
SLOWEST_MOTION_STEP, MOTION_UPSAMPLING = 0.9, 20.0  # where the source must be an accelerometer
FASTEST_INTEGERS, FASTEST_FLOATS, DOWNSAMPLING = 8.5e3, 2e5, 100.0
LATEST_SECOND = 1e11  # in the year 5138; Unix milliseconds passed it in 1973
UNIX_NANOSECONDS = 1e17  # no other unit gets this far

SAY_UNIT = "say what the stamps are with unit='s', 'ms', 'us' or 'ns'"
TOO_SLOW = (
    "time runs too far for a sensor's samples, which suggests a wrong unit: float stamps are "
    f"seconds and integers nanoseconds, unless you {SAY_UNIT}"
)
TOO_FAST = (
    "time is too fast for a sensor, which suggests a wrong unit: integer stamps are nanoseconds "
    f"and floats seconds, unless you {SAY_UNIT}"
)
TOO_LATE = f"time is too large to be seconds, which suggests a wrong unit: {SAY_UNIT}"
TOO_COARSE = (
    "time's type is too coarse to tell one sample from the next: keep the stamps as float64 or "
    "integers from their source, or subtract the first before narrowing them"
)
REPEATED = (
    "time repeats each stamp many times, as if it had been rounded or been float32: give each "
    f"sample its own stamp or, if these are meant, {SAY_UNIT}"
)
REASONS = "", TOO_SLOW, TOO_FAST, TOO_LATE, REPEATED
SOUND, SLOW, FAST, LATE, ROUNDED = range(len(REASONS))


def doubt(time: Array, origin: float, span: float, rate: float, motion: bool) -> int:
    """Which of `REASONS` says that stamps are not float seconds or integer nanoseconds.

    `span` is in seconds, so taken. Numba compiles this too, and is slow to compile strings.
    """
    count, whole = len(time), not isinstance(origin, float)
    if not 0 <= span < inf:
        return SOUND  # the kernel finds the disorder
    if not whole and abs(origin) > LATEST_SECOND:
        return LATE
    if count < FEWEST:
        return SOUND
    step, middle = span / (count - 1), count // 2
    repeats = time[middle] == time[middle + 1] or time[middle - 2] == time[middle - 1]
    if 1 / FASTEST_INTEGERS <= step <= SLOWEST_MOTION_STEP and not repeats:
        return SOUND
    slowest = max(SLOWEST_STEP, UPSAMPLING / rate)
    if motion:
        slowest = max(SLOWEST_MOTION_STEP, MOTION_UPSAMPLING / rate)
    fastest = 1 / max(FASTEST_INTEGERS if whole else FASTEST_FLOATS, DOWNSAMPLING * rate)
    if fastest <= step <= slowest and not repeats:
        return SOUND

    # Gaps raise the mean step and bursts lower the median, so the two must agree.
    steps, second = time[1:] - time[:-1], 1e9 if whole else 1.0
    moves = (steps > 0.0).sum()
    if (steps < 0.0).sum():
        return SOUND
    if moves * FEWEST < count and moves == (steps > FEWEST / rate * second).sum():
        return ROUNDED
    if step > slowest and 2 * (steps > slowest * second).sum() > moves:
        return SLOW
    return FAST if step < fastest and abs(origin) < UNIX_NANOSECONDS else SOUND


def too_coarse(first: float, last: float, count: int, precision: float) -> bool:
    """Whether floats of this relative precision round stamps by much of a step."""
    if count < 2 or not 0 <= last - first < inf or first == last == 0:
        return False
    spacing = precision * 2 ** np.floor(np.log2(max(abs(first), abs(last))))
    return spacing > (last - first) / (count - 1) / 2


def read(
    time: Any, rows: int, unit: str | None, rate: float, motion: bool = False
) -> tuple[Array, float]:
    """`time` as float64 or int64, and how many of the unit that a kernel assumes make one of its.

    Without a `unit`, stamps that seem to be in another than seconds or nanoseconds are refused.
    """
    given = time if type(time) is np.ndarray else check.convert(time, "time", "fiumM")
    time = check.stamps(given, rows)
    if unit is not None and not (isinstance(unit, str) and unit in UNITS):
        raise FastharError(f"unit must be one of {', '.join(map(repr, UNITS))}, not {unit!r}")
    if not len(time):
        return time, 1.0
    first, last = time.item(0), time.item(-1)
    if given is not time:
        if given.dtype.kind in "mM":
            if unit is not None:
                raise FastharError("time is of a type that has its own unit: leave unit= out")
            return time, 1.0
        narrow = given.dtype.kind == "f" and given.itemsize < 8
        if narrow and too_coarse(first, last, len(time), float(np.finfo(given.dtype).eps)):
            raise FastharError(f"{TOO_COARSE} (it is {given.dtype}, from {first} to {last})")
    assumed = 1e-9 if type(first) is int else 1.0
    if unit is not None:
        return time, float(f"{UNITS[unit] / assumed:.0e}")
    if reason := doubt(time, first, (last - first) * assumed, rate, motion):
        raise FastharError(f"{REASONS[reason]} (it has {len(time)} stamps, from {first} to {last})")
    return time, 1.0


def disorder(time: Array) -> FastharError:
    """The error for stamps that a kernel could not use."""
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

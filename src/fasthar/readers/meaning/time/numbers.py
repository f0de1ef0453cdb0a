"""Telling what a column of numbers counts time in, from all that is known of the table."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import FastharError
from ....recording import GRAVITY, quantile
from ...notes import Notes
from ...options import flag
from ...vocabulary.moments import EPOCH_YEARS, UNIX
from ...vocabulary.names import joined, time_unit
from ...vocabulary.units import ACC_UNITS, TIME_UNITS, USUAL_TIME_UNITS
from ..columns import Feed
from ..measures import measure
from .bursts import burst_limit
from .clocks import DAY, SECOND, Clock, DigitsClock, NumberClock

SLOWEST, FASTEST = 1 / 0.85, 850  # Hz; units are a thousand times apart, and so are these
ROUND_RATES = (12.5, 20, 25, 30, 32, 40, 50, 51.2, 52, 60, 64, 80, 100, 102.4, 104, 120, 128, 200)
USUAL = tuple(TIME_UNITS[unit] for unit in USUAL_TIME_UNITS)
UNUSUAL = (10**7, 10**5, 10**4, 100, 1e9 / 32768, 1e9 / 1024, 39_062.5, 25_000)  # ticks, in ns
NAMES = {tick: unit for unit, tick in TIME_UNITS.items()}


class WrongUnitError(FastharError):
    """A time column whose header names a unit that cannot be right."""


class Epoch(NamedTuple):
    tick: float
    origin: float = 0  # what the clock read at the start of 1970
    zero: datetime = UNIX.replace(tzinfo=UTC)


EPOCHS = (
    *map(Epoch, USUAL),
    Epoch(DAY, 25_569, UNIX),  # Excel
    Epoch(DAY, 719_529, UNIX),  # MATLAB
    Epoch(DAY, 0, UNIX),
    Epoch(100, 621_355_968 * 10**9, UNIX),  # .NET
    Epoch(100, 116_444_736 * 10**9),  # Windows
)


def typical_step(values: Array) -> float:
    """The mean step between rows outside gaps, which is right for batches and bursts too."""
    steps = np.abs(np.diff(values))
    moves = steps[steps > 0]
    if not len(moves):
        return 0.0
    limit = burst_limit(steps)
    return float(steps[steps <= 10 * quantile(moves[moves > limit])].mean())


def _spelled(tick: float) -> str:
    return NAMES.get(tick) or f"ticks of 1/{1e9 / tick:.6g} s"


def _swing(feed: Feed, rows: int) -> tuple[float, float]:
    """How much the acceleration's size swings, in m/s², and the share of that which is left in
    its means over so many rows."""
    own = measure(feed)
    if (
        feed.kind in ("gyro", "mag", "gravity")
        or own.stretches.shape[2] < 2 * rows
        or not own.swell
    ):
        return 0, 0
    lengths = np.linalg.norm(own.stretches, axis=0)
    sums = np.cumsum(lengths - lengths.mean(axis=1, keepdims=True), axis=1)
    slow = float(np.sqrt(np.mean((sums[:, rows:] - sums[:, :-rows]) ** 2))) / rows
    has_gravity = own.steady > 0.4 * own.size
    factor = GRAVITY / own.size if has_gravity else ACC_UNITS.get(feed.unit or "m/s2", 1.0)
    return own.swell * factor, slow / own.swell


def _is_too_smooth(feed: Feed, rate: float) -> bool:
    """A mean over half a second takes in a whole step, and so removes most of a body's swing."""
    swing, left = _swing(feed, max(round(rate / 2), 2)) if rate < 25 else (0, 0)
    return 0.6 < swing < 30 and left > 0.8


def _is_too_quick(feed: Feed, rate: float) -> bool:
    """A mean over a twentieth of a second keeps most of a body's swing, but not of a machine's."""
    swing, left = _swing(feed, round(rate / 20)) if rate > 200 else (0, 0)
    return swing > 1 and left < 0.3


def _remedy(step: float) -> str:
    rates = {unit: 1e9 / (step * tick) for unit, tick in TIME_UNITS.items()}
    unit = min(rates, key=lambda unit: abs(np.log(rates[unit] / 60)))
    example = f" ({unit} would give {rates[unit]:.4g} Hz)" if 5 < rates[unit] < 2100 else ""
    return (
        f"give {flag('time_unit')} as a unit{example} or as the ticks in 1 s, or if the rows are "
        f"evenly spaced, give {flag('rate')}"
    )


def _inferred(
    feed: Feed, name: str, values: Array, step: float, rate: float | None
) -> tuple[float, str]:
    """A tick's length, and the evidence for it. `rate` is the stated one, or another clock's."""

    def rate_of(tick: float) -> float:
        return 1e9 / (step * tick)

    is_whole, start = not (values % 1).any(), quantile(values)
    dated = [
        e.tick
        for e in EPOCHS
        if EPOCH_YEARS[0] < (start - e.origin) * e.tick / 1e9 < EPOCH_YEARS[1]
    ]
    if rate:
        for ticks, tolerance in ((dated, 0.25), (USUAL, 0.25), (UNUSUAL, 0.1)):
            for tick in sorted(ticks, key=lambda tick: abs(rate_of(tick) / rate - 1))[:1]:
                if abs(rate_of(tick) / rate - 1) < tolerance:
                    return tick, "its steps" if tick in USUAL else f"the rate of {rate:.4g} Hz"
    for tick in dated:
        if SLOWEST < rate_of(tick) < 10_000:
            return tick, "its steps"
    slow = [tick for tick in dated if 1 / 8 < rate_of(tick) <= SLOWEST]
    for tick in feed.table.facts.ticks or USUAL:
        if not SLOWEST < rate_of(tick) < FASTEST or (tick == 1 and step < 1e6):
            continue
        if slow and measure(feed).roughness > 1.2:  # a date at long steps, or days since a start
            break
        if feed.table.facts.ticks or not (is_whole and _is_too_smooth(feed, rate_of(tick))):
            return tick, "its steps"
        finer = [t for t in (tick // 10, 1e9 / 32768) if not _is_too_smooth(feed, rate_of(t))]
        finer = [t for t in finer if any(abs(rate_of(t) / one - 1) < 0.003 for one in ROUND_RATES)]
        if finer:
            return finer[0], f"the motion, which is too smooth for {_spelled(tick)}"
        raise FastharError(
            f"the time column {name!r} steps by {step:.4g}, and the motion is too smooth for that "
            f"to be {_spelled(tick)}: give {flag('time_unit')} as the ticks in 1 s, or give "
            f"{flag('rate')}"
        )
    if slow:
        return slow[0], "its steps"
    if rate and is_whole:
        return 1e9 / (step * rate), f"the rate of {rate:.4g} Hz"
    raise FastharError(
        f"the time column {name!r} steps by {step:.3g}, which suits no one unit: {_remedy(step)}"
    )


def _check_named(feed: Feed, name: str, unit: str, step: float) -> None:
    """A header's unit stands, unless the motion or a stated rate rules it out."""
    rate, stated = 1e9 / (step * TIME_UNITS[unit]), feed.table.facts.rate
    decades = abs(np.log10(rate / stated)) if stated else 0
    if decades > 0.5 and abs(decades - round(decades)) < 0.02:
        cause = f"its stated rate is {stated:g} Hz"
    elif rate > 20_000 or (rate < SLOWEST and _is_too_smooth(feed, rate)):
        cause = "that does not suit the motion"
    else:
        return
    raise WrongUnitError(
        f"the time column {name!r} is marked as {unit}, which gives {rate:.3g} Hz, but {cause}: "
        f"{_remedy(step)}"
    )


def _is_digits(feed: Feed, column: int, seconds: Array, tick: float) -> bool:
    """Whether the numbers are HHMMSS: they leap from 59 to 00, and are never 60 to 99."""

    def could_be(seconds: Array) -> bool:
        return bool(((seconds % 100 < 60) & (seconds % 1e4 < 6000) & (seconds < 24e4)).all())

    if "hhmmss" in joined(re.sub(r"\W", "", feed.table.header[column])):
        return True
    is_padded = any(re.match(r"0\d{5}", cell) for cell in feed.table.written(column)[:1])
    if not (len(seconds) and (is_padded or seconds[0] >= 1e4) and could_be(seconds)):
        return False
    start, seconds = seconds[0], seconds[:1]
    for block, _ in feed.table.blocks({column: np.float64}, Notes()):
        cells = block[column]
        seconds = np.append(seconds[-1:], cells[np.abs(cells) < 1e30] * (tick / SECOND))
        if not could_be(seconds) or ((seconds[:-1] % 100 >= 59) & (seconds[1:] % 100 < 1)).any():
            return could_be(seconds)
        if abs(seconds[-1] - start) > 1e3:
            break
    return False


def number_clock(
    feed: Feed, column: int, unit: str | float | None, rate: float | None, notes: Notes
) -> Clock:
    """`unit` is the user's: a name, or the ticks in 1 s."""
    table = feed.table
    name, cells = table.header[column] or f"column {column + 1}", table.sample(column)
    values = np.empty(0) if cells is None else cells[np.abs(cells) < 1e30]
    step, named = typical_step(values), time_unit(name)
    if cells is not None and len(values):  # only a packet's first row may have a stamp
        step *= len(values) / len(cells)
    elif cells is not None and len(cells):
        raise FastharError(f"the time column {name!r} is empty: give {flag('rate')}")
    if unit:
        tick = TIME_UNITS[unit] if isinstance(unit, str) else 1e9 / unit
        if step * tick > 600 * SECOND:
            raise FastharError(
                f"with that {flag('time_unit')}, the rows are {step * tick / 1e9:.4g} s apart"
            )
    elif named:
        tick = TIME_UNITS[named]
        if step:
            _check_named(feed, name, named, step)
    elif not step:
        size = abs(quantile(values)) if len(values) else 0
        tick = next((t for t in USUAL if size * t / 1e9 < EPOCH_YEARS[1]), 1)
    else:
        tick, evidence = _inferred(feed, name, values, step, rate)
        if _spelled(tick) != feed.usual_time_unit:
            notes.add(
                f"took the time to be in {_spelled(tick)}, from {evidence} (--time-unit overrides)"
            )
        if _is_too_quick(feed, 1e9 / (step * tick)):
            notes.add(
                f"at {1e9 / (step * tick):.4g} Hz the motion is quicker than a body's: unless the "
                "sensor was on a machine, give --time-unit as the ticks in 1 s"
            )
    tick = int(tick) if tick % 1 == 0 else tick
    is_whole = not (values % 1).any()
    # Whole numbers may turn fractional further down, which matters unless the unit is tiny.
    kind = np.int64 if is_whole and tick <= 1000 else np.float64
    if tick in (SECOND, 10**6) and _is_digits(feed, column, values * (tick / SECOND), tick):
        notes.add(f"took {name!r} to be the time of day, written as HHMMSS")
        return DigitsClock(column, kind, name, tick)
    start = quantile(values)
    for epoch in EPOCHS:
        if (
            epoch.tick == tick
            and EPOCH_YEARS[0] < (start - epoch.origin) * tick / 1e9 < EPOCH_YEARS[1]
        ):
            clock = NumberClock(column, kind, name, tick, epoch.origin)
            clock.zero, clock.is_local = epoch.zero, epoch.zero.tzinfo is None
            return clock
    clock = NumberClock(column, kind, name, tick)
    if is_whole and tick <= 10**6:
        clock.overflows = tuple(round(tick * (1 << bits)) for bits in (16, 24, 32))
    return clock

"""Choosing a sensor's clock among its table's time columns, its stated rate and its counter."""

import copy
import re
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import FastharError
from ....recording import quantile
from ...formats.tables import MISSING, Table
from ...notes import Notes
from ...options import Options, flag
from ...vocabulary.moments import UNIX, after
from ...vocabulary.names import is_counter, joined, kind_of, time_unit
from ..columns import Feed
from ..measures import measure
from ..unnamed import course
from .clocks import DAY, SECOND, Clock, FieldsClock, NumberClock, RowClock
from .fields import date_column, fields_clock
from .numbers import WrongUnitError, number_clock, typical_step

MOST = 6  # time columns that are weighed
DATE_AS_NUMBER = r"20[0-4]\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d(\d{3})?"
ROUNDED = (
    "a spreadsheet has damaged this file, rounding its stamps to a few digits that cannot be "
    "restored: use the app's original export, without saving it again"
)


class Trial(NamedTuple):
    """A clock, with the stamps that it gives the first rows and what it had to assume."""

    clock: Clock
    stamps: Array
    notes: Notes

    @classmethod
    def of(cls, clock: Clock, table: Table, notes: Notes) -> "Trial":
        block = table.first(clock.types) if clock.types else {}
        rows = len(next(iter(block.values()), ()))
        stamps = (
            copy.deepcopy(clock).stamps(block, rows, Notes()) if rows else np.zeros(0, np.int64)
        )
        if not isinstance(clock, RowClock):
            if 0.4 * rows < np.count_nonzero(stamps == MISSING) < rows - 2:
                clock.fills = True
                stamps = copy.deepcopy(clock).stamps(block, rows, Notes())
            step = typical_step(stamps[stamps != MISSING])
            clock.rate = 1e9 / step if step else 0.0
        return cls(clock, stamps, notes)

    @property
    def steps(self) -> Array:
        return np.diff(self.stamps[self.stamps != MISSING])

    @property
    def is_stuck(self) -> bool:
        return len(self.steps) > 1 and not self.steps.any()

    @property
    def is_coarse(self) -> bool:
        return bool(np.count_nonzero(self.steps) < len(self.steps) / 8)

    @property
    def jitter(self) -> float:
        """The usual error of a step, as a share of it."""
        return quantile(np.abs(self.steps * (self.clock.rate / 1e9) - 1), 0.75)


def _read(feed: Feed, column: int, unit: str | float | None, rate: float | None) -> Trial:
    table, notes = feed.table, Notes()
    written = table.written(column)
    if written and all(re.fullmatch(r"\d([.,]\d{1,7})?[eE]\+?(09|1\d)", cell) for cell in written):
        raise FastharError(ROUNDED)
    cells = table.sample(column)
    is_date = cells is not None and len(cells) and re.fullmatch(DATE_AS_NUMBER, f"{cells[0]:.0f}")
    if cells is None or (is_date and not unit and not time_unit(table.header[column])):
        from .dates import DateClock

        clock: Clock = DateClock(table, column, date_column(table, column), notes)
    else:
        clock = number_clock(feed, column, unit, rate, notes)
    return Trial.of(clock, table, notes)


def _columns(feed: Feed) -> list[int]:
    """Those named as time; or else a first one that rises steadily, such as a frame's index."""
    if feed.times or 0 in feed.columns:
        return feed.times[:MOST]
    name = feed.table.header[0]
    may_be_time = not (name and is_counter(name)) or name.lower().startswith(("unnamed", "index"))
    return [0] if may_be_time and course(feed.table, 0) == "rises" else []


def _trials(
    feed: Feed, options: Options, like: Clock | None
) -> tuple[list[Trial], list[FastharError]]:
    """Each column that can be read, likeliest first. Those whose unit is certain are read first,
    as their rate is evidence for the others'."""
    table, columns = feed.table, _columns(feed)
    trials: dict[int, Trial] = {}
    faults: dict[int, FastharError] = {}
    is_stated = len(options.columns or ()) % 3
    if not is_stated and (clock := fields_clock(table)):
        trials[-1] = Trial.of(clock, table, Notes())
        columns = [column for column in columns if column not in clock.types]
    numeric = [
        i for i in columns if (cells := table.sample(i)) is not None and np.isfinite(cells).any()
    ]
    rate = table.facts.rate
    for column in sorted(columns, key=lambda i: i in numeric and not time_unit(table.header[i])):
        unit = options.time_unit if column in numeric[:1] else None
        if like and like.tick and like.name == table.header[column] and like.zero is None:
            unit = unit or 1e9 / like.tick
        try:
            trials[column] = trial = _read(feed, column, unit, rate)
        except FastharError as error:
            faults[column] = error
            continue
        if (
            not rate
            and np.count_nonzero(trial.steps) > 4
            and (trial.clock.zero or column not in numeric or time_unit(table.header[column]))
        ):
            rate = trial.clock.rate
    order = [-1, *columns] if -1 in trials and not trials[-1].is_coarse else [*columns, -1]
    return [trials[i] for i in order if i in trials], [faults[i] for i in order if i in faults]


def _counter(table: Table) -> int | None:
    named = (i for i, name in enumerate(table.header) if is_counter(name) and (name or not i))
    return next((i for i in named if course(table, i) == "counts"), None)


def _by_rows(table: Table, rate: float) -> Trial:
    counter = _counter(table)
    name = "" if counter is None else table.header[counter] or "the first column"
    trial = Trial.of(RowClock(rate, counter, name), table, Notes())
    return trial._replace(stamps=trial.stamps if name else np.zeros(1, np.int64))


def _best(trials: list[Trial], stated: float | None, like: Clock | None, notes: Notes) -> Trial:
    """The first that is fine enough, unless the evidence is for another."""
    fine = [trial for trial in trials if not trial.is_coarse] or trials[:1]
    if kind_of(joined(fine[0].clock.name)):  # each sensor has a clock of its own
        return fine[0]
    if same := [trial for trial in fine if like and trial.clock.name == like.name]:
        return same[0]

    def agrees(trial: Trial, rate: float | None) -> bool:
        return bool(rate and abs(trial.clock.rate / rate - 1) < 0.03)

    fine = [trial for trial in fine if agrees(trial, stated)] or fine
    best = fine[0]
    if len(fine) > 1 and best.jitter > 0.3:  # stamps of receipt, beside the sensor's own
        best = next((t for t in fine if t.jitter < 0.1 and agrees(t, best.clock.rate)), best)
    for other in fine:
        if best.clock.rate and len(best.steps) > 100 and not agrees(other, best.clock.rate):
            notes.add(
                f"its clocks disagree: took {best.clock.name!r} ({best.clock.rate:.4g} Hz), not "
                f"{other.clock.name!r} ({other.clock.rate:.4g} Hz) (--columns overrides)"
            )
            break
    return best


def _set_start(best: Trial, trials: list[Trial], table: Table) -> None:
    """From the clock's own dates, from another column's, or from the lines above the header."""
    clock, facts = best.clock, table.facts
    known = np.flatnonzero(best.stamps != MISSING)
    if not len(known):
        return
    row, first = known[0], int(best.stamps[known[0]])
    if facts.clock_zero and (facts.device or not clock.zero) and not isinstance(clock, RowClock):
        clock.anchor = facts.clock_zero, 0
        return
    start, zone = facts.start, facts.zone
    for trial in [best, *sorted(trials, key=lambda trial: trial.is_coarse)]:
        if trial.clock.zero and row < len(trial.stamps) and trial.stamps[row] != MISSING:
            start, zone = after(trial.clock.zero, int(trial.stamps[row])), trial.clock.zone or zone
            break
    else:
        first *= not 0 <= first < 60 * SECOND  # a clock that starts at about 0 counts from it
    if start and clock.tick == DAY:  # a fraction of a day is seldom written to the microsecond
        start += timedelta(microseconds=round(start.microsecond, -3) - start.microsecond)
    if start and zone:
        start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    clock.anchor = (start, first) if start else None


def clock_of(feed: Feed, options: Options, notes: Notes, like: Clock | None = None) -> Clock:
    """`like` is the accelerometer's, which a sensor in another table has to stay aligned with."""
    table, stated = feed.table, feed.table.facts.rate
    if table.facts.device and not (options.rate or options.time_unit):
        clock = NumberClock(0, np.int64, table.header[0], 1)
        clock.anchor = table.facts.clock_zero or UNIX, 0
        return clock
    trials, faults = _trials(feed, options, like)
    moving = [trial for trial in trials if not trial.is_stuck]
    is_damaged = any(str(fault) == ROUNDED for fault in faults)
    if options.rate:
        best = _by_rows(table, options.rate)
        stamped = [trial.clock.rate for trial in moving if trial.clock.rate and not trial.is_coarse]
        if stamped and not any(0.9 < rate / options.rate < 1.1 for rate in stamped):
            notes.add(
                f"took the rows to be at {options.rate:g} Hz as told, though their stamps give "
                f"{stamped[0]:.4g} Hz: {flag('rate')} replaces the stamps, and does not resample"
            )
    elif is_damaged and measure(feed).size > 1e6:  # the values have lost their decimal marks too
        raise FastharError(ROUNDED)
    elif moving:
        best = _best(moving, stated, like, notes)
        if stated and best.clock.rate and not 2 / 3 < best.clock.rate / stated < 3 / 2:
            notes.add(
                f"its stamps give {best.clock.rate:.4g} Hz, though it states {stated:g} Hz: "
                "went by the stamps (--rate overrides)"
            )
    elif stated and not any(isinstance(fault, WrongUnitError) for fault in faults):
        lack = ", as its stamps cannot be used" if faults or trials else ""
        if table.preamble:
            notes.add(f"took the stated rate of {stated:g} Hz{lack} (--rate overrides)")
        best = _by_rows(table, stated)
    elif faults:
        raise faults[0]
    elif trials:
        raise FastharError(
            f"the time column {trials[0].clock.name!r} never advances (float32 cannot hold epoch "
            f"time): mend it, or give {flag('rate')}"
        )
    else:
        raise FastharError(
            f"has no time column: give the sampling rate with {flag('rate')}, "
            f"or name the column with {flag('columns')}"
        )
    if not (feed.times or isinstance(best.clock, RowClock | FieldsClock)):
        notes.add(f"took {best.clock.name!r} to be the time, as it rises (--columns overrides)")
    for text in best.notes.texts():
        notes.add(text)
    _set_start(best, trials, table)
    return best.clock

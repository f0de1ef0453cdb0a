"""Turning a table's rows into stamps, in whole nanoseconds, a block at a time."""

from abc import ABC, abstractmethod
from datetime import datetime, tzinfo

import numpy as np

from ....arrays import Array
from ...formats.tables import MISSING, Block, Types
from ...notes import Notes
from ...vocabulary.moments import UNIX

SECOND, HOUR, DAY = 10**9, 3600 * 10**9, 86_400 * 10**9
REACH = 1 << 62  # ns; stamps beyond it are unreadable, so that differences cannot overflow
CLOCK_CHANGE = (
    "the clock jumps by an hour {n} time(s), on the hour, as for summer time: closed the jump"
)


def scaled(cells: Array, factor: float) -> Array:
    """Numbers of ticks, each `factor` ns long, as ns."""
    reach = REACH // factor
    low, high = (cells.min(), cells.max()) if len(cells) else (0, 0)
    if not -reach < low <= high < reach:
        sound = (cells > -reach) & (cells < reach)
        return np.where(sound, scaled(np.where(sound, cells, 0), factor), MISSING)
    if isinstance(factor, int) and cells.dtype == np.int64:
        return cells * factor if factor > 1 else cells
    if not isinstance(factor, int) or max(-low, high) * factor < 1 << 50:
        stamps = cells * factor
        return np.rint(stamps, out=stamps).astype(np.int64)
    # Whole and fractional parts are scaled apart, or epoch seconds would lose 200 ns more.
    whole = np.floor(cells)
    return whole.astype(np.int64) * factor + np.rint((cells - whole) * factor).astype(np.int64)


class Clock(ABC):
    """Reads the blocks of one table, in order.

    Attributes:
        types: The columns that it reads.
        name: Theirs, for messages.
        zero: The wall-clock time of stamp 0, if its own cells tell.
        anchor: A wall-clock time and its stamp, from anything that the table tells.
        zone: The one that local stamps are said to be in.
        rate: Samples per second in the first rows.
        tick: The length of the column's unit in ns, if it holds numbers.
        period: After which the stamps start again, as a time of day does.
        overflows: The spans of the registers that the stamps may have been counted in.
        is_local: Whether the stamps follow the local time, into and out of summer time.
        fills: Whether a row without a stamp is in the packet of the last row that has one.
    """

    def __init__(self, types: Types, name: str) -> None:
        self.types, self.name = types, name
        self.zero: datetime | None = None
        self.anchor: tuple[datetime, int] | None = None
        self.zone: tzinfo | None = None
        self.rate, self.tick, self.period = 0.0, 0.0, 0
        self.overflows: tuple[int, ...] = ()
        self.is_local = self.fills = False
        self._last: int | None = None  # as written
        self._shift = 0

    @abstractmethod
    def _written(self, block: Block, rows: int) -> Array:
        """The stamps as they stand in the block, with MISSING for a bad cell."""

    def stamps(self, block: Block, rows: int, notes: Notes) -> Array:
        stamps = self._written(block, rows)
        if not (self.fills or self.period or self.overflows or self.is_local):
            return stamps
        known = stamps != MISSING
        if self.fills:
            latest = np.maximum.accumulate(np.where(known, np.arange(rows), -1))
            stamps = np.append(stamps, MISSING if self._last is None else self._last)[latest]
            known = stamps != MISSING
        if known.any():
            stamps = stamps.copy()
            stamps[known] = self._running_on(stamps[known], notes)
        return stamps

    def _running_on(self, stamps: Array, notes: Notes) -> Array:
        """Without the jumps that are the clock's, and not time's."""
        steps = np.diff(stamps, prepend=stamps[0] if self._last is None else self._last)
        self._last = int(stamps[-1])
        places = np.flatnonzero(np.abs(steps) > 10 * SECOND)
        if len(places):
            steps, jumps = steps[places], np.zeros(len(stamps), np.int64)
            if self.period:
                jumps[places] = np.rint(steps / self.period).astype(np.int64) * self.period
            changes = (HOUR, -HOUR) if self.is_local else ()
            for jump in (*changes, *(-span for span in self.overflows)):
                fits = (steps >= jump) & (steps <= jump + SECOND)
                if jump in changes:
                    fits &= stamps[places] % HOUR < SECOND
                    notes.count(CLOCK_CHANGE, np.count_nonzero(fits))
                jumps[places[fits]] = jump
            stamps = stamps - np.cumsum(jumps) - self._shift
            self._shift += int(jumps.sum())
            return stamps
        return stamps - self._shift


class RowClock(Clock):
    """Rows at a steady rate. A column that counts them shows where some were lost."""

    def __init__(self, rate: float, counter: int | None, name: str) -> None:
        super().__init__({} if counter is None else {counter: np.float64}, name)
        self.rate, self._counter = rate, counter
        self._rows, self._count = 0, np.nan

    def stamps(self, block: Block, rows: int, notes: Notes) -> Array:
        before, stamps = self._rows, self._written(block, rows)
        lost = self._rows - before - rows
        notes.count(f"left room for {{n}} row(s) that {self.name} shows were lost", lost)
        return stamps

    def _written(self, block: Block, rows: int) -> Array:
        advance = np.ones(rows)
        if self._counter is not None and rows:
            counts = np.append(self._count, block[self._counter])
            counts[~(np.abs(counts) < 1e15)] = np.nan
            steps, self._count = np.diff(counts), counts[-1]
            # It wraps at a power of two. If it does anything else odd, the row is just the next.
            span = 2 ** np.ceil(np.log2(np.fmax(counts[:-1], 0) + 1))
            wrapped = np.where((span >= 128) & (steps + span < span / 8), steps + span, 1)
            advance = np.where(steps < 0, wrapped, steps)
            is_stray = (steps[:-1] + steps[1:] == 2) & (steps[1:] != 1)  # there, and back again
            advance[~(advance >= 1) | np.append(is_stray, False) | np.append(False, is_stray)] = 1
        places = self._rows - 1 + np.cumsum(advance)
        self._rows += advance.sum()
        return scaled(places, 1e9 / self.rate)


class NumberClock(Clock):
    """A column of ticks, counted from `origin`."""

    def __init__(self, column: int, kind: type, name: str, tick: float, origin: float = 0) -> None:
        super().__init__({column: kind}, name)
        self.tick, self._column, self._origin = tick, column, origin

    def _written(self, block: Block, rows: int) -> Array:
        cells = block[self._column]
        if self._origin:
            cells = np.where(cells > 0, cells - self._origin, MISSING)
        return scaled(cells, self.tick)


class DigitsClock(NumberClock):
    """The time of day as the number HHMMSS, with a fraction or with further digits."""

    def __init__(self, column: int, kind: type, name: str, tick: float) -> None:
        super().__init__(column, kind, name, tick)
        self.period, self.is_local = DAY, True

    def _written(self, block: Block, rows: int) -> Array:
        stamps = super()._written(block, rows)
        whole = stamps // SECOND
        return np.where(
            stamps < 0, MISSING, stamps - (whole // 100 * 40 + whole // 10_000 * 2400) * SECOND
        )


class FieldsClock(Clock):
    """A column for each part of the time, such as seconds and nanoseconds, or year to second.

    Args:
        ticks: The length in ns of each column's unit.
        calendar: The columns of the year, the month and the day, if there are any.
    """

    def __init__(self, ticks: dict[int, int], calendar: list[int], name: str) -> None:
        super().__init__(dict.fromkeys([*ticks, *calendar], np.float64), name)
        self._ticks, self._calendar = ticks, calendar
        if calendar:
            self.zero = UNIX
        elif HOUR in ticks.values():
            self.period = DAY

    def _written(self, block: Block, rows: int) -> Array:
        parts = [scaled(block[column], tick) for column, tick in self._ticks.items()]
        if self._calendar:
            year, month, day = (block[column] for column in self._calendar)
            sound = (np.abs(year % 2000 - 50) <= 50) & (np.abs(month - 6) <= 6) & (np.abs(day) < 32)
            months = np.where(sound, (year % 2000 + 30) * 12 + month - 1, 0).astype("M8[M]")
            days = months.astype("M8[D]").astype(np.int64) + day - 1
            parts.append(scaled(np.where(sound, days, np.nan), DAY))
        stamps = np.sum(parts, axis=0)
        return np.where(
            (np.min(parts, axis=0) >= 0) & (stamps >= 0) & (stamps < REACH), stamps, MISSING
        )

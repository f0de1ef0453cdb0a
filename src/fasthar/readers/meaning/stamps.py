"""Reading a time column of any unit or spelling as whole nanoseconds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import FastharError
from ...recording import quantile
from ..formats.tables import MISSING, Table
from ..notes import Notes
from ..options import flag
from . import columns
from .columns import Feed
from .inference import measure
from .units import TIME_UNITS, USUAL_TIME_UNITS

REACH = 1 << 62  # ns; stamps beyond it are unreadable, so that differences cannot overflow
EPOCH_YEARS = (1.1e9, 2.3e9)  # 2004 to 2042, in seconds
ROUNDED = (
    "a spreadsheet has damaged this file, rounding its stamps to a few digits that cannot be "
    "restored: use the app's original export, without saving it again"
)


@dataclass(frozen=True)
class Timing:
    """How a feed's rows get their stamps.

    Attributes:
        column, kind: The column to read and its type, or None where rows are counted.
        convert: From that column's cells, or the rows' numbers, to ns with null for a bad cell.
        wall_clock: The wall-clock time of a stamp, if the stamps tell it.
    """

    column: int | None
    kind: type
    nanoseconds: Callable[[Any], Array]
    wall_clock: Callable[[int], datetime | None] = lambda stamp: None


def _scaled(factor: float) -> Callable[[Array], Array]:
    def convert(cells: Array) -> Array:
        reach = REACH // factor
        low, high = (cells.min(), cells.max()) if len(cells) else (0, 0)
        if not -reach < low <= high < reach:
            sound = (cells > -reach) & (cells < reach)
            return np.where(sound, convert(np.where(sound, cells, 0)), MISSING)
        if isinstance(factor, int) and cells.dtype == np.int64:
            return cells * factor if factor > 1 else cells
        if not isinstance(factor, int) or max(-low, high) * factor < 1 << 50:
            scaled = cells * factor
            return np.rint(scaled, out=scaled).astype(np.int64)
        # Whole and fractional parts are scaled apart, or epoch seconds would lose 200 ns more.
        whole = np.floor(cells)
        return whole.astype(np.int64) * factor + np.rint((cells - whole) * factor).astype(np.int64)

    return convert


def _epoch(stamp: int) -> datetime | None:
    is_epoch = EPOCH_YEARS[0] < stamp / 1e9 < EPOCH_YEARS[1]
    return datetime.fromtimestamp(stamp / 1e9, UTC) if is_epoch else None


def _typical_step(values: Array) -> float:
    """The mean step between rows outside gaps, which is right for batched stamps too."""
    steps = np.abs(np.diff(values))
    moves = steps[steps > 0]
    return float(steps[steps <= 10 * quantile(moves)].mean()) if len(moves) else 0.0


def _infer_unit(name: str, start: float, step: float) -> str:
    """Units are a thousand times apart, and so are the slowest and fastest rates of phones."""
    scales = [(unit, TIME_UNITS[unit]) for unit in USUAL_TIME_UNITS]
    for unit, ns in scales:
        if EPOCH_YEARS[0] < start * ns / 1e9 < EPOCH_YEARS[1] and 1e-4 < step * ns / 1e9 < 8:
            return unit
    for unit, ns in scales:
        if 1 / 850 < step * ns / 1e9 < 0.85 and not (unit == "ns" and step < 1e6):
            return unit
    raise FastharError(
        f"the time column {name!r} steps by {step:.3g}, which suits no one unit: state it with "
        f"{flag('time_unit')}, or if the column only counts rows, give {flag('rate')}"
    )


def _is_rounded(table: Table, column: int) -> bool:
    """Whether a spreadsheet has cut epoch stamps to a few digits, as in 1.68235E+18."""
    cells = table.written(column)
    return bool(cells) and all(re.fullmatch(r"\d([.,]\d{1,7})?[eE]\+?(09|1\d)", c) for c in cells)


def _of_column(feed: Feed, column: int, unit: str | None, notes: Notes) -> Timing:
    table = feed.table
    name, cells = table.header[column] or f"column {column + 1}", table.sample(column)
    if cells is None:
        from .dates import DateReader

        dates = DateReader(name, table.first({column: str})[column], notes)
        return Timing(column, str, dates.stamps, dates.wall_clock)
    values = cells[np.abs(cells) < 1e30]
    step = _typical_step(values)
    if len(values) > 2 and not step:
        raise FastharError(
            f"the time column {name!r} never advances (float32 cannot hold epoch time): "
            f"mend it, or give {flag('rate')}"
        )
    unit = unit or columns.time_unit(name)
    if unit is None and len(values) < 2:
        unit = "s" if abs(values.sum()) < EPOCH_YEARS[1] else "ns"
    elif unit is None:
        unit = _infer_unit(name, float(quantile(values)), step)
        if unit != feed.usual_time_unit:
            notes.add(f"took the time to be in {unit}, from its steps (--time-unit overrides)")
    # Whole numbers may turn fractional further down, which matters unless the unit is tiny.
    exact = not (values % 1).any() and unit in ("us", "ns")
    return Timing(column, np.int64 if exact else np.float64, _scaled(TIME_UNITS[unit]), _epoch)


def timing(feed: Feed, unit: str | None, rate: float | None, notes: Notes) -> Timing:
    """From `rate` if there is one; otherwise the best column that can be read."""
    if rate:
        return Timing(None, np.int64, _scaled(1e9 / rate))
    faults, coarse = [], []
    for column in feed.times:
        if _is_rounded(feed.table, column):
            if measure(feed).size > 1e6:  # the values have lost their decimal marks as well
                raise FastharError(ROUNDED)
            faults.append(FastharError(ROUNDED))
            continue
        try:
            found = _of_column(feed, column, unit, notes)
        except FastharError as error:
            faults.append(error)
            continue
        # A clock in whole seconds is a last resort, where a finer column may follow.
        stamps = feed.table.written(column)
        if not stamps or len(set(stamps)) > len(stamps) / 8:
            return found
        coarse.append(found)
    if coarse:
        return coarse[0]
    if faults:
        raise faults[0]
    raise FastharError(
        f"has no time column: give the sampling rate with {flag('rate')}, "
        f"or name the column with {flag('columns')}"
    )

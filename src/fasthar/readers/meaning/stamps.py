"""Reading a time column of any unit or spelling as whole nanoseconds."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import polars as pl

from ...arrays import Array
from ...errors import FastharError
from ..formats.delimited import DelimitedTable
from ..formats.tables import Table
from ..notes import Notes
from ..options import flag
from . import columns
from .columns import Feed
from .dates import DateReader
from .inference import measure
from .units import TIME_UNITS, USUAL_TIME_UNITS

MISSING = np.iinfo(np.int64).min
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
    kind: type[pl.DataType]
    convert: Callable[[pl.Series], pl.Series]
    wall_clock: Callable[[int], datetime | None] = lambda stamp: None

    def nanoseconds(self, cells: pl.Series) -> Array:
        stamps = self.convert(cells).fill_null(MISSING).to_numpy()
        if len(stamps) and not -REACH < stamps.min() <= stamps.max() < REACH:
            return np.where((stamps > -REACH) & (stamps < REACH), stamps, MISSING)
        return stamps


def _scaled(factor: float) -> Callable[[pl.Series], pl.Series]:
    def convert(cells: pl.Series) -> pl.Series:
        if cells.dtype.is_integer() and isinstance(factor, int):
            fits = cells.is_between(-REACH // factor, REACH // factor)
            return (cells if fits.all() else cells.set(~fits.fill_null(False), None)) * factor
        # Whole and fractional parts are scaled apart, or epoch seconds would lose 200 ns more.
        values = cells.cast(pl.Float64).to_numpy()
        with np.errstate(all="ignore"):
            bad = ~(np.abs(values * factor) < REACH)
            if not isinstance(factor, int):
                return pl.Series(np.where(bad, MISSING, np.rint(values * factor).astype(np.int64)))
            whole = np.floor(values)
            stamps = whole.astype(np.int64) * factor + np.rint((values - whole) * factor).astype(
                np.int64
            )
        stamps[bad] = MISSING
        return pl.Series(stamps)

    return convert


def _epoch(stamp: int) -> datetime | None:
    is_epoch = EPOCH_YEARS[0] < stamp / 1e9 < EPOCH_YEARS[1]
    return datetime.fromtimestamp(stamp / 1e9, UTC) if is_epoch else None


def _typical_step(values: Array) -> float:
    """The mean step between rows outside gaps, which is right for batched stamps too."""
    steps = np.abs(np.diff(values))
    moves = steps[steps > 0]
    return float(steps[steps <= 10 * np.median(moves)].mean()) if len(moves) else 0.0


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
    if not isinstance(table, DelimitedTable):
        return False
    cells = table.raw_sample(column).drop_nulls()
    return len(cells) > 0 and cells.str.contains(r"^\d([.,]\d{1,7})?[eE]\+?(09|1\d)$").all()


def _of_column(feed: Feed, column: int, unit: str | None, notes: Notes) -> Timing:
    table = feed.table
    name, cells = table.header[column] or f"column {column + 1}", table.sample(column)
    if cells.dtype == pl.String or cells.dtype.is_temporal():
        dates = DateReader(name, cells, notes)
        return Timing(column, pl.String, dates.nanoseconds, dates.wall_clock)
    if not cells.dtype.is_numeric():
        raise FastharError(f"the time column {name!r} holds no numbers or dates")
    values = cells.cast(pl.Float64).to_numpy()
    values = values[np.abs(values) < 1e30]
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
        unit = _infer_unit(name, float(np.median(values)), step)
        if unit != feed.usual_time_unit:
            notes.add(f"took the time to be in {unit}, from its steps (--time-unit overrides)")
    # Whole numbers may turn fractional further down, which matters unless the unit is tiny.
    exact = cells.dtype.is_integer() and unit in ("us", "ns")
    return Timing(column, pl.Int64 if exact else pl.Float64, _scaled(TIME_UNITS[unit]), _epoch)


def timing(feed: Feed, unit: str | None, rate: float | None, notes: Notes) -> Timing:
    """From `rate` if there is one; otherwise the best column that can be read."""
    if rate:
        return Timing(None, pl.Int64, _scaled(1e9 / rate))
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
        stamps = feed.table.sample(column)
        if stamps.n_unique() > len(stamps) / 8:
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

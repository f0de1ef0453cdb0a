"""Time columns that hold dates and clock times."""

import re
from collections import Counter
from datetime import UTC, datetime, tzinfo

import numpy as np
import polars as pl

from ....arrays import Array
from ....errors import FastharError
from ...formats.tables import MISSING, Block, Table
from ...notes import Notes
from ...options import flag
from ...vocabulary.moments import STAMP, UNIX, WITHOUT_COLONS, day_of, spellings, zone_of
from .clocks import DAY, HOUR, REACH, SECOND, Clock

FRACTION = re.compile(r":\d\d:\d\d[.,:](\d{1,9})(?!\d)")


def _number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)


def _time_of_day(parts: pl.DataFrame, pads: bool) -> pl.Series:
    """In ns, less the offset of its zone. With `pads`, the fraction is whole milliseconds."""
    half = pl.col("half").str.to_lowercase().str.head(1)
    by_half = _number("hour") % 12 + 12 * (half == "p").cast(pl.Int64)
    hour = pl.when(half.is_null()).then(_number("hour")).otherwise(by_half)
    east = pl.when(pl.col("east") == "-").then(-1).otherwise(1)
    offset = east * (60 * _number("zone_hour") + _number("zone_minute"))
    digits = pl.col("fraction").str.pad_start(3 * pads, "0").str.pad_end(9, "0")
    fraction = digits.str.head(9).cast(pl.Int64, strict=False)
    seconds = 60 * (60 * hour + _number("minute") - offset) + pl.col("second").cast(
        pl.Int64, strict=False
    )
    return parts.select(seconds * SECOND + fraction.fill_null(0)).to_series()


class DateClock(Clock):
    """Dates, or times of day that may have their date in another column."""

    def __init__(self, table: Table, column: int, date_column: int | None, notes: Notes) -> None:
        columns = [column] if date_column is None else [column, date_column]
        super().__init__(
            dict.fromkeys(columns, str), table.header[column] or f"column {column + 1}"
        )
        self._columns = columns
        self._spellings: list[str] = []
        self._days: dict[str, int | None] = {}
        self._previous: tuple[str, int] | None = None
        block = table.first(self.types)
        cells = block.get(column, pl.Series([], dtype=pl.String))
        if cells.dtype == pl.Datetime:
            zone = cells.dtype.time_zone
            self.zero = UNIX.replace(tzinfo=UTC).astimezone(zone_of(zone) or UTC) if zone else UNIX
            self.is_local = not zone
        elif not cells.dtype.is_temporal():
            self._learn(block, table.facts.day_first, notes)

    def _learn(self, block: Block, day_first: bool | None, notes: Notes) -> None:
        cells = block[self._columns[0]].cast(pl.String, strict=False) if block else pl.Series([""])
        self._has_colons = cells.str.contains(":").any()
        # 10:15:00:20 is 20 ms where the digits after a third colon vary in number.
        millis = cells.str.extract(r"\d:\d\d?:\d\d?:(\d+)").drop_nulls()
        self._pads = millis.str.len_chars().n_unique() > 1
        parts = self._parts(block).drop_nulls("second") if block else pl.DataFrame()
        if len(parts) <= cells.count() / 2:
            example = cells.drop_nulls()[:1].to_list()
            raise FastharError(
                f"the time column {self.name!r} holds neither numbers nor clock times, but "
                f"{str(example)[1:-1][:60] or 'nothing'}: name another with {flag('columns')}, "
                f"or give {flag('rate')}"
            )
        dates = [
            date for date, count in Counter(parts["date"]).most_common(9) if count > len(parts) / 50
        ]
        dates = dates or [parts["date"][0]]
        self._spellings = spellings(dates, day_first) or spellings(dates[:1], day_first)
        first = parts.row(0, named=True)
        self.is_local = not first["east"]
        # Beside a date, two numbers are the hour and the minute, as a spreadsheet leaves them.
        is_minutes = self._spellings and not (first["hour"] or first["fraction"] or first["east"])
        self._scale = 60 if is_minutes else 1
        if not self._spellings:
            self.period = DAY if parts["hour"].count() else HOUR
            if dates[0].strip():
                notes.add(
                    f"the date {dates[0][:40]!r} is not understood: used only the time of day"
                )
        elif len({day_of(first["date"], one) for one in self._spellings}) > 1:
            notes.add(
                f"the date {dates[0].strip()[:40]!r} is ambiguous, so the start is not known: to "
                "settle it, add a first line such as 'date format dd/mm/yyyy'"
            )
        else:
            self.zero = self._zero(zone_of(first["zone"]), zone_of(first["region"] or ""))

    def _zero(self, offset: tzinfo | None, region: tzinfo | None) -> datetime:
        if self.is_local:
            self.zone = offset or region
            return UNIX
        return UNIX.replace(tzinfo=UTC).astimezone(region or offset or UTC)

    def _parts(self, block: Block) -> pl.DataFrame:
        cells, *dates = (block[i].cast(pl.String, strict=False) for i in self._columns)
        if not self._has_colons:
            cells = cells.str.replace(WITHOUT_COLONS, "${1} ${2}:${3}:${4}.${5}0")
        parts = cells.str.extract_groups(STAMP).struct.unnest()
        date = dates[0].str.strip_chars() if dates else pl.col("date")
        return parts.with_columns(
            pl.concat_str(date, pl.col("year"), separator=" ", ignore_nulls=True).alias("date"),
        )

    def _day(self, date: str) -> int | None:
        """Where day and month could be either way round, time passes by the fewest days."""
        days = {one: day for one in self._spellings if (day := day_of(date, one))}
        if not days:
            return None
        number = (min(days.values()) - UNIX.date()).days
        if len(self._spellings) > 1 and self._previous:
            before, base = self._previous
            pairs = ((day, day_of(before, one)) for one, day in days.items())
            passed = [(day - earlier).days for day, earlier in pairs if earlier]
            number = base + min(passed, key=lambda n: (n < 0, abs(n)), default=0)
        self._previous = date, number
        return number if abs(number) < 50_000 else None

    def _parsed(self, block: Block) -> pl.Series:
        parts = self._parts(block)
        stamps = _time_of_day(parts, self._pads) * self._scale
        if not self._spellings:
            return stamps
        dates = parts["date"].drop_nulls().unique(maintain_order=True)
        self._days = {d: self._days[d] if d in self._days else self._day(d) for d in dates}
        days = parts["date"].replace_strict(self._days, default=None, return_dtype=pl.Int64)
        return stamps + days * DAY

    def _parsed_by_second(self, cells: pl.Series) -> pl.Series | None:
        """The same, many times faster, where every stamp has its fraction in the same place:
        the rest of a stamp then changes only once a second."""
        found = FRACTION.search(cells[0] or "") if len(cells) and not self._pads else None
        if not found or cells.str.len_bytes().n_unique() > 1:
            return None
        start, end = found.span(1)
        fraction = cells.str.slice(start, end - start).cast(pl.UInt32, strict=False)
        whole = cells.str.slice(0, start) + "0" + cells.str.slice(end)
        runs = whole.rle_id()
        seconds = whole.filter(runs.is_first_distinct())
        if (
            fraction.has_nulls()
            or not seconds.str.slice(0, start + 2).str.contains(r":\d\d[.,:]0\D?$").all()
        ):
            return None
        stamps = self._parsed({self._columns[0]: seconds}).gather(runs)
        return stamps + fraction.cast(pl.Int64) * 10 ** (9 - end + start)

    def _written(self, block: Block, rows: int) -> Array:
        cells = block[self._columns[0]]
        if cells.dtype == pl.Duration:
            stamps = cells.dt.total_nanoseconds()
        elif cells.dtype.is_temporal():
            stamps = cells.cast(pl.Int64) if cells.dtype == pl.Time else cells.dt.epoch("ns")
        else:
            is_one_text = cells.dtype == pl.String and len(self._columns) == 1
            stamps = self._parsed_by_second(cells) if is_one_text else None
            stamps = self._parsed(block) if stamps is None else stamps
        written = stamps.fill_null(MISSING).to_numpy()
        return np.where((written > -REACH) & (written < REACH), written, MISSING)

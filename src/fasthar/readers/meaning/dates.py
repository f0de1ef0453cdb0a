"""Time columns that hold dates and clock times."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

from ...arrays import Array
from ...errors import FastharError
from ..formats.tables import MISSING
from ..notes import Notes
from ..options import flag

SECOND, DAY = 10**9, 86_400 * 10**9
UNIX = datetime(1970, 1, 1)
# The hour may be unpadded or left out, and a colon may stand before the milliseconds.
STAMP = (
    r"(?i)^\s*(?<date>.*?)[\sT_,]*(?:(?<hour>\d{1,2}):)?(?<minute>\d{1,2}):(?<second>\d\d?)"
    r"(?:[.,:](?<fraction>\d+))?\s*(?<half>[ap]\.?m\.?)?\s*"
    r"(?<zone>(?:z|utc|gmt)?(?:(?<east>[-+])(?<zone_hour>\d\d?):?(?<zone_minute>\d\d)?)?)\s*$"
)
UNAMBIGUOUS = (
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d-%b-%Y", "%d %b %Y", "%d %B %Y",
    "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%a, %d %b %Y",
)  # fmt: skip
DAY_OR_MONTH_FIRST = ("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y")


def _day(text: str, spelling: str) -> int | None:
    try:
        days = (datetime.strptime(text, spelling) - UNIX).days
    except ValueError:
        return None
    return days if abs(days) < 50_000 else None


class DateReader:
    """Reads a column block by block, carrying the day over midnight where there is no date."""

    def __init__(self, name: str, sample: pl.Series, notes: Notes) -> None:
        self._spelling: str | None = None
        self._last: int | None = None
        self._dated = sample.dtype == pl.Datetime
        self._zoned = bool(getattr(sample.dtype, "time_zone", None))
        if sample.dtype != pl.String:
            return
        parts = self._parts(sample).drop_nulls("second")
        if len(parts) <= sample.count() / 2:
            example = sample.drop_nulls()[:1].to_list()
            raise FastharError(
                f"the time column {name!r} holds neither numbers nor clock times, but "
                f"{str(example)[1:-1][:60] or 'nothing'}: name another with {flag('columns')}, "
                f"or give {flag('rate')}"
            )
        date = parts["date"].mode().sort()[0]
        fitting = [s for s in UNAMBIGUOUS if _day(date, s) is not None][:1] or [
            s for s in DAY_OR_MONTH_FIRST if _day(date, s) is not None
        ]
        if len(fitting) == 1:
            self._spelling, self._dated = fitting[0], True
        elif date:
            notes.add(f"the date {date[:40]!r} is ambiguous, so only the time of day was used")
        self._zoned = bool(parts["zone"][0])
        self._period = DAY if parts["hour"].count() else 3600 * SECOND

    @staticmethod
    def _parts(cells: pl.Series) -> pl.DataFrame:
        return cells.str.extract_groups(STAMP).struct.unnest()

    def stamps(self, cells: pl.Series) -> Array:
        return self._nanoseconds(cells).fill_null(MISSING).to_numpy()

    def _nanoseconds(self, cells: pl.Series) -> pl.Series:
        if cells.dtype == pl.Duration:
            return cells.dt.total_nanoseconds()
        if cells.dtype != pl.String:
            return cells.cast(pl.Int64) if cells.dtype == pl.Time else cells.dt.epoch("ns")
        parts = self._parts(cells)

        def number(name: str) -> pl.Expr:
            return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)

        half = pl.col("half").str.to_lowercase().str.head(1)
        by_half = number("hour") % 12 + 12 * (half == "p").cast(pl.Int64)
        hour = pl.when(half.is_null()).then(number("hour")).otherwise(by_half)
        east = pl.when(pl.col("east") == "-").then(-1).otherwise(1)
        minutes = (
            60 * hour + number("minute") - east * (60 * number("zone_hour") + number("zone_minute"))
        )
        fraction = pl.col("fraction").str.pad_end(9, "0").str.head(9).cast(pl.Int64, strict=False)
        second = pl.col("second").cast(pl.Int64, strict=False)
        clock = parts.select((60 * minutes + second) * SECOND + fraction.fill_null(0)).to_series()
        if self._spelling is None:
            return self._unwrapped(clock)
        days = {text: _day(text, self._spelling) for text in parts["date"].drop_nulls().unique()}
        return clock + parts["date"].replace_strict(days, default=None, return_dtype=pl.Int64) * DAY

    def _unwrapped(self, clock: pl.Series) -> pl.Series:
        known = clock.is_not_null().arg_true()
        if not len(known):
            return clock
        values = clock.drop_nulls().to_numpy()
        values = np.concatenate([values[:1] if self._last is None else [self._last], values])
        values = np.unwrap(values, period=self._period)[1:]
        self._last = int(values[-1])
        return clock.scatter(known, values)

    def wall_clock(self, stamp: int) -> datetime | None:
        moment = UNIX + timedelta(microseconds=stamp // 1000)
        return moment.replace(tzinfo=UTC if self._zoned else None) if self._dated else None

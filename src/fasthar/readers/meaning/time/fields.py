"""Recognising a time that is spread over several columns."""

import re
from datetime import UTC

import numpy as np

from ...formats.tables import Table
from ...vocabulary.moments import EPOCH_YEARS, UNIX, spellings
from ...vocabulary.names import is_time
from .clocks import HOUR, SECOND, Clock, FieldsClock

FIELDS = {
    "year": r"years?|yyyy",
    "month": r"months?",
    "day": r"day|dd",
    "hour": r"hours?|hh|hr",
    "minute": r"minutes?|mins?",
    "second": r"seconds?|secs?|ss",
    "milli": r"milli(s|secs?|seconds?)?|ms|msecs?",
    "micro": r"micro(s|secs?|seconds?)?|us|usecs?",
    "nano": r"nano(s|secs?|seconds?)?|ns|nsecs?",
}
TICKS = {
    "hour": HOUR,
    "minute": 60 * SECOND,
    "second": SECOND,
    "milli": 10**6,
    "micro": 1000,
    "nano": 1,
}
FIELD = re.compile(rf"(?i)(.*[\W_]|)(?:{'|'.join(f'(?P<{k}>{v})' for k, v in FIELDS.items())})\s*")


def fields_clock(table: Table) -> Clock | None:
    """For hours, minutes and seconds, or for whole seconds beside their fraction."""
    groups: dict[str, dict[str, int]] = {}
    for i, name in enumerate(table.header):
        if (found := FIELD.fullmatch(name[:200])) and found.lastgroup:
            groups.setdefault(found[1].lower(), {}).setdefault(found.lastgroup, i)
    for prefix, fields in groups.items():
        if "second" not in fields or len(fields) < 2:
            continue
        cells = {field: table.sample(column) for field, column in fields.items()}
        numbers = {f: one for f, one in cells.items() if one is not None and np.isfinite(one).any()}
        seconds = numbers.get("second")
        if seconds is None:
            continue
        finer = [
            f for f in ("milli", "micro", "nano") if f in numbers and not (seconds % 1 > 0).any()
        ]
        finer = [f for f in finer if np.nanmax(numbers[f]) * TICKS[f] < SECOND][:1]
        coarser = ["hour", "minute"] if {"hour", "minute"} <= numbers.keys() else []
        if not (finer or coarser):
            continue
        is_dated = coarser and {"year", "month", "day"} <= numbers.keys()
        ticks = {fields[field]: TICKS[field] for field in (*coarser, "second", *finer)}
        calendar = [fields[field] for field in ("year", "month", "day")] if is_dated else []
        clock = FieldsClock(ticks, calendar, ", ".join(table.header[i] for i in ticks))
        if EPOCH_YEARS[0] < np.nanmax(seconds) < EPOCH_YEARS[1] or (is_dated and "utc" in prefix):
            clock.zero = UNIX.replace(tzinfo=UTC)
        clock.is_local = bool(coarser) and "utc" not in prefix
        return clock
    return None


def date_column(table: Table, column: int) -> int | None:
    """The column that has the dates, for one that has only times of day."""
    if not any(re.match(r"\d\d?:\d\d", cell) for cell in table.written(column)[:3]):
        return None
    others = (
        i for i, name in enumerate(table.header) if is_time(name) or name.lower() in ("", "day")
    )
    return next(
        (i for i in others if (cells := table.written(i)[:1]) and spellings(cells, None)), None
    )

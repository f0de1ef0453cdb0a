"""Timelines as the content of result files."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..text import printable
from .predictions import Prediction
from .timeline import TIMES, Timeline, clock_of, columns_of, periods, text_tables, with_fields
from .timeline.wall_clock import WallClock

if TYPE_CHECKING:
    import polars

BLOCK = 4096  # rows that are Python objects at a time
COLUMNS = ("start", "end", "activity", "confidence")
DECIMALS = {"confidence": 4, "cadence": 1}  # and 3 for other numbers
ENDINGS = {"table": ".txt", "csv": ".csv", "json": ".json", "parquet": ".parquet"}


class Form(NamedTuple):
    """What a result holds, as the flags of `fasthar classify` say."""

    format: str = "table"
    windows: bool = False
    clock: bool = False
    steps: bool = False
    summary: str | None = None  # a period
    timezone: str | None = None


class Sheet(NamedTuple):
    columns: dict[str, Array]
    clock: WallClock

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Rounded, with ISO 8601 times, and None for what is not known."""
        for i in range(0, len(self.columns["start"]), BLOCK):
            cells = [self._cells(name, one[i : i + BLOCK]) for name, one in self.columns.items()]
            yield from zip(*cells, strict=True)

    def _cells(self, name: str, column: Array) -> list[Any]:
        if name in TIMES:
            times = map(self.clock.local, column.tolist())
            return [time and time.isoformat(timespec="milliseconds") for time in times]
        if column.dtype.kind != "f":
            return column.tolist()
        decimals = DECIMALS.get(name, 3)
        return [round(value, decimals) if value == value else None for value in column.tolist()]


def sheet(timeline: Timeline, form: Form) -> Sheet:
    """A summary always has the columns of times, so that those of a study are alike."""
    clock = clock_of(timeline, form.timezone)
    if not form.summary:
        return Sheet(
            columns_of(timeline, form.windows, form.steps, clock if form.clock else None), clock
        )
    edges, figures = periods(timeline, form.summary, clock)
    times = edges if clock.is_whole else edges * np.nan
    limits = {
        "start": edges[:-1],
        "end": edges[1:],
        "start_time": times[:-1],
        "end_time": times[1:],
    }
    return Sheet(limits | figures, clock)


def clock_notes(timeline: Timeline, form: Form) -> list[str]:
    """Why the wall clock that `form` asks for is not there."""
    if not (form.clock or form.summary) or clock_of(timeline).is_whole:
        return []
    cause = "its clock restarts" if timeline.started else "the file does not tell the time of day"
    return [f"{cause}, so {'periods count from the start' if form.summary else 'times are blank'}"]


def row(prediction: Prediction) -> tuple[float, float, str, float]:
    start, end = round(prediction.start, 3), round(prediction.end, 3)
    return start, end, prediction.activity, round(prediction.confidence, 4)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and (
        cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    )
    return f"'{cell}" if is_formula else cell


def to_csv(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_inert, line) for line in chain([header], lines))
    return text.getvalue()


def _json_list(found: Sheet) -> str:
    """As `json.dumps` indents a list of objects inside another, without making them."""
    keys = (json.dumps(name).replace("%", "%%") for name in found.columns)
    template = "    {\n" + ",\n".join(f"      {key}: %s" for key in keys) + "\n    }"
    items = ",\n".join(template % tuple(map(json.dumps, cells)) for cells in found.rows())
    return f"[\n{items}\n  ]" if items else "[]"


def _as_json(timeline: Timeline, form: Form) -> str:
    head = {
        "source": timeline.source,
        "started": timeline.started and timeline.started.isoformat(),
        "totals": {name: round(seconds, 3) for name, seconds in timeline.totals.items()},
        "notes": list(timeline.notes),
        "steps": len(timeline.steps),
    }
    lists = {"periods": form} if form.summary else {"bouts": form._replace(windows=False)}
    lists |= {"windows": form} if form.windows else {}
    rest = "".join(
        f',\n  "{key}": {_json_list(sheet(timeline, one))}' for key, one in lists.items()
    )
    return json.dumps(head, indent=2).removesuffix("\n}") + rest + "\n}"


def as_text(timelines: Sequence[Timeline], form: Form, several: bool, brief: bool = False) -> str:
    """With `several`, each part says which recording it is from. With `brief`, the table of a long
    recording lists periods in place of bouts."""
    if form.format == "json":
        documents = ",\n".join(_as_json(timeline, form) for timeline in timelines)
        return ("[\n  " + documents.replace("\n", "\n  ") + "\n]" if several else documents) + "\n"
    if form.format == "csv":
        sheets = [sheet(timeline, form) for timeline in timelines]
        names = [(timeline.source,) * several for timeline in timelines]
        lines = (
            name + cells for name, one in zip(names, sheets, strict=True) for cells in one.rows()
        )
        return to_csv(["file"] * several + list(sheets[0].columns), lines)
    parts = []
    for timeline in timelines:
        period = form.summary or (
            text_tables.period_for(timeline) if brief and not form.windows else None
        )
        found = sheet(timeline, form._replace(summary=period))
        listed = (text_tables.periods if period else text_tables.predictions)(*found)
        parts.append(
            f"{printable(timeline.source)}\n" * several
            + f"{listed}\n{text_tables.totals(timeline)}"
        )
    return "\n".join(parts)


def as_frame(timeline: Timeline, form: Form) -> "polars.DataFrame":
    if form.summary:
        return timeline.summary(form.summary, timezone=form.timezone)
    if form.timezone:
        timeline = with_fields(timeline, started=clock_of(timeline, form.timezone).started)
    return timeline.to_polars(windows=form.windows, steps=form.steps)


def as_file(timeline: Timeline, form: Form) -> bytes:
    if form.format != "parquet":
        return as_text([timeline], form, several=False).encode(errors="replace")
    content = io.BytesIO()
    as_frame(timeline, form).write_parquet(content)
    return content.getvalue()

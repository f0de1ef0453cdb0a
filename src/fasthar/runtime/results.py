"""Timelines as the content of result files."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from ..text import clock, printable, table
from .predictions import Prediction
from .timeline import Timeline, as_arrays

BLOCK = 4096  # rows
COLUMNS = ("start", "end", "activity", "confidence")
ENDINGS = {"table": ".txt", "csv": ".csv", "json": ".json", "parquet": ".parquet"}


def row(prediction: Prediction) -> tuple[float, float, str, float]:
    start, end = round(prediction.start, 3), round(prediction.end, 3)
    return start, end, prediction.activity, round(prediction.confidence, 4)


def _rows(timeline: Timeline, windows: bool) -> Iterator[tuple[float, float, str, float]]:
    """As `row`, a block at a time."""
    found = as_arrays(timeline, windows)
    columns = found.start, found.end, found.labels, found.confidence
    for i in range(0, len(found), BLOCK):
        start, end, names, sure = (column[i : i + BLOCK].tolist() for column in columns)
        start, end = (map(round, times, repeat(3)) for times in (start, end))
        yield from zip(start, end, names, map(round, sure, repeat(4)), strict=True)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and (
        cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    )
    return f"'{cell}" if is_formula else cell


def to_csv(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(_inert, line) for line in chain([header], lines)
    )
    return text.getvalue()


def _as_dict(timeline: Timeline, windows: bool) -> dict[str, Any]:
    document: dict[str, Any] = {
        "source": timeline.source,
        "started": timeline.started and timeline.started.isoformat(),
        "totals": {name: round(seconds, 3) for name, seconds in timeline.totals.items()},
        "notes": list(timeline.notes),
    }
    for key in ("bouts", "windows") if windows else ("bouts",):
        document[key] = [
            dict(zip(COLUMNS, r, strict=True)) for r in _rows(timeline, key != "bouts")
        ]
    return document


def _as_table(timeline: Timeline, windows: bool) -> str:
    lines = [
        (clock(a), clock(b), name, f"{sure:.2f}") for a, b, name, sure in _rows(timeline, windows)
    ]
    bouts = as_arrays(timeline, windows=False)
    whole = (bouts.end - bouts.start).sum()
    shares = [
        (name, clock(spent), f"{spent / whole:.0%}") for name, spent in timeline.totals.items()
    ]
    listed = table([">start", ">end", "activity", ">confidence"], lines)
    return f"{listed}\n{table(['activity', '>time', '>share'], shares)}"


def as_text(timelines: Sequence[Timeline], format: str, windows: bool, several: bool) -> str:
    """With `several`, each part says which recording it is from."""
    if format == "json":
        documents = [_as_dict(timeline, windows) for timeline in timelines]
        return json.dumps(documents if several else documents[0], indent=2) + "\n"
    if format == "csv":
        lines = ((one.source,) * several + r for one in timelines for r in _rows(one, windows))
        return to_csv(("file",) * several + COLUMNS, lines)
    return "\n".join(
        f"{printable(t.source)}\n" * several + _as_table(t, windows) for t in timelines
    )


def as_file(timeline: Timeline, format: str, windows: bool) -> bytes:
    if format != "parquet":
        return as_text([timeline], format, windows, several=False).encode(errors="replace")
    content = io.BytesIO()
    timeline.to_polars(windows=windows).write_parquet(content)
    return content.getvalue()

"""The labels of a long recording: a table of start, end and label, or its app's annotations."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FastharError, MissingFileError
from ..recording import Recording
from .base import UNLABELLED, Spans, table

COLUMNS = ("start", "end", "label")
CLOSING = ("", "end", "stop")  # annotations that end an activity and begin none


class Interval(NamedTuple):
    row: str  # for messages
    start: Any
    end: Any
    label: str
    file: str
    person: str


def _rows(labels: Any) -> list[Mapping[Any, Any]]:
    if isinstance(labels, str | os.PathLike):
        path = Path(labels).expanduser()
        if not path.is_file():
            raise MissingFileError(f"{labels}: no such table of labels")
        with path.open("rb") as file:
            separator = max(",;\t", key=file.readline().decode(errors="replace").count)
        labels = table(path, separator=separator, infer_schema_length=0)
        if separator == ";":  # as spreadsheets write it where the decimal mark is a comma
            times = (labels[name] for name in labels.columns if name.strip().lower() in COLUMNS[:2])
            labels = labels.with_columns(cells.str.replace(",", ".") for cells in times)
    if hasattr(labels, "to_dicts"):  # polars
        return labels.to_dicts()
    if hasattr(labels, "to_dict"):  # pandas
        return labels.to_dict("records")
    try:
        if isinstance(labels, Mapping):
            rows = zip(*labels.values(), strict=True)
            return [dict(zip(labels, row, strict=True)) for row in rows]
        return [r if isinstance(r, Mapping) else dict(zip(COLUMNS, r, strict=True)) for r in labels]
    except (TypeError, ValueError):
        raise FastharError("labels must be a table, or rows of (start, end, label)") from None


def _text(cell: Any) -> str:
    return "" if cell is None or cell != cell else str(cell).strip()


def intervals(labels: Any) -> list[Interval]:
    """The rows of a CSV file, a frame, a dict of columns or a list. The label may be called
    `activity`, as in the output of `classify`."""
    name = os.fsdecode(labels) if isinstance(labels, str | os.PathLike) else "labels"
    found = []
    for number, cells in enumerate(_rows(labels), 1):
        row = {str(key).strip().lower(): cell for key, cell in cells.items()}
        if "activity" in row:
            row.setdefault("label", row["activity"])
        if not row.keys() >= set(COLUMNS):
            raise FastharError(
                f"{name}: needs the columns start, end and label, and has {', '.join(row)}"
            )
        if any(map(_text, row.values())):
            texts = (_text(row.get(key)) for key in ("label", "file", "person"))
            found.append(Interval(f"{name}, row {number}", row["start"], row["end"], *texts))
    if not found:
        raise FastharError(f"{name}: has no rows")
    return found


def _seconds(cell: Any, recording: Recording, row: str) -> float:
    if found := re.fullmatch(
        r"(?:(\d+):)?(\d+):([0-5]\d\.\d)", _text(cell)
    ):  # as `classify` prints
        return 3600 * int(found[1] or 0) + 60 * int(found[2]) + float(found[3])
    try:
        if math.isfinite(float(cell)):
            return float(cell)
    except (TypeError, ValueError):
        pass
    try:
        moment = cell if isinstance(cell, datetime) else datetime.fromisoformat(_text(cell))
    except ValueError:
        raise FastharError(
            f"{row}: {_text(cell)!r} is neither a number of seconds nor an ISO date and time"
        ) from None
    started = recording.started
    if started is None:
        raise FastharError(f"{row}: has dates, and {recording.source} has none: give seconds")
    if (moment.tzinfo is None) != (started.tzinfo is None):
        raise FastharError(
            f"{row}: must have a time zone if and only if the recording has one, "
            f"and that starts at {started.isoformat()}"
        )
    return (moment - started).total_seconds()


def spans_of_intervals(rows: Iterable[Interval], recording: Recording) -> Spans:
    """What no row covers is unlabelled."""
    first, last = recording.acc.time[[0, -1]].tolist() if len(recording.acc) else (0, 0)
    timed = [
        (_seconds(row.start, recording, row.row), _seconds(row.end, recording, row.row), row)
        for row in rows
    ]
    spans, reached, before = [(-math.inf, UNLABELLED)], -math.inf, None
    for start, end, row in sorted(timed, key=lambda one: one[:2]):
        if end <= start:
            raise FastharError(f"{row.row}: does not end after it starts")
        if start > last or end < first:
            raise FastharError(
                f"{row.row}: {start:g} to {end:g} s is outside {recording.source}, which runs from "
                f"{first:g} to {last:g} s"
            )
        if before and start < reached - 1e-6 and row.label != before.label:
            raise FastharError(f"{row.row}: overlaps {before.row}, which has another label")
        if start <= reached:
            spans.pop()
        spans += [(max(start, reached), row.label), (max(end, reached), UNLABELLED)]
        reached, before = max(end, reached), row
    return tuple(spans)


def spans_of_annotations(annotations: Sequence[tuple[float, str]]) -> Spans:
    """Each names the activity from then until the next."""
    labels = ((time, text.strip()) for time, text in annotations)
    return (
        (-math.inf, UNLABELLED),
        *((time, UNLABELLED if text.lower() in CLOSING else text) for time, text in labels),
    )

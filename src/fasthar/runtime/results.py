"""A timeline as the text of a result file."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from .timeline import Prediction, Timeline

COLUMNS = ("start", "end", "activity", "confidence")


def row(prediction: Prediction) -> tuple[float, float, str, float]:
    start, end = round(prediction.start, 3), round(prediction.end, 3)
    return start, end, prediction.activity, round(prediction.confidence, 4)


def rows(timeline: Timeline, windows: bool) -> list[tuple[float, float, str, float]]:
    return [row(one) for one in (timeline.windows if windows else timeline.bouts)]


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula or str(cell).startswith(("\t", "\r")) else cell


def to_csv(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(inert, line) for line in [header, *lines])
    return text.getvalue()


def to_dict(timeline: Timeline, windows: bool) -> dict[str, Any]:
    document: dict[str, Any] = {
        "source": timeline.source,
        "started": timeline.started and timeline.started.isoformat(),
        "totals": {name: round(seconds, 3) for name, seconds in timeline.totals.items()},
        "notes": list(timeline.notes),
    }
    for key in ("bouts", "windows") if windows else ("bouts",):
        document[key] = [dict(zip(COLUMNS, r, strict=True)) for r in rows(timeline, key != "bouts")]
    return document

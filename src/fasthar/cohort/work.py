"""One recording's work, as it runs in any process."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import FastharError
from ..readers import Options
from ..runtime import results
from ..runtime.batch import classify_source
from ..runtime.model import opened
from ..runtime.timeline import Timeline


class Order(NamedTuple):
    """What is the same for every recording. It holds the model, so workers need no copy."""

    model: bytes
    options: Options
    format: str | None  # of a result file, or None to get the timeline itself
    windows: bool


class Outcome(NamedTuple):
    facts: dict[str, Any]  # for the summary: an error, or the start, totals and notes
    content: bytes = b""
    timeline: Timeline | None = None

    @classmethod
    def failure(cls, error: str) -> "Outcome":
        return cls({"error": error})


def process(path: str, name: str, order: Order) -> Outcome:
    """Reads `path`, and calls it `name`. It writes nothing, so it is safe to run twice."""
    try:
        timeline = classify_source(path, opened(order.model), order.options)
    except FastharError as error:
        return Outcome.failure(str(error).removeprefix(f"{path}: "))
    timeline = replace(timeline, source=name)
    started = timeline.started and timeline.started.isoformat()
    facts = {"started": started, "totals": timeline.totals, "notes": list(timeline.notes)}
    if order.format is None:
        return Outcome(facts, timeline=timeline)
    return Outcome(facts, results.as_file(timeline, order.format, order.windows))

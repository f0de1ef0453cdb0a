"""One recording's work, as it runs in any process."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from ..errors import FastharError
from ..readers import NoMotionError, Options
from ..runtime import results
from ..runtime.batch import Job, classify_source
from ..runtime.model import opened
from ..runtime.timeline import Timeline, wear, with_fields


class Order(NamedTuple):
    """What is the same for every recording. It holds the model, so workers need no copy."""

    model: bytes
    options: Options
    form: results.Form
    calibrate: bool = False
    as_file: bool = True  # or else the timeline itself comes back


class Outcome(NamedTuple):
    """Of one recording: its result, or an error, or why it turned out not to be a recording."""

    facts: dict[str, Any]  # for the summary: an error, or the start, totals, notes and so on
    content: bytes = b""
    timeline: Timeline | None = None
    skipped: str | None = None
    periods: bytes = b""  # its part of the study's long table, as CSV

    @classmethod
    def failure(cls, error: str) -> "Outcome":
        return cls({"error": error})

    @classmethod
    def fatal(cls) -> "Outcome":
        return cls.failure("each worker that took it died, perhaps for lack of memory")


Outcomes = Generator[tuple[str, Outcome], None, None]  # by name, each once, in any order


def one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".splitlines()[0]


def process(path: str, name: str, order: Order) -> Outcome:
    """Reads `path`, and calls it `name`. It writes nothing, so it is safe to run twice."""
    try:
        return _classified(path, name, order)
    except FastharError as error:
        cause = str(error).removeprefix(f"{path}: ")
        is_other = isinstance(error, NoMotionError)
        return Outcome({}, skipped=cause) if is_other else Outcome.failure(cause)
    except Exception as error:  # whatever one recording brings about, the others go on
        return Outcome.failure(f"failed with {one_line(error)}")


def _classified(path: str, name: str, order: Order) -> Outcome:
    form, model = order.form, opened(order.model)
    found = classify_source(
        path, model, order.options, job=Job(calibrate=order.calibrate, probabilities=False)
    )
    notes = (*found.notes, *results.clock_notes(found, form))
    timeline = with_fields(found, source=name, notes=notes)
    facts = {
        "started": timeline.started and timeline.started.isoformat(),
        "totals": timeline.totals,
        "notes": list(notes),
        "steps": len(timeline.steps),
        "wear_seconds": round(wear(timeline)[0], 3),
    }
    if not order.as_file:
        return Outcome(facts, timeline=timeline)
    periods = results.as_text([timeline], form._replace(format="csv"), True) if form.summary else ""
    content = results.as_file(timeline, form._replace(summary=None))
    return Outcome(facts, content, periods=periods.encode(errors="replace"))


def in_this_process(names: Sequence[str], order: Order) -> Outcomes:
    for name in names:
        yield name, process(name, name, order)

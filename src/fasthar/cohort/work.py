"""One recording's work, as it runs in any process."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from ..errors import FastharError
from ..readers import NoMotionError, Options
from ..runtime import results
from ..runtime.batch import classify_source
from ..runtime.model import opened
from ..runtime.timeline import Timeline, renamed


class Order(NamedTuple):
    """What is the same for every recording. It holds the model, so workers need no copy."""

    model: bytes
    options: Options
    format: str | None  # of a result file, or None to get the timeline itself
    windows: bool


class Outcome(NamedTuple):
    """Of one recording: its result, or an error, or why it turned out not to be a recording."""

    facts: dict[str, Any]  # for the summary: an error, or the start, totals and notes
    content: bytes = b""
    timeline: Timeline | None = None
    skipped: str | None = None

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
    timeline = renamed(classify_source(path, opened(order.model), order.options), name)
    started = timeline.started and timeline.started.isoformat()
    facts = {"started": started, "totals": timeline.totals, "notes": list(timeline.notes)}
    if order.format is None:
        return Outcome(facts, timeline=timeline)
    return Outcome(facts, results.as_file(timeline, order.format, order.windows))


def in_this_process(names: Sequence[str], order: Order) -> Outcomes:
    for name in names:
        yield name, process(name, name, order)

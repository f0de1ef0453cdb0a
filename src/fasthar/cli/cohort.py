"""`fasthar classify` for many recordings. It is imported only when there are many."""

import signal
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ..cohort.cluster import on_dask
from ..cohort.folder import ResultFolder, write_long_table
from ..cohort.processes import in_processes
from ..cohort.work import Order, Outcome, Outcomes, in_this_process
from ..errors import FastharError
from ..files import replacing
from ..runtime import results
from ..runtime.metadata import UNKNOWN
from ..runtime.model import opened
from ..runtime.timeline import Timeline
from .console import progress_bar, report

SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def _interruptible() -> Iterator[list[int]]:
    """Makes SIGTERM unwind as Ctrl-C does, and lists what came. A second signal kills at once."""
    caught: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        caught.append(number)
        for one in before:
            signal.signal(one, signal.SIG_DFL)
        raise KeyboardInterrupt

    before = {one: signal.getsignal(one) for one in SIGNALS}
    before = {one: handler for one, handler in before.items() if handler != signal.SIG_IGN}
    try:
        for one in before:
            signal.signal(one, interrupt)
        yield caught
    finally:
        for one, handler in before.items():
            signal.signal(one, handler)


def _start(names: Sequence[str], order: Order, jobs: int, scheduler: str | None) -> Outcomes:
    if scheduler:
        return on_dask(names, order, scheduler, lambda text: report(f"note: {text}"))
    return in_this_process(names, order) if jobs == 1 else in_processes(names, order, jobs)


def _tell(name: str, outcome: Outcome) -> str:
    """Say what needs saying about a recording, and give the word that it is counted under."""
    if outcome.skipped:
        report(f"note: skipped {name}: {outcome.skipped}")
        return "skipped"
    if "error" in outcome.facts:
        report(f"error: {name}: {outcome.facts['error']}")
        return "failed"
    for note in outcome.timeline.notes if outcome.timeline else ():
        report(f"note: {name}: {note}")
    return "classified"


def _write_together(timelines: list[Timeline], form: results.Form, output: Path | None) -> None:
    if output and form.format == "parquet":
        text = results.as_text(timelines, form._replace(format="csv"), several=True)
        write_long_table([text.encode(errors="replace")], output, parquet=True)
    elif output:
        with replacing(output) as draft:
            draft.write_bytes(results.as_text(timelines, form, True).encode(errors="replace"))
    else:
        print(results.as_text(timelines, form, several=True, brief=True), end="")


def classify_many(
    places: dict[str, Path], order: Order, output: Path | None, jobs: int, scheduler: str | None
) -> int:
    """The exit status. A bad recording is reported, and the others go on. Unless the order is
    `as_file`, the results come together: in the one file `output`, or on the screen."""
    store = ResultFolder(output, places, order) if output and order.as_file else None
    names = store.unfinished() if store else list(places)
    counts = Counter(classified=len(places) - len(names), failed=0)
    if counts["classified"]:
        report(f"note: {counts['classified']} of {len(places)} recordings are done already")

    def how_to_resume() -> str:
        saved = f"; {counts['classified']} of {len(places)} are saved: run again to resume"
        return saved if store and counts["classified"] else ""

    timelines = {}
    outcomes = _start(names, order, jobs, scheduler)
    with _interruptible() as signals:
        try:
            with progress_bar(f"{len(names)} recordings") as progress, closing(outcomes):
                for done, (name, outcome) in enumerate(outcomes, 1):
                    if signals:  # a library has turned the interrupt into an error of its own
                        raise KeyboardInterrupt
                    if store:
                        store.add(name, outcome)
                    elif outcome.timeline:
                        timelines[name] = outcome.timeline
                    counts[_tell(name, outcome)] += 1
                    progress(done / len(names))
        except KeyboardInterrupt:
            report(f"interrupted{how_to_resume()}")
            return 128 + (signals or SIGNALS)[0]
        except FastharError as error:
            raise FastharError(f"{error}{how_to_resume()}") from error
    if counts["skipped"] == len(places):
        raise FastharError("none of the files holds motion")
    if store:
        store.summarise(list(dict.fromkeys([*opened(order.model).metadata.classes, UNKNOWN])))
        tally = ", ".join(f"{count} {word}" for word, count in counts.items())
        report(f"{tally}; notes are in {store.summary}")
    elif timelines:
        ordered = [timelines[name] for name in places if name in timelines]
        _write_together(ordered, order.form, output)
    return min(counts["failed"], 1)

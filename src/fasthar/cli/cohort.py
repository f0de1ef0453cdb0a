"""`fasthar classify` for many recordings. It is imported only when there are many."""

from pathlib import Path

from ..cohort import executors
from ..cohort.folder import ResultFolder
from ..cohort.work import Order
from ..runtime import results
from ..runtime.metadata import UNKNOWN
from ..runtime.model import opened
from .console import progress_bar, report


def classify_many(
    places: dict[str, Path], order: Order, output: Path | None, jobs: int, scheduler: str | None
) -> int:
    """The exit status. A bad recording is reported, and the others go on."""
    store = output and ResultFolder(output, places, order)
    names = store.unfinished() if store else list(places)
    if len(names) < len(places):
        report(f"note: {len(places) - len(names)} of {len(places)} recordings are done already")
    work = order if store else order._replace(format=None)
    if scheduler:
        outcomes = executors.on_dask(names, work, scheduler, lambda text: report(f"note: {text}"))
    else:
        outcomes = (
            executors.here(names, work) if jobs == 1 else executors.in_processes(names, work, jobs)
        )
    timelines, failures = {}, 0
    with progress_bar(f"{len(names)} recordings") as progress:
        for done, (name, outcome) in enumerate(outcomes, 1):
            if "error" in outcome.facts:
                report(f"error: {name}: {outcome.facts['error']}")
                failures += 1
            if store:
                store.add(name, outcome)
            elif outcome.timeline:
                timelines[name] = outcome.timeline
                for note in outcome.timeline.notes:
                    report(f"note: {name}: {note}")
            progress(done / len(names))
    if store:
        store.summarise(list(dict.fromkeys([*opened(order.model).metadata.classes, UNKNOWN])))
        report(
            f"{len(places) - failures} classified, {failures} failed; notes are in {store.summary}"
        )
    elif timelines:
        ordered = [timelines[name] for name in places if name in timelines]
        print(results.as_text(ordered, str(order.format), order.windows, several=True), end="")
    return min(failures, 1)

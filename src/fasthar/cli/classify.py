"""`fasthar classify`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from . import flags
from .console import progress_bar, report

if TYPE_CHECKING:
    from ..cohort.work import Order

MANY = "Many recordings"


def classify(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="PATH",
            help="Exports as files, folders or zips, or folders of them; - is standard input.",
        ),
    ],
    model: flags.Model = None,
    windows: Annotated[bool, typer.Option("--windows", help="List windows, not bouts.")] = False,
    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        typer.Option(help="By default a table; with -o, what its name ends in, or else csv."),
    ] = None,
    destination: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A file to write; for many recordings, a folder."
        ),
    ] = None,
    plot: flags.Plot = None,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", min=1, help="Processes to use.", rich_help_panel=MANY)
    ] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask cluster to use.", rich_help_panel=MANY),
    ] = None,
    columns: flags.Columns = None,
    time_unit: flags.TimeUnit = None,
    acc_unit: flags.AccUnit = None,
    gyro_unit: flags.GyroUnit = None,
    rate: flags.Rate = None,
    sign: flags.Sign = None,
    gravity: flags.Gravity = None,
) -> None:
    """Find the activities in recordings."""
    from ..cohort import folder
    from ..cohort.safety import protect
    from ..cohort.work import Order
    from ..readers import Options
    from ..runtime.model import load, locate
    from ..runtime.results import ENDINGS

    output = Path(destination) if destination else None
    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    load(model)  # a bad model is one error, not one for each recording
    if format == "parquet" and not output:
        raise FastharError("--format parquet needs -o, as it is not text")
    by_ending = {ending: name for name, ending in ENDINGS.items()}
    chosen = format or (by_ending.get(output.suffix.lower(), "csv") if output else "table")
    order = Order(locate(model).read_bytes(), options, chosen, windows)
    places = folder.expand(paths)
    is_folder = output and (output.is_dir() or (list(places) != paths and not output.suffix))
    is_folder = is_folder or str(destination).endswith(("/", os.sep))
    many = len(places) > 1 or scheduler or is_folder
    written = [path for path in (output, plot) if path]
    protect([*places, locate(model)], written)
    if output and many and output.suffix.lower() in by_ending and not is_folder:
        raise FastharError(f"{output}: many recordings need a folder, not the name of a file")
    if output and not many and (output.suffix.lower().startswith(".xls") or output == plot):
        raise FastharError(f"{output}: results are written as {', '.join(by_ending)}")
    if not many:
        _one(next(iter(places)), order, output, plot)
    elif plot:
        raise FastharError("--plot draws one recording: name it alone, and -o a file if any")
    elif "-" in places:
        raise FastharError("standard input cannot be one of many recordings")
    else:
        raise typer.Exit(_many(places, order, output, jobs, scheduler))


def _one(path: str, order: "Order", output: Path | None, plot: Path | None) -> None:
    from ..runtime import results
    from ..runtime.batch import classify_source
    from ..runtime.model import opened

    for target in filter(None, (output, plot)):
        check_writable(target)
    with progress_bar(path) as progress:
        if plot:
            require("plot", "matplotlib")
            from ..plots import classify_and_draw

            timeline = classify_and_draw(path, opened(order.model), order.options, progress, plot)
        else:
            timeline = classify_source(path, opened(order.model), order.options, progress)
    for note in timeline.notes:
        report(f"note: {note}")
    if output:
        with replacing(output) as draft:
            draft.write_bytes(results.as_file(timeline, str(order.format), order.windows))
    else:
        print(results.as_text([timeline], str(order.format), order.windows, False), end="")


def _many(
    places: dict[str, Path], order: "Order", output: Path | None, jobs: int, scheduler: str | None
) -> int:
    """The exit status. A bad recording is reported, and the others go on."""
    from ..cohort import executors
    from ..cohort.folder import ResultFolder
    from ..runtime import results
    from ..runtime.metadata import UNKNOWN
    from ..runtime.model import opened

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

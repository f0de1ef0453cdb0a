"""`fasthar classify`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from ..paths import expand, protect
from . import flags
from .console import progress_bar, report

if TYPE_CHECKING:
    from ..readers import Options
    from ..runtime.batch import Job
    from ..runtime.model import Model
    from ..runtime.results import Form

DAYS, MANY = "Steps and days", "Many recordings"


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
    summary: Annotated[
        str | None,
        typer.Option(
            metavar="PERIOD",
            help="List what each period came to, not bouts: 1m, 15m, 1h, 1d...",
            rich_help_panel=DAYS,
        ),
    ] = None,
    clock: Annotated[
        bool, typer.Option("--clock", help="Add the time of day.", rich_help_panel=DAYS)
    ] = False,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE",
            help="Such as Europe/Berlin or +05:30; by default the file's own.",
            rich_help_panel=DAYS,
        ),
    ] = None,
    steps: Annotated[
        bool,
        typer.Option("--steps", help="Add each bout's steps and cadence.", rich_help_panel=DAYS),
    ] = False,
    calibrate: Annotated[
        bool,
        typer.Option(
            "--calibrate",
            help="Correct the accelerometer from its still stretches.",
            rich_help_panel=DAYS,
        ),
    ] = False,
    threads: Annotated[int, typer.Option(min=1, help="Threads to use on one long recording.")] = 1,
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
    from ..readers import Options
    from ..runtime.batch import Job
    from ..runtime.model import load, locate
    from ..runtime.results import ENDINGS, Form
    from ..runtime.timeline.wall_clock import period_seconds, zone_named

    output = Path(destination) if destination else None
    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    loaded = load(model)  # a bad model is one error, not one for each recording
    if format == "parquet" and not output:
        raise FastharError("--format parquet needs -o, as it is not text")
    by_ending = {ending: name for name, ending in ENDINGS.items()}
    chosen = format or (by_ending.get(output.suffix.lower(), "csv") if output else "table")
    form = Form(chosen, windows, clock, steps, summary, timezone)
    zone_named(timezone)
    if summary is not None and period_seconds(summary) and windows:
        raise FastharError("--summary and --windows are two kinds of result: choose one")
    places = expand(paths)
    is_folder = output and (output.is_dir() or (list(places) != paths and not output.suffix))
    is_folder = is_folder or str(destination).endswith(("/", os.sep))
    many = len(places) > 1 or scheduler or is_folder
    written = [path for path in (output, plot) if path]
    protect([*places, locate(model)], written)
    is_one_file = output and output.suffix.lower() in by_ending and not is_folder
    if many and is_one_file and not summary:
        raise FastharError(f"{output}: many recordings need a folder, not the name of a file")
    if output and not many and output != plot and output.suffix.lower() in (".png", ".svg", ".pdf"):
        raise FastharError(f"{output}: -o writes a table; for a picture, use --plot {output}")
    if output and not many and (output.suffix.lower().startswith(".xls") or output == plot):
        raise FastharError(f"{output}: results are written as {', '.join(by_ending)}")
    if not many:
        job = Job(threads, calibrate, probabilities=bool(plot))
        _one(next(iter(places)), loaded, options, form, output, plot, job)
    elif plot:
        raise FastharError("--plot draws one recording: name it alone, and -o a file if any")
    elif threads > 1:
        raise FastharError("--threads is for one long recording: for many, use --jobs")
    elif "-" in places:
        raise FastharError("standard input cannot be one of many recordings")
    else:
        from ..cohort.work import Order
        from .cohort import classify_many

        if output and is_one_file:
            check_writable(output)
        order = Order(
            locate(model).read_bytes(), options, form, calibrate, bool(output and not is_one_file)
        )
        raise typer.Exit(classify_many(places, order, output, jobs, scheduler))


def _one(
    path: str,
    model: "Model",
    options: "Options",
    form: "Form",
    output: Path | None,
    plot: Path | None,
    job: "Job",
) -> None:
    from ..runtime import results
    from ..runtime.batch import classify_source

    for target in filter(None, (output, plot)):
        check_writable(target)
    with progress_bar(path) as progress:
        if plot:
            require("plot", "matplotlib")
            from ..plots import classify_and_draw

            timeline = classify_and_draw(path, model, options, progress, job, plot, form.timezone)
        else:
            timeline = classify_source(path, model, options, progress, job)
    for note in (*timeline.notes, *results.clock_notes(timeline, form)):
        report(f"note: {note}")
    if output:
        with replacing(output) as draft:
            draft.write_bytes(results.as_file(timeline, form))
    else:
        print(results.as_text([timeline], form, several=False, brief=True), end="")

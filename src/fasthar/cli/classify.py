"""`fasthar classify`."""

import json
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import FastharError
from ..files import check_writable, replacing
from . import flags
from .console import printable, progress_bar, report, table

if TYPE_CHECKING:
    from ..runtime.timeline import Timeline

ENDINGS = {"table": ".txt", "csv": ".csv", "json": ".json"}


def clock(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
    return f"{hours}:{tenths / 10:04.1f}"


def _as_table(timeline: "Timeline", windows: bool) -> str:
    listed = table(
        [">start", ">end", "activity", ">confidence"],
        [
            (clock(one.start), clock(one.end), one.activity, f"{one.confidence:.2f}")
            for one in (timeline.windows if windows else timeline.bouts)
        ],
    )
    totals, whole = timeline.totals, sum(bout.end - bout.start for bout in timeline.bouts)
    shares = [(name, clock(s), f"{s / whole:.0%}") for name, s in totals.items()]
    return f"{listed}\n{table(['activity', '>time', '>share'], shares)}"


def _render(timelines: Sequence["Timeline"], format: str, windows: bool, several: bool) -> str:
    from ..runtime import results

    if format == "json":
        documents = [results.to_dict(timeline, windows) for timeline in timelines]
        return json.dumps(documents if several else documents[0], indent=2) + "\n"
    if format == "csv":
        lines = [
            (timeline.source,) * several + row
            for timeline in timelines
            for row in results.rows(timeline, windows)
        ]
        return results.to_csv(("file",) * several + results.COLUMNS, lines)
    titles = [f"{printable(timeline.source)}\n" * several for timeline in timelines]
    return "\n".join(
        title + _as_table(t, windows) for title, t in zip(titles, timelines, strict=True)
    )


def classify(
    paths: Annotated[
        list[str],
        typer.Argument(help="Exports as files, folders or zips; - reads standard input."),
    ],
    model: flags.Model = None,
    windows: Annotated[bool, typer.Option("--windows", help="List windows, not bouts.")] = False,
    format: Annotated[
        Literal["table", "csv", "json"] | None,
        typer.Option(help="By default a table, or what the output's name ends in."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A file to write; with several recordings, a folder."),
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
    from ..runtime.batch import classify_source
    from ..runtime.model import load, locate

    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    loaded = load(model)
    several = len(paths) > 1
    by_ending = {ending: name for name, ending in ENDINGS.items()}
    chosen = format or ("table" if output is None else by_ending.get(output.suffix.lower(), "csv"))
    targets = _targets(paths, output, ENDINGS[chosen]) if output else []
    for target in targets:
        _protect([*paths, str(locate(model))], target)
    timelines, failures = [], 0
    for i, path in enumerate(paths):
        try:
            with progress_bar(path) as progress:
                timeline = classify_source(path, loaded, options, progress)
        except FastharError as error:
            report(f"error: {error}")
            failures += 1
            continue
        for note in timeline.notes:
            report(f"note: {path}: {note}" if several else f"note: {note}")
        if targets:
            with replacing(targets[i]) as draft:
                draft.write_text(_render([timeline], chosen, windows, False), encoding="utf-8")
        else:
            timelines.append(timeline)
    if timelines:
        print(_render(timelines, chosen, windows, several), end="")
    raise typer.Exit(min(failures, 1))


def _targets(paths: list[str], output: Path, ending: str) -> list[Path]:
    if len(paths) == 1 and not output.is_dir():
        check_writable(output)
        return [output]
    if output.exists() and not output.is_dir():
        raise FastharError(f"{output}: is a file, but several recordings need a folder")
    output.mkdir(parents=True, exist_ok=True)
    full = [Path(os.path.abspath(path)) for path in paths]
    stems = [
        path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem for path in full
    ]
    counts = Counter(stem.lower() for stem in stems)
    names = [
        stem if counts[stem.lower()] == 1 else f"{path.parent.name}_{path.name}"
        for stem, path in zip(stems, full, strict=True)
    ]
    if len({name.lower() for name in names}) < len(names):
        raise FastharError(f"{output}: two of the recordings would give results of the same name")
    return [output / f"{name}{ending}" for name in names]


def _protect(inputs: list[str], target: Path) -> None:
    for path in (Path(name) for name in inputs if target.exists() and Path(name).exists()):
        if target.samefile(path) or target.resolve().is_relative_to(path.resolve()):
            raise FastharError(f"{target}: would overwrite the input {path}; choose another name")

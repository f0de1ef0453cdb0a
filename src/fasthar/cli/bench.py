"""`fasthar bench`."""

import json
from typing import Annotated, Any, Literal

import typer

from ..text import table
from .console import report

LEGEND = """\
{seconds:g} s of six jittered channels at 100 Hz, with out= reused. "copy" moves the same bytes.
p50 and p99 are for one window; preprocess's are from raw samples to tensor."""


def bench(
    setting: Annotated[
        list[str] | None,
        typer.Option(
            help="one-core, two-cores, ten-hours and cold-start, which are the default; "
            "avx2, baseline, shared; or all. May be repeated."
        ),
    ] = None,
    kernel: Annotated[
        list[str] | None, typer.Option(help="Only this kernel. May be repeated.")
    ] = None,
    backend: Annotated[
        list[str] | None, typer.Option(help="Only this backend, beside NumPy. May be repeated.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Rough figures, from a minute of samples, not an hour.")
    ] = False,
    format: Annotated[
        Literal["table", "json"], typer.Option(help="JSON is in seconds and bytes.")
    ] = "table",
) -> None:
    """Measure the kernels on this machine."""
    from ..bench import machine, suite, tables
    from .info import kernel_facts

    names = suite.chosen(setting or suite.DEFAULT, suite.TITLES, "setting")
    runner = suite.Suite(kernel or (), backend or (), quick)
    facts, notes = machine.describe() | kernel_facts(), machine.notes()
    notes += [f"left out {name}: {why}" for name in names if (why := suite.obstacle(name))]
    for note in notes:
        report(f"note: {note}")
    if format == "table":
        print(table(["machine", ""], facts.items()))
        print(LEGEND.format(seconds=runner.effort.seconds))
    results: dict[str, Any] = {}
    for name in (name for name in names if not suite.obstacle(name)):
        report(f"measuring {name}")
        results[name] = rows = runner.measure(name)
        if format == "table" and rows:
            print(f"\n{name}: {suite.TITLES[name]}\n{table(*tables.cells(rows))}", end="")
    if format == "json":
        document = {"machine": facts, "recording_seconds": runner.effort.seconds, "notes": notes}
        print(json.dumps({**document, "results": results}, indent=2))

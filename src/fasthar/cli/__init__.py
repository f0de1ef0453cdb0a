"""The `fasthar` command. Each command imports what it needs only when it runs."""

import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..errors import FastharError
from . import bench, catalogue, classify, evaluate, export, info, inspect, live, train
from .console import report
from .help import Command, Group

app = typer.Typer(
    cls=Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    classify.classify,
    inspect.inspect,
    live.live,
    train.train,
    evaluate.evaluate,
    export.export,
    bench.bench,
    catalogue.models,
    catalogue.datasets,
    info.info,
):
    app.command(cls=Command)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fasthar {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Activities from raw phone motion data. Start with: fasthar classify FILE"""


def main() -> None:
    try:
        app(prog_name="fasthar")
    except FastharError as error:
        report(f"error: {error}")
        sys.exit(1)
    except BrokenPipeError:  # as in `fasthar classify ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except OSError as error:
        report(f"error: {error}")
        sys.exit(1)

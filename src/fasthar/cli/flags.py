"""Flags that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..errors import FastharError


def _reading(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Reading (inferred by default)")


Model = Annotated[
    str | None, typer.Option("--model", "-m", help="A shipped model's name, or a model file.")
]
Data = Annotated[
    Path | None,
    typer.Option(help="The folder of datasets, one sub-folder each.", envvar="FASTHAR_DATA"),
]
Epochs = Annotated[int | None, typer.Option(min=1, help="In place of the recipe's.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change the recipe, as in fit.batch=64."),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw a picture too: .png, .jpg, .svg or .pdf.")
]
Format = Annotated[Literal["table", "json"], typer.Option(help="For people, or for programs.")]

Columns = Annotated[
    str | None,
    _reading(
        "Names, or numbers from 1: time (if any), acc x, y, z, gyro x, y, z (if any).", "LIST"
    ),
]
TimeUnit = Annotated[str | None, _reading("s, ms, us, ns, min, h, d, or the ticks in 1 s.", "UNIT")]
AccUnit = Annotated[
    str | None,
    _reading("m/s2, g, mg, or the raw counts in 1 g; with an offset, as in 102@512.", "UNIT"),
]
GyroUnit = Annotated[str | None, _reading("rad/s, deg/s, or the raw counts in 1 deg/s.", "UNIT")]
Rate = Annotated[float | None, _reading("Samples per second, in place of any stamps.", "HZ")]
Sign = Annotated[str | None, _reading("android (face up reads +1 g) or ios (-1 g).", "SIGN")]
Gravity = Annotated[bool | None, _reading("Whether the acceleration includes gravity.")]


def changes(settings: list[str] | None, given: dict[str, Any]) -> dict[str, Any]:
    """Recipe changes by dotted key: those of `given` that are set, and each KEY=VALUE."""
    found = {key: value for key, value in given.items() if value is not None}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals:
            raise FastharError(f"{setting!r} is not of the form KEY=VALUE")
        try:
            found[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except ValueError:  # a word needs no quotes
            found[key.strip()] = text
    return found

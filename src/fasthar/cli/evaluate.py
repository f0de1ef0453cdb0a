"""`fasthar evaluate`."""

import json
from typing import Annotated

import typer

from ..errors import FastharError, require
from . import flags
from .console import report
from .train import FineTune, Labels, Recipe


def evaluate(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL|RECIPE|RECORDINGS",
            help="A model is tested. A recipe, or recordings as for `train`, are trained on and "
            "tested. Several are compared, with the first as the control. "
            "'default' is the shipped model, unless a flag for training is given.",
        ),
    ],
    data: flags.Data = None,
    epochs: flags.Epochs = None,
    format: flags.Format = "table",
    plot: flags.Plot = None,
    settings: flags.Settings = None,
    seeds: Annotated[int | None, typer.Option(min=1, help="Train this many times over.")] = None,
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=[A,B]", help="Try every combination, on validation people."),
    ] = None,
    dataset: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Test a model on this dataset, or on recordings as for `train`."
        ),
    ] = None,
    stress: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Test also with: rotation, no-gyro, 20hz or no-gravity."),
    ] = None,
    labels: Labels = None,
    recipe: Recipe = None,
    fine_tune: FineTune = False,
    columns: flags.Columns = None,
    time_unit: flags.TimeUnit = None,
    acc_unit: flags.AccUnit = None,
    gyro_unit: flags.GyroUnit = None,
    rate: flags.Rate = None,
    sign: flags.Sign = None,
    gravity: flags.Gravity = None,
) -> None:
    """Measure recipes or models on people that they have not seen."""
    from ..workflows.evaluate import evaluate

    if plot:
        require("plot", "matplotlib")
        from ..plots import evaluation as picture
        from ..plots.style import check_name, save

        check_name(plot)
        if grid or len(names) > 1:
            raise FastharError("--plot draws one evaluation, not a comparison")
    found = evaluate(
        names, dataset or None, labels=labels, recipe=recipe, fine_tune=fine_tune, epochs=epochs,
        seeds=seeds, settings=flags.changes(settings, {}), grid=flags.changes(grid, {}),
        stress=stress or (), data=data, log=report,
        columns=columns, time_unit=time_unit, acc_unit=acc_unit, gyro_unit=gyro_unit, rate=rate,
        sign=sign, gravity=gravity,
    )  # fmt: skip
    if plot:
        save(picture.draw(found), plot)
    print(json.dumps(found, indent=2) if format == "json" else found)

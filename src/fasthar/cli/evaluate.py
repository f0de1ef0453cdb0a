"""`fasthar evaluate`."""

import json
from itertools import product
from typing import Annotated, Any

import typer

from ..errors import FastharError, require
from . import flags, reports
from .train import show_epoch


def _grid(entries: list[str] | None) -> list[dict[str, Any]]:
    axes = flags.changes(entries, {})
    for key, values in axes.items():
        if not (isinstance(values, list) and values):
            raise FastharError(f"--grid {key} takes a list of values, as in {key}=[1,2]")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def evaluate(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="RECIPE|MODEL",
            help="A recipe is trained and tested, and a model only tested. Several are compared. "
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
            metavar="NAME", help="Test a model on this dataset, or on a folder as for `train`."
        ),
    ] = None,
    stress: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Test also with: rotation, no-gyro, 20hz or no-gravity."),
    ] = None,
) -> None:
    """Measure recipes or models on people that they have not seen."""
    require("train", "sklearn", "scipy")
    from ..evaluation import protocols as evaluation
    from ..evaluation.significance import compare
    from ..runtime import model as models
    from ..training import recipe as recipes

    changes = flags.changes(settings, {"fit.epochs": epochs})
    retrain = bool(changes or seeds or grid)
    if plot:
        require("plot", "matplotlib")
        from ..plots import evaluation as picture
        from ..plots.style import check_name, save

        check_name(plot)
        if grid or len(names) > 1:
            raise FastharError("--plot draws one evaluation, not a comparison")
    found = []
    for name in names:
        if name.endswith(".onnx") or (name in models.shipped_names() and not retrain):
            if retrain:
                raise FastharError(
                    f"{name}: is a trained model, so the flags for training do not apply"
                )
            found.append(
                evaluation.evaluate_model(models.locate(name), data, dataset or (), stress or ())
            )
            continue
        if dataset:
            raise FastharError(
                f"{name}: is a recipe; change its data with --set data.datasets=[...]"
            )
        require("train", "torch", "onnx")
        points = [(point, recipes.load(name, changes | point)) for point in _grid(grid)]
        for point, recipe in points:
            one = evaluation.evaluate_recipe(
                recipe, data, seeds or 1, stress or (), bool(grid), show_epoch
            )
            one["name"] = " ".join(
                [one["name"], *(f"{key}={value}" for key, value in point.items())]
            )
            found.append(one)
    if plot:
        save(picture.draw(found[0]), plot)
    if len(found) == 1:
        print(json.dumps(found[0], indent=2) if format == "json" else reports.full(found[0]))
    elif format == "json":
        print(json.dumps({"results": found, "comparison": compare(found)}, indent=2))
    else:
        print(reports.side_by_side(found, compare(found)))

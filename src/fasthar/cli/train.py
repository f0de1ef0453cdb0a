"""`fasthar train`."""

from pathlib import Path
from typing import Annotated

import typer

from . import flags
from .console import report

Labels = Annotated[
    str | None,
    typer.Option(
        metavar="TABLE",
        help="A CSV file of start, end and label; or 'annotations', for Sensor Logger's.",
    ),
]
Recipe = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="How to train on your own recordings, in place of 'own'."),
]
FineTune = Annotated[
    bool, typer.Option("--fine-tune", help="Start from the default model's weights.")
]


def train(
    source: Annotated[
        str,
        typer.Argument(
            metavar="RECIPE|RECORDINGS",
            help="A shipped recipe's name, a TOML file, a folder of your own exports sorted as "
            "ACTIVITY/export or ACTIVITY/PERSON/export, or a long recording with --labels.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    labels: Labels = None,
    recipe: Recipe = None,
    data: flags.Data = None,
    epochs: flags.Epochs = None,
    seed: Annotated[int | None, typer.Option(min=0, help="In place of the recipe's.")] = None,
    settings: flags.Settings = None,
    fine_tune: FineTune = False,
    int8: Annotated[bool, typer.Option("--int8", help="Quantise the convolutions.")] = False,
    columns: flags.Columns = None,
    time_unit: flags.TimeUnit = None,
    acc_unit: flags.AccUnit = None,
    gyro_unit: flags.GyroUnit = None,
    rate: flags.Rate = None,
    sign: flags.Sign = None,
    gravity: flags.Gravity = None,
) -> None:
    """Train a model, and export it to ONNX. An interrupted run resumes."""
    from ..workflows.arguments import is_recipe
    from ..workflows.report import held_out
    from ..workflows.train import train

    model = train(
        source, output, labels=labels, recipe=recipe, fine_tune=fine_tune, epochs=epochs, seed=seed,
        settings=flags.changes(settings, {}), int8=int8, data=data, log=report,
        columns=columns, time_unit=time_unit, acc_unit=acc_unit, gyro_unit=gyro_unit, rate=rate,
        sign=sign, gravity=gravity,
    )  # fmt: skip
    if not is_recipe(source):
        print(held_out(model.report, model.classes))

"""`fasthar train`."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from . import flags, reports
from .console import report

if TYPE_CHECKING:
    from ..training.examples import Examples
    from ..training.recipe import Recipe

CALIBRATION_SIZE = 1024


def show_epoch(figures: dict[str, float]) -> None:
    others = ", ".join(f"{k.replace('_', ' ')} {v:.3f}" for k, v in figures.items() if k != "epoch")
    report(f"epoch {figures['epoch']}: {others}")


@contextmanager
def _checkpoints(output: Path) -> Iterator[Path]:
    folder = output.with_name(f".{output.name}.checkpoints")
    if folder.is_dir():
        report("resuming from the last finished epoch, if the data and settings are the same")
    try:
        yield folder
    except KeyboardInterrupt:
        report("interrupted: run the same command again to resume")
        raise
    shutil.rmtree(folder, ignore_errors=True)


def _measure_own(recipe: "Recipe", examples: "Examples", checkpoints: Path) -> None:
    from ..evaluation import own, scoring
    from ..runtime.model import Model
    from ..training import train

    split = own.hold_out(examples, recipe.evaluation.test_share)
    if not len(split.test):
        print("Accuracy was not measured: that takes two recordings or people for an activity.")
        return
    report(f"training without {', '.join(sorted(set(examples.person[split.test])))}, to measure on")
    model = Model(train.train(recipe, examples, split, show_epoch, checkpoints).content)
    found = scoring.report(model, scoring.score(model, examples, split.test))
    print(f"On {len(set(examples.trial[split.test]))} recording(s) that were not trained on:")
    print(reports.figures(found))
    if unmeasured := [name for name in recipe.classes if name not in found["classes"]]:
        print(f"Not measured, with nothing to spare: {', '.join(unmeasured)}")
    report("training the final model on everything")


def train(
    recipe: Annotated[
        str,
        typer.Argument(
            help="A shipped recipe's name, a TOML file, or a folder of your own exports, "
            "sorted as ACTIVITY/export or ACTIVITY/PERSON/export."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    data: flags.Data = None,
    epochs: flags.Epochs = None,
    seed: Annotated[int | None, typer.Option(min=0, help="In place of the recipe's.")] = None,
    settings: flags.Settings = None,
    fine_tune: Annotated[
        bool, typer.Option("--fine-tune", help="Start from the default model's weights.")
    ] = False,
    int8: Annotated[bool, typer.Option("--int8", help="Quantise the convolutions.")] = False,
) -> None:
    """Train a model, and export it to ONNX. An interrupted run resumes."""
    require("train", "torch", "onnx", "sklearn")
    from ..evaluation import own, splits
    from ..training import fit, quantize
    from ..training import recipe as recipes
    from ..training import train as training
    from ..training.examples import gather

    check_writable(output)
    if output.exists() and output.suffix != ".onnx":
        raise FastharError(f"{output}: exists and is not a model; choose a name that ends in .onnx")
    changes: dict[str, Any] = {"fit.start_from": "default"} if fine_tune else {}
    changes |= flags.changes(settings, {"fit.epochs": epochs, "fit.seed": seed})
    is_own = Path(recipe).is_dir() and recipe not in recipes.shipped_names()
    with _checkpoints(output) as checkpoints:
        if is_own:
            base = "own-fine-tune" if fine_tune else "own"
            chosen, examples = own.prepare(
                Path(recipe), base, changes, lambda n: report(f"note: {n}")
            )
            _measure_own(chosen, examples, checkpoints)
        else:
            chosen = recipes.load(recipe, changes)
            fit.new_network(chosen)  # a fault in the recipe should not wait for the data
            examples = gather.gather(chosen, data)
        split = splits.for_release(examples, chosen.evaluation)
        content = training.train(chosen, examples, split, show_epoch, checkpoints).content
        if int8:
            rows = examples.labelled.nonzero()[0]
            content = quantize.to_int8(
                content, training.sample_inputs(examples, rows, CALIBRATION_SIZE)
            )
        with replacing(output) as draft:
            draft.write_bytes(content)
    report(f"wrote {output} ({len(content) / 1000:.0f} kB)")

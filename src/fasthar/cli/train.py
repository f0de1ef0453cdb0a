"""`fasthar train`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import require
from ..files import check_writable, replacing
from . import flags
from .console import report


def train(
    recipe: Annotated[str, typer.Argument(help="A shipped recipe's name, or a TOML file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    data: flags.Data = None,
    epochs: flags.Epochs = None,
) -> None:
    """Train a model, and export it to ONNX."""
    require("train", "torch", "onnx")
    from ..training import recipe as recipes
    from ..training import train as training

    check_writable(output)
    chosen = recipes.load(recipe, {"fit.epochs": epochs} if epochs else {})

    def progress(figures: dict[str, float]) -> None:
        report(f"epoch {figures['epoch']}/{chosen.fit.epochs}: loss {figures['loss']:.3f}")

    content = training.train(chosen, training.gather(chosen, data), progress=progress)
    with replacing(output) as draft:
        draft.write_bytes(content)
    report(f"wrote {output} ({len(content) / 1000:.0f} kB)")

"""`fasthar export`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from . import flags
from .console import report


def export(
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    model: flags.Model = None,
) -> None:
    """Write a model with its preprocessing inside, for ONNX Runtime in any language."""
    require("train", "torch", "onnx")
    from ..runtime.model import load, locate
    from ..training.standalone import standalone

    check_writable(output)
    source, pipeline = locate(model), load(model).metadata.pipeline
    if output.exists() and (output.samefile(source) or output.suffix != ".onnx"):
        raise FastharError(
            f"{output}: would overwrite the input or another file; choose a new name"
        )
    try:
        content = standalone(source.read_bytes())
    except FastharError as error:
        raise FastharError(f"{source}: {error}") from error
    with replacing(output) as draft:
        draft.write_bytes(content)
    shape = f"(batch, {pipeline.channels}, {pipeline.length}) at {pipeline.rate:g} Hz"
    report(f"wrote {output}, which takes float32 windows of shape {shape}")

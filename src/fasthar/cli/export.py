"""`fasthar export`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from .console import report


def export(
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")],
    model: Annotated[
        str, typer.Argument(help="A shipped model's name, or a model file.")
    ] = "default",
) -> None:
    """Write a model with its preprocessing inside, for ONNX Runtime in any language."""
    require("train", "torch", "onnx")
    from ..runtime.model import load, locate
    from ..training.standalone import standalone

    check_writable(output)
    source, pipeline = locate(model), load(model).metadata.pipeline
    if output.exists():
        try:
            replaceable = (
                not output.samefile(source) and "standalone" in load(output).metadata.provenance
            )
        except FastharError:
            replaceable = False
        if not replaceable:
            raise FastharError(f"{output}: would overwrite a file that is not an earlier export")
    try:
        content = standalone(source.read_bytes())
    except FastharError as error:
        raise FastharError(f"{source}: {error}") from error
    with replacing(output) as draft:
        draft.write_bytes(content)
    shape = f"(batch, {pipeline.channels}, {pipeline.length}) at {pipeline.rate:g} Hz"
    report(f"wrote {output}, which takes float32 windows of shape {shape}")

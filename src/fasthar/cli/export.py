"""`fasthar export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import FastharError, require
from ..files import check_writable, replacing
from .console import report


def export(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The model file to write; for C, a folder.")
    ],
    model: Annotated[
        str, typer.Argument(help="A shipped model's name, or a model file.")
    ] = "default",
    format: Annotated[
        Literal["onnx", "c"],
        typer.Option(help="onnx: one file, with its preprocessing inside. c: a whole library."),
    ] = "onnx",
) -> None:
    """Write a model for use without Python: as a C library, or for ONNX Runtime."""
    (_as_c if format == "c" else _as_onnx)(model, output)


def _as_c(model: str, output: Path) -> None:
    from ..embedding import folder
    from ..runtime.model import load

    loaded = load(model)
    try:
        files = folder.contents(loaded)
    except FastharError as error:
        raise FastharError(f"{model}: {error}") from error
    folder.write(files, output)
    report(f"wrote a C library to {output}; its README.md says how to build it")


def _as_onnx(model: str, output: Path) -> None:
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

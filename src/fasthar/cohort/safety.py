"""Telling fasthar's own results from the files that it must never replace."""

import re
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from ..errors import FastharError
from ..readers.discovery import motion_tables

OWN_START = (
    rb"(file,)?start,end,activity,confidence\s|file,result,error,"
    rb'|\s*start +end +activity|\{\s*"source": '
)
OWN_COLUMNS = (["start", "end", "activity"], ["file", "result", "error"])


def is_result(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(64)
        if head.startswith(b"PAR1"):
            return list(pl.read_parquet_schema(path))[:3] in OWN_COLUMNS
    except (OSError, pl.exceptions.PolarsError):
        return False
    return bool(re.match(OWN_START, head))


def protect(inputs: Iterable[str | Path], targets: Iterable[Path], strict: bool = False) -> None:
    """Refuse to replace an input, a file of an export's folder, or any other recording.

    With `strict`, for names that the user did not choose, refuse all but earlier results.
    """
    kept = {Path(name).resolve(): name for name in inputs}
    for target in filter(Path.is_file, targets):
        place = target.resolve()
        if place not in kept and is_result(target):
            continue
        for home in (place, *place.parents):
            if home in kept:
                raise FastharError(
                    f"{target}: would overwrite the input {kept[home]}; choose another name"
                )
        if strict or motion_tables(target) != []:
            kind = "a file that is not an earlier result" if strict else "a recording"
            raise FastharError(f"{target}: would overwrite {kind}; choose another name")

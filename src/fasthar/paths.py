"""Which of a user's paths are recordings, and which are results that may be replaced.

The readers are imported only once there is a folder to search or a file to examine.
"""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .errors import FastharError

OWN_START = (
    rb"(file,)?start,end,(activity,confidence|start_time,end_time)[\s,]|file,result,error,"
    rb'|\s*start +end +activity|\s*period( \(\S+\))? +\w|\{\s*"source": '
)
OWN_COLUMNS = (
    r"(file,)?start,end,(activity,|start_time,end_time,|[^,]*_seconds,)|file,result,error,"
)


def is_result(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError:
        return False
    if not head.startswith(b"PAR1"):
        return bool(re.match(OWN_START, head))
    import polars as pl

    try:
        return bool(re.match(OWN_COLUMNS, ",".join(pl.read_parquet_schema(path))))
    except (OSError, pl.exceptions.PolarsError):
        return False


def _recordings_in(given: str) -> list[Path]:
    if given == "-" or not os.path.isdir(given):
        return []
    from .readers.discovery import recordings

    return [path for path in recordings(Path(given)) if not is_result(path)]


def expand(paths: Sequence[str]) -> dict[str, Path]:
    """Each recording that the paths hold, and its place relative to the path that named it."""
    found: dict[str, tuple[str, Path]] = {}
    for given in paths:
        inside = _recordings_in(given)
        if inside in ([], [Path(given)]):
            whole = os.path.abspath(given)
            found.setdefault(whole, (given, Path(Path(whole).name)))
            continue
        for path in inside:
            found.setdefault(os.path.abspath(path), (str(path), path.relative_to(given)))
    return dict(found.values())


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
        from .readers.discovery import motion_tables

        if strict or motion_tables(target) != []:
            kind = "a file that is not an earlier result" if strict else "a recording"
            raise FastharError(f"{target}: would overwrite {kind}; choose another name")

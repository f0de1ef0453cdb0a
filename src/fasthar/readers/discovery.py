"""Finding the recordings in a folder that may hold many."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from .containers.members import is_hidden
from .detect import detect
from .errors import SeveralRecordingsError, damage
from .meaning.columns import MOTION, SPARE
from .options import Options
from .vocabulary.names import kind_of_file

ENDINGS = {".csv", ".tsv", ".gz", ".zip", ".json", ".parquet", ".xls", ".xlsx", ".mat"}
ENDINGS |= {".jsonl", ".ndjson", ".cwa", ".gt3x"}
DOUBTFUL_ENDINGS = {".txt", ".log", ".dat", ".bin", ""}  # taken only if they hold motion
SENSOR_FILES = ("raw data", "inertial", "wristmotion", "headphone")


def motion_tables(
    path: Path, kinds: tuple[str, ...] = (*MOTION, "gyro", "gravity")
) -> list[tuple[str, str, str]] | None:
    """The name, stem and kind of each; None for several recordings."""
    try:
        with ExitStack() as cleanup:
            feeds = detect(path, Options(), cleanup).feeds
    except SeveralRecordingsError:
        return None
    except damage():
        return []
    # Each spare sensor is a kind of its own: it does not compete with any other.
    return [
        (f.table.name, f.table.stem, f"{f.kind}{f.rank}{f.table.stem * (f.rank == SPARE)}")
        for f in feeds
        if f.kind in kinds
    ]


def _is_one_export(folder: Path, files: list[Path]) -> bool:
    """Whether a folder's files are named after sensors, and are the parts of one recording."""

    def is_sensor(stem: str) -> bool:
        return kind_of_file(stem) in ("acc", "linear") or stem.lower() in SENSOR_FILES

    names = {file.name for file in files}
    if {"info.txt", "log.bin"} <= names or (folder / "meta" / "time.csv").is_file():
        return True
    if not any(is_sensor(file.stem) for file in files):
        return False
    tables = motion_tables(folder, MOTION)
    if tables is None:
        return False
    kinds = [kind for _, _, kind in set(tables)]
    return all(is_sensor(stem) for _, stem, _ in tables) and len(kinds) == len(set(kinds))


def recordings(path: Path) -> Iterator[Path]:
    """`path` itself if it is one recording, or else those under it, in order of name."""
    if not path.is_dir():
        yield path
        return
    entries = sorted(entry for entry in path.iterdir() if not is_hidden(entry.name))
    if _is_one_export(path, [entry for entry in entries if entry.is_file()]):
        yield path
        return
    for entry in entries:
        ending = entry.suffix.lower()
        if entry.is_dir():
            if not (entry.is_symlink() and path.resolve().is_relative_to(entry.resolve())):
                yield from recordings(entry)
        elif ending in ENDINGS or (ending in DOUBTFUL_ENDINGS and motion_tables(entry)):
            yield entry

"""The refusals that callers tell apart."""

import sys
import zipfile
import zlib

from ..errors import FastharError


class NoMotionError(FastharError):
    """A sound table or document of something else, such as a study's list of participants."""


class SeveralRecordingsError(FastharError):
    """A folder or zip that holds more than one recording."""


def damage() -> tuple[type[BaseException], ...]:
    """What a damaged file can raise, here or in the libraries that unpack and parse it."""
    polars = getattr(sys.modules.get("polars"), "exceptions", None)  # most files never need it
    parsing = (polars.PolarsError, polars.PanicException) if polars else ()
    return FastharError, OSError, EOFError, zlib.error, zipfile.BadZipFile, *parsing


def several(names: list[str]) -> FastharError:
    shown = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
    return SeveralRecordingsError(f"holds several recordings ({shown}): name one of them")

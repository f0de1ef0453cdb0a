"""The refusals that callers tell apart."""

import sys

from ..errors import FastharError


class NoMotionError(FastharError):
    """A sound table or document of something else, such as a study's list of participants."""


class SeveralRecordingsError(FastharError):
    """A folder or zip that holds more than one recording."""


def damage() -> tuple[type[BaseException], ...]:
    """What a damaged file can raise, here or in the libraries that unpack and parse it."""
    # Only a library that has been imported can raise anything, and most files need none of them.
    names = {
        "zlib": ["error"],
        "zipfile": ["BadZipFile"],
        "polars.exceptions": ["PolarsError", "PanicException"],
    }
    loaded = {module: sys.modules[module] for module in names if module in sys.modules}
    theirs = (getattr(loaded[module], name) for module in loaded for name in names[module])
    return FastharError, OSError, EOFError, *theirs


def several(names: list[str]) -> FastharError:
    shown = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
    return SeveralRecordingsError(
        f"holds several recordings ({shown}): name one of them, unpacked if they are in a zip"
    )

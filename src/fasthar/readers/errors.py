"""The refusals that callers tell apart."""

from ..errors import FastharError


class NoMotionError(FastharError):
    """A sound table or document of something else, such as a study's list of participants."""


class SeveralRecordingsError(FastharError):
    """A folder or zip that holds more than one recording."""


def several(names: list[str]) -> FastharError:
    shown = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
    return SeveralRecordingsError(f"holds several recordings ({shown}): name one of them")

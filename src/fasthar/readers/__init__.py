"""Reading users' files, arrays and frames into a `Recording`.

    containers -> formats -> meaning (to which apps add) -> repair

docs/recordings.md lists the formats, the inferences, the repairs and the limits.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ..errors import FastharError
from ..recording import Recording, concatenate
from .apps.sensor_logger import annotations, choose_sensor_logger_sensors
from .detect import detect
from .errors import NoMotionError, damage
from .meaning.choice import choose
from .options import Options
from .repair.assemble import assemble

__all__ = [
    "NoMotionError",
    "Options",
    "choose_sensor_logger_sensors",
    "read",
    "read_annotations",
    "read_chunks",
]


def read(
    source: Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    time_unit: str | float | None = None,
    acc_unit: str | float | None = None,
    gyro_unit: str | float | None = None,
    rate: float | None = None,
    sign: str | None = None,
    gravity: bool | None = None,
) -> Recording:
    """Read motion data as it is. What had to be assumed or repaired is in the result's `notes`.

    Args:
        source: The path of an export (a file, folder or zip), "-" for standard input, an open
            file, a pandas or polars frame, a dict of columns, an array with columns as in
            `columns`, or a tuple of arrays (time, acc) or (time, acc, gyro).
        columns: Names, or numbers from 1, of: time, if there is one; the accelerometer's x, y
            and z; and the gyroscope's, if there is one.
        time_unit: "s", "ms", "us", "ns", "min", "h", "d", or the number of ticks in 1 s.
        acc_unit: "m/s2", "g", "mg", or the number of raw counts in 1 g. Counts with an offset
            take the value at 0 g too, as in "102@512".
        gyro_unit: "rad/s", "deg/s", or the number of raw counts in 1 deg/s, likewise.
        rate: Samples per second, in place of any stamps.
        sign: "android" if a phone lying face up reads z = +1 g, or "ios" if it reads -1 g.
        gravity: Whether the acceleration includes gravity.

    Raises:
        FastharError: The source cannot be read, or is ambiguous without one of these options.
    """
    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    shares = [0.5]
    return concatenate(read_chunks(source, options, shares.append), lambda: shares[-1])


def read_chunks(
    source: Any, options: Options, progress: Callable[[float], None] | None = None
) -> Iterator[Recording]:
    """A source in consecutive chunks of bounded size. `progress` is told the share read."""
    if isinstance(source, Recording):
        if options != Options():
            raise FastharError("the options for reading do not apply to a Recording")
        yield source
        return
    with naming_faults(source) as name, ExitStack() as cleanup:
        export = detect(source, options, cleanup)
        yield from assemble(name, export, choose(export, options), progress)


def read_annotations(source: Any, **options: Any) -> list[tuple[float, str]]:
    """What was typed into Sensor Logger while it recorded, in order of time.

    Returns:
        The time of each, on the clock of `read(source, **options)`, and its text.
    """
    checked = Options(**options)
    with naming_faults(source) as name, ExitStack() as cleanup:
        export = detect(source, checked, cleanup)
        if not (rows := export.rows("annotation")):
            return []
        return annotations(
            rows, next(assemble(name, export, choose(export, checked), None)).started
        )


@contextmanager
def naming_faults(source: Any) -> Iterator[str]:
    """Gives the source's name, and puts it in front of whatever goes wrong in reading it."""
    name = _name(source)
    try:
        yield name
    except FastharError as error:
        raise type(error)(f"{name}: {error}") from error
    except damage() as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0]
        raise FastharError(f"{name}: cannot be read: {cause}") from error


def _name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None) if hasattr(source, "read") else None
    return name if isinstance(name, str) else type(source).__name__

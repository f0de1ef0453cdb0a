"""What the user states about a source, in place of what would be inferred."""

import math
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from numbers import Real

from ..errors import FastharError
from .vocabulary.units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, Counts, canonical


def flag(option: str) -> str:
    """How to name an option to users of both the command line and Python."""
    return f"--{option.replace('_', '-')} ({option}= in Python)"


def counts_of(unit: str | float | None) -> Counts | None:
    """From a unit that is a number of raw counts, or SCALE@ZERO."""
    scale, has_zero, zero = str(unit).partition("@")
    try:
        counts = Counts(float(scale), float(zero) if has_zero else None)
    except ValueError:
        return None
    return counts if 0 < counts.scale < math.inf and math.isfinite(counts.zero or 0) else None


def _unit(value: str | float | None, option: str, units: dict[str, float]) -> str | float | None:
    if value is None or canonical(str(value)) in units:
        return value and canonical(str(value))
    is_time, counts = units is TIME_UNITS, counts_of(value)
    if counts and not (is_time and (counts.zero is not None or not 1e-5 <= counts.scale <= 1e9)):
        return counts.scale if counts.zero is None else f"{counts.scale}@{counts.zero}"
    number = "the ticks in 1 s" if is_time else "a number of raw counts, or SCALE@ZERO"
    raise FastharError(
        f"{flag(option)} must be one of {', '.join(units)}, or {number}, not {value!r}"
    )


@dataclass
class Options:
    """The keyword arguments of `read`, checked and in one spelling."""

    columns: str | Sequence[str | int] | None = None
    time_unit: str | float | None = None
    acc_unit: str | float | None = None
    gyro_unit: str | float | None = None
    rate: float | None = None
    sign: str | None = None
    gravity: bool | None = None

    def __post_init__(self) -> None:
        if isinstance(self.columns, str):
            self.columns = [name.strip() for name in self.columns.split(",")]
        if not isinstance(self.columns, Sized | None):
            raise FastharError(f"{flag('columns')} must be a list of names, not {self.columns!r}")
        if self.gravity not in (None, True, False):
            raise FastharError(f"{flag('gravity')} must be True or False, not {self.gravity!r}")
        if self.columns is not None and len(self.columns) not in (3, 4, 6, 7):
            raise FastharError(
                f"{flag('columns')} takes [time,] acc x, y, z [, gyro x, y, z]: "
                f"3, 4, 6 or 7 columns, not {len(self.columns)}"
            )
        self.time_unit = _unit(self.time_unit, "time_unit", TIME_UNITS)
        self.acc_unit = _unit(self.acc_unit, "acc_unit", ACC_UNITS)
        self.gyro_unit = _unit(self.gyro_unit, "gyro_unit", GYRO_UNITS)
        if self.rate is not None and not (isinstance(self.rate, Real) and 1e-3 <= self.rate <= 1e6):
            raise FastharError(f"{flag('rate')} must be from 0.001 to 1e6 Hz, not {self.rate!r}")
        self.sign = self.sign and str(self.sign).lower()
        if self.sign not in (None, "android", "ios"):
            raise FastharError(f"{flag('sign')} must be android or ios, not {self.sign!r}")

"""What the user states about a source, in place of what would be inferred."""

import math
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from numbers import Real

from ..errors import FastharError
from .meaning.units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, canonical


def flag(option: str) -> str:
    """How to name an option to users of both the command line and Python."""
    return f"--{option.replace('_', '-')} ({option}= in Python)"


def _unit(value: str | float | None, option: str, units: dict[str, float]) -> str | float | None:
    if value is None or canonical(str(value)) in units:
        return value and canonical(str(value))
    takes_counts = units is not TIME_UNITS
    try:
        if takes_counts and 0 < float(value) < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    known = ", ".join(units) + (", or a number of raw counts" if takes_counts else "")
    raise FastharError(f"{flag(option)} must be one of {known}, not {value!r}")


@dataclass
class Options:
    """The keyword arguments of `read`, checked and in one spelling."""

    columns: str | Sequence[str | int] | None = None
    time_unit: str | None = None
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
        if self.time_unit is not None:
            self.time_unit = str(_unit(self.time_unit, "time_unit", TIME_UNITS))
        self.acc_unit = _unit(self.acc_unit, "acc_unit", ACC_UNITS)
        self.gyro_unit = _unit(self.gyro_unit, "gyro_unit", GYRO_UNITS)
        if self.rate is not None and not (isinstance(self.rate, Real) and 1e-3 <= self.rate <= 1e6):
            raise FastharError(f"{flag('rate')} must be from 0.001 to 1e6 Hz, not {self.rate!r}")
        self.sign = self.sign and str(self.sign).lower()
        if self.sign not in (None, "android", "ios"):
            raise FastharError(f"{flag('sign')} must be android or ios, not {self.sign!r}")

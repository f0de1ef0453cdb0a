"""Measured rows as the cells of a table, for the terminal and for the docs."""

from collections.abc import Callable
from typing import Any


def figure(value: float) -> str:
    """About three significant digits, and no exponent."""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2 if value >= 0.1 else 3}f}"


def times(value: float) -> str:
    return f"{figure(value)}x"


def _scaled(factor: float) -> Callable[[float], str]:
    return lambda value: figure(value * factor)


# A heading that starts with > is aligned to the right.
COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "program": ("program", str),
    "kernel": ("kernel", str),
    "backend": ("backend", str),
    "seconds": (">ms", _scaled(1e3)),
    "samples_per_second": (">Msamples/s", _scaled(1e-6)),
    "speedup": (">vs NumPy", times),
    "over_floor": (">time/copy", times),
    "thread_speedup": (">vs 1 thread", times),
    "growth": (">10x input", times),
    "floor_growth": (">copy's", times),
    "p50": (">p50 µs", _scaled(1e6)),
    "p99": (">p99 µs", _scaled(1e6)),
    "window_speedup": (">p50 vs NumPy", times),
    "peak_bytes": (">peak MB", _scaled(1e-6)),
}


def cells(rows: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """A header and lines, with the columns that any of the rows has."""
    keys = [key for key in COLUMNS if any(key in row for row in rows)]
    lines = [["" if row.get(k) is None else COLUMNS[k][1](row[k]) for k in keys] for row in rows]
    return [COLUMNS[key][0] for key in keys], lines

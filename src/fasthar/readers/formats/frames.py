"""Tables that polars holds: Parquet files, and frames and arrays in memory."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from ...arrays import Array
from ...errors import FastharError
from ..containers.members import Member, seekable
from ..notes import Notes
from .tables import FIRST_ROWS, MISSING, Block, Table, Types

ROWS = 1 << 16  # in a block
DTYPES: dict[type, type[pl.DataType]] = {
    np.float32: pl.Float32,
    np.float64: pl.Float64,
    np.int64: pl.Int64,
    str: pl.String,
}


def as_numbers(cells: pl.Series, kind: type) -> pl.Series:
    """Text as numbers, with null for a cell that is not one. Whole numbers stay exact."""
    exact = cells.cast(DTYPES[kind], strict=False)
    if kind is np.int64 and exact.null_count() > cells.null_count():
        rounded = cells.cast(pl.Float64, strict=False).round().cast(pl.Int64, strict=False)
        return exact.fill_null(rounded)
    return exact


def as_column(cells: pl.Series, kind: type) -> Any:
    """A series as a block holds it."""
    if kind is str:
        return cells
    if cells.dtype == pl.String:
        cells = as_numbers(cells.str.strip_chars(), kind)
    cells = cells.cast(DTYPES[kind], strict=False)
    return (cells.fill_null(MISSING) if kind is np.int64 else cells).to_numpy()


def if_numbers(cells: pl.Series) -> Array | None:
    """A series as float64, if most of it is numbers."""
    if cells.dtype == pl.String:
        floats = cells.str.strip_chars().cast(pl.Float64, strict=False)
        return floats.to_numpy() if floats.count() >= cells.count() / 2 else None
    return cells.cast(pl.Float64).to_numpy() if cells.dtype.is_numeric() else None


class FrameTable(Table):
    """A table that is in memory, or that a function gives in slices."""

    def __init__(self, name: str, rows: int, slices: Callable[[int, int], pl.DataFrame]) -> None:
        stem = name.rpartition("/")[2].lower().removesuffix(".parquet")
        super().__init__(name, stem, list(slices(0, 0).columns))
        self._rows, self._slice = rows, slices

    @classmethod
    def of(cls, name: str, frame: pl.DataFrame) -> "FrameTable":
        return cls(name, len(frame), frame.slice)

    @cached_property
    def _head(self) -> pl.DataFrame:
        return self._slice(0, ROWS)

    def sample(self, column: int) -> Array | None:
        return if_numbers(self._head.to_series(column)[:FIRST_ROWS])

    def written(self, column: int) -> list[str]:
        cells = self._head.to_series(column)[:100]
        is_text = cells.dtype in (pl.String, pl.Categorical, pl.Enum) or cells.dtype.is_temporal()
        return [str(cell).strip() for cell in cells.drop_nulls()] if is_text else []

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        for start in range(0, self._rows, ROWS):
            frame = self._slice(start, ROWS) if start else self._head
            block = {i: as_column(frame.to_series(i), kind) for i, kind in types.items()}
            yield block, min((start + ROWS) / self._rows, 1)


def parquet(member: Member, cleanup: ExitStack) -> Table:
    frame = pl.scan_parquet(cleanup.enter_context(seekable(member, cleanup).opener()))
    rows = frame.select(pl.len()).collect().item()
    return FrameTable(member.name, rows, lambda start, count: frame.slice(start, count).collect())


def _series(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    if (zone := getattr(getattr(values, "dtype", None), "tz", None)) is not None:  # of pandas
        moments = pl.Series(np.asarray(values, "datetime64[ns]")).dt.replace_time_zone("UTC")
        return moments.dt.convert_time_zone(
            str(zone) if re.fullmatch(r"[A-Z]\w+/[\w/+-]+", str(zone)) else "UTC"
        )
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind in "cV":
        raise FastharError(f"each column must be a row of real numbers, not shape {array.shape}")
    if array.dtype.kind in "mM":
        return pl.Series(array.astype(f"{array.dtype.kind}8[ns]"))
    if array.dtype.kind in "OS":
        return pl.Series(array.astype(str))
    return pl.Series(array.astype(array.dtype.newbyteorder("="), copy=False))


def _named_columns(source: Any) -> list[tuple[str, Any]]:
    if isinstance(source, tuple) and len(source) in (2, 3):
        columns = [("time", source[0])]
        for name, values in zip(("acc", "gyro"), source[1:], strict=False):
            if values is not None:
                if np.shape(values)[1:] != (3,):
                    raise FastharError(f"{name} must have shape (n, 3), not {np.shape(values)}")
                by_axis = zip("xyz", np.asanyarray(values).T, strict=True)
                columns += [(f"{name}_{axis}", column) for axis, column in by_axis]
        return columns
    if hasattr(source, "items"):  # a mapping, or a pandas frame, whose index may be the time
        columns = [(name if isinstance(name, str) else "", cells) for name, cells in source.items()]
        index = getattr(source, "index", None)
        if index is not None and (index.name or index.dtype.kind in "mMf"):
            columns.append((str(index.name or "time"), index))
        return columns
    array = np.asanyarray(source)
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim != 2 or array.shape[1] > max(len(array), 7):
        raise FastharError(
            "expected a path, a frame, or an array of shape (samples, columns), "
            f"not {f'shape {array.shape}' if array.ndim else type(source).__name__}"
        )
    return [("", column) for column in array.T]


def in_memory(source: Any) -> Table:
    """A table from a polars or pandas frame, a mapping, an array or a tuple of arrays."""
    if isinstance(source, pl.LazyFrame):
        source = source.collect()
    if isinstance(source, pl.DataFrame):
        return FrameTable.of("", source)
    if isinstance(source, list | tuple) and any(isinstance(x, str | os.PathLike) for x in source):
        raise FastharError("holds paths, and a call takes one recording: give them one at a time")
    try:
        columns = [(name, _series(values)) for name, values in _named_columns(source)]
    except FastharError:
        raise
    except (TypeError, ValueError) as error:
        raise FastharError(f"is not a regular table of numbers: {error}") from error
    if len(lengths := {len(cells) for _, cells in columns}) > 1:
        raise FastharError(f"the columns differ in length: {sorted(lengths)}")
    table = FrameTable.of("", pl.DataFrame({str(i): pair[1] for i, pair in enumerate(columns)}))
    table.header = [name for name, _ in columns]
    return table

"""Tables of any origin, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from ...errors import FastharError
from ..notes import Notes

ROWS = 1 << 16  # in a block of a table that is not text
Types = Mapping[int, type[pl.DataType]]
Block = dict[int, pl.Series]


class Table(ABC):
    """Columns are known by position, because headers repeat and go missing.

    Attributes:
        name: Of the file or sheet.
        stem: That name in lower case, without folders or endings.
        header: The columns' names, which are all empty where the table has none.
    """

    name: str
    stem: str
    header: list[str]

    @abstractmethod
    def sample(self, column: int) -> pl.Series:
        """The first cells of a column, as numbers where they are numbers."""

    @abstractmethod
    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        """Some columns, with null for an unreadable cell, and the share of the table read."""


def as_numbers(cells: pl.Series, kind: type[pl.DataType]) -> pl.Series:
    """Text as numbers, with null for a cell that is not one. Whole numbers stay exact."""
    exact = cells.cast(kind, strict=False)
    if kind is pl.Int64 and exact.null_count() > cells.null_count():
        rounded = cells.cast(pl.Float64, strict=False).round().cast(kind, strict=False)
        return exact.fill_null(rounded)
    return exact


def typed(cells: pl.Series) -> pl.Series:
    """Text as whole numbers or floats, if most of it is such."""
    floats = cells.cast(pl.Float64, strict=False)
    if floats.count() < cells.count() / 2:
        return cells
    whole = cells.cast(pl.Int64, strict=False)
    return whole if whole.count() == floats.is_finite().sum() else floats


class FrameTable(Table):
    """A table that is in memory, or that a function gives in slices."""

    def __init__(self, name: str, rows: int, slices: Callable[[int, int], pl.DataFrame]) -> None:
        self.name, self.stem = name, name.rpartition("/")[2].lower().removesuffix(".parquet")
        self._rows, self._slice = rows, slices
        self.header = list(slices(0, 0).columns)

    @classmethod
    def of(cls, name: str, frame: pl.DataFrame) -> "FrameTable":
        return cls(name, len(frame), frame.slice)

    @cached_property
    def _head(self) -> pl.DataFrame:
        return self._slice(0, ROWS)

    def sample(self, column: int) -> pl.Series:
        cells = self._head.to_series(column)
        return typed(cells.str.strip_chars()) if cells.dtype == pl.String else cells

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        for start in range(0, self._rows, ROWS):
            frame = self._slice(start, ROWS) if start else self._head
            block = {i: _convert(frame.to_series(i), kind) for i, kind in types.items()}
            yield block, min((start + ROWS) / self._rows, 1)


def _convert(cells: pl.Series, kind: type[pl.DataType]) -> pl.Series:
    if kind is pl.String:
        return cells  # dates, whether as text or not
    if cells.dtype == pl.String:
        return as_numbers(cells.str.strip_chars(), kind)
    return cells.cast(kind, strict=False)


def _series(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:  # pandas, with a zone
        return pl.Series(np.asarray(values, "datetime64[ns]")).dt.replace_time_zone("UTC")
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

"""The type that every dataset is loaded into, and helpers for loaders."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ..arrays import Array
from ..errors import FastharError
from ..recording import Recording, Sensor

UNLABELLED = ""
Spans = tuple[tuple[float, str], ...]


@dataclass(frozen=True, eq=False)
class Trial:
    """One labelled recording of one person, in SI units with the Android sign.

    Attributes:
        spans: (start, label) pairs in order; each label holds until the next start. Loaders use
            one vocabulary (walking, running, sitting, stairs_up...), so datasets can be mixed.
        position: Where the device was worn.
        source: Who published it, in a dataset that is a collection.
    """

    person: str
    recording: Recording
    spans: Spans
    position: str = "unknown"
    source: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """One file of a dataset with many devices, with all its columns in the publisher's units.

    Attributes:
        time: (n,) seconds.
        values: (n, columns), NaN where there is no reading.
    """

    person: str
    time: Array
    values: Array
    spans: Spans
    position: str = "several"
    source: str = ""


@dataclass(frozen=True)
class Source:
    """A public dataset: where it comes from, and how its publisher's layout is read."""

    title: str
    licence: str
    url: str
    files: str  # a pattern that finds its files, at any depth under its folder
    people: int  # in the whole dataset
    load: Callable[[Sequence[Path]], Iterator[Any]]
    load_tables: Callable[[Sequence[Path]], Iterator[Table]] | None = None


def spans_of(time: Array, labels: Array, names: Callable[[Any], str]) -> Spans:
    """Spans from one label for each sample."""
    firsts = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1)]
    return tuple((float(time[i]), names(labels[i])) for i in firsts)


def sensor(time: Array, values: Array) -> Sensor:
    """A sensor from a publisher's rows: sorted, without repeated stamps and incomplete rows."""
    whole = np.flatnonzero(np.isfinite(values).all(axis=1))
    stamps, rows = np.unique(time[whole], return_index=True)
    return Sensor(stamps.astype(np.float64), values[whole[rows]])


def recording(path: Path, time: Array, acc: Array, **others: Array | None) -> Recording:
    """A recording whose sensors share their stamps."""
    sensors: dict[str, Any] = {
        name: sensor(time, values) for name, values in others.items() if values is not None
    }
    return Recording(sensor(time, acc), source=str(path), format="dataset", **sensors)


def table(path: Path, **options: Any) -> pl.DataFrame:
    try:
        return pl.read_csv(path, glob=False, **options)
    except (pl.exceptions.PolarsError, OSError) as error:
        raise FastharError(f"{path}: cannot be read: {str(error).splitlines()[0]}") from error


def numbers(path: Path, columns: int, separator: str | None = None) -> Array:
    """A table of plain numbers, split at any white space unless told otherwise."""
    try:
        values = np.loadtxt(path, delimiter=separator, ndmin=2)
    except (ValueError, OSError) as error:
        raise FastharError(f"{path}: cannot be read: {error}") from error
    if values.shape[1] != columns:
        raise FastharError(f"{path}: has {values.shape[1]} columns, where {columns} are expected")
    return values


def axes(frame: pl.DataFrame, pattern: str, names: Iterable[str] = "xyz") -> Array:
    """The three columns that `pattern` names, as floats."""
    return frame.select(pl.col(pattern.format(name)).cast(pl.Float64) for name in names).to_numpy()

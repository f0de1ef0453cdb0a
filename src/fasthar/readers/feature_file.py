"""ExtraSensory's per-user files: a row of features, and perhaps labels, for each minute."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from ..pipeline.minutes import COLUMNS, GROUPS
from . import naming_faults
from .containers import members
from .containers.text import Text
from .formats.opening import form_of
from .formats.text.delimited import DelimitedTable
from .notes import Notes


class FeatureFile(NamedTuple):
    source: str
    time: Array  # (n,) seconds since 1970, sorted
    features: Floats  # (n, 175), NaN where missing
    labels: dict[str, Floats]  # by name: 1, 0, or NaN where it was not reported
    notes: tuple[str, ...]


def read_features(source: Any) -> FeatureFile:
    with naming_faults(source) as name, ExitStack() as cleanup:
        files = members.listed(source, cleanup)
        if len(files) != 1:
            raise FastharError("this model takes one file of ExtraSensory features, not a folder")
        if (form := form_of(files[0].head)) != "text":
            raise FastharError(f"this model takes a CSV file of ExtraSensory features, not {form}")
        table, notes = DelimitedTable(Text.of(files[0])), Notes()
        place = {column.lower(): i for i, column in enumerate(table.header)}
        if "timestamp" not in place or not any(column.lower() in place for column in COLUMNS):
            raise FastharError(
                "is not a file of ExtraSensory features, which this model takes: it needs a "
                f"timestamp column, and columns such as {COLUMNS[0]}"
            )
        labelled = {c[6:]: i for i, c in enumerate(table.header) if c.lower().startswith("label:")}
        wanted = [place[c.lower()] for c in COLUMNS if c.lower() in place] + list(labelled.values())
        types: dict[int, Any] = dict.fromkeys(wanted, np.float32) | {place["timestamp"]: np.float64}
        blocks = [block for block, _ in table.blocks(types, notes)]
        cells = {i: np.concatenate([b[i] for b in blocks] or [np.empty(0)]) for i in types}
        time = cells[place["timestamp"]]
        usable = np.flatnonzero((time >= 0) & (time < 1e11))
        rows = usable[np.unique(time[usable], return_index=True)[1]]
        if not len(rows):
            raise FastharError("holds no minute with a timestamp in seconds since 1970")
    notes.count("dropped {n} row(s) with a missing or repeated timestamp", len(time) - len(rows))
    for sensor, columns in GROUPS.items():
        absent = sum(column.lower() not in place for column in columns)
        notes.count(f"{{n}} of the {sensor} columns are absent, and count as missing", absent)
    blank = np.full(len(time), np.nan, np.float32)
    features = np.stack([cells.get(place.get(c.lower(), -1), blank)[rows] for c in COLUMNS], axis=1)
    features[np.isinf(features)] = np.nan
    labels = {label: cells[i][rows] for label, i in labelled.items()}
    return FeatureFile(name, time[rows], features, labels, notes.texts())

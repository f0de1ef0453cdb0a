"""HHAR: eight phones at once in a pouch on the waist, with one large file for each sensor."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from ..recording import Recording
from .base import UNLABELLED, Source, Trial, axes, sensor, spans_of, table

LABELS = {
    "stand": "standing", "sit": "sitting", "walk": "walking", "bike": "cycling",
    "stairsup": "stairs_up", "stairsdown": "stairs_down", "null": UNLABELLED,
}  # fmt: skip


def _by_device(path: Path) -> dict[Any, pl.DataFrame]:
    with path.open() as file:
        separator = "\t" if "\t" in file.readline() else ","
    # As floats, the nanosecond stamps are good to a microsecond, however they were saved.
    types = dict.fromkeys(["Creation_Time", "x", "y", "z"], pl.Float64)
    frame = table(path, separator=separator, schema_overrides=types)
    return frame.sort("Creation_Time").partition_by("User", "Device", as_dict=True)


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    gyroscopes = _by_device(paths[0].with_name("Phones_gyroscope.csv"))
    for key, acc in _by_device(paths[0]).items():
        blocks = [acc, *([gyroscopes[key]] if key in gyroscopes else [])]  # one model has none
        times = [(b["Creation_Time"] - acc["Creation_Time"][0]).to_numpy() / 1e9 for b in blocks]
        sensors = [sensor(time, axes(b, "{}")) for time, b in zip(times, blocks, strict=True)]
        spans = spans_of(times[0], acc["gt"].fill_null("null").to_numpy(), LABELS.__getitem__)
        yield Trial(
            key[0], Recording(*sensors, source=str(paths[0]), format="dataset"), spans, "waist"
        )


SOURCE = Source(
    "Heterogeneity HAR (Stisen et al. 2015)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/344",
    "Phones_accelerometer.csv",
    9,
    load,
)

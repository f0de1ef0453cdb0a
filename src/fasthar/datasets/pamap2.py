"""PAMAP2's protocol: units on the wrist, chest and ankle, at 100 Hz."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .base import UNLABELLED, Source, Table, Trial, numbers, recording, spans_of

LABELS = {
    0: UNLABELLED, 1: "lying", 2: "sitting", 3: "standing", 4: "walking", 5: "running",
    6: "cycling", 7: "nordic_walking", 9: "watching_tv", 10: "computer_work", 11: "driving",
    12: "stairs_up", 13: "stairs_down", 16: "vacuuming", 17: "ironing", 18: "folding",
    19: "cleaning", 20: "football", 24: "rope_jumping",
}  # fmt: skip
# Each unit's first column. It has temperature, then the 16 g accelerometer, a 6 g one that
# saturates, the gyroscope and the magnetometer.
UNITS = {"wrist": 3, "chest": 20, "ankle": 37}


def load_tables(paths: Sequence[Path]) -> Iterator[Table]:
    for path in paths:
        rows = numbers(path, 54)
        time = rows[:, 0] - rows[0, 0]
        spans = spans_of(time, rows[:, 1].astype(int), LABELS.__getitem__)
        yield Table(path.stem.removeprefix("subject"), time, rows.astype(np.float32), spans)


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for path, table in zip(paths, load_tables(paths), strict=True):
        for position, first in UNITS.items():
            acc, gyro, mag = (table.values[:, first + i : first + i + 3] for i in (1, 7, 10))
            signals = recording(path, table.time, acc, gyro=gyro, mag=mag)
            yield Trial(table.person, signals, table.spans, position)


SOURCE = Source(
    "PAMAP2 (Reiss and Stricker 2012)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/231",
    "Protocol/subject*.dat",
    9,
    load,
    load_tables,
)

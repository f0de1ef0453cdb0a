"""WISDM v1.1: an accelerometer in a pocket, near 20 Hz, in one untidy file."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from ..recording import GRAVITY
from .base import Source, Trial, recording

LABELS = {
    "Walking": "walking", "Jogging": "running", "Upstairs": "stairs_up",
    "Downstairs": "stairs_down", "Sitting": "sitting", "Standing": "standing",
}  # fmt: skip
# Records may share a line, end in ",;", or lack a value, so they are searched for.
NUMBER = r"(-?\d*\.?\d+(?:[eE]-?\d+)?)"
RECORD = re.compile(rf"(\d+),([A-Z][a-z]+),([1-9]\d*),{NUMBER},{NUMBER},{NUMBER}")
ONE_G = 10.0


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    records = RECORD.findall(paths[0].read_text(errors="replace"))
    for (person, label), group in groupby(records, key=lambda record: record[:2]):
        rows = np.array([record[2:] for record in group])
        stamps, acc = rows[:, 0].astype(np.int64), rows[:, 1:].astype(float) * GRAVITY / ONE_G
        restarts = np.flatnonzero(np.diff(stamps) < -(10**9)) + 1
        for start, end in pairwise([0, *restarts, len(rows)]):
            signals = recording(paths[0], (stamps[start:end] - stamps[start]) / 1e9, acc[start:end])
            yield Trial(person, signals, ((0, LABELS[label]),), "pocket")


SOURCE = Source(
    "WISDM Activity Prediction v1.1 (Kwapisz et al. 2010)",
    "citation required",
    "https://www.cis.fordham.edu/wisdm/dataset.php",
    "*WISDM_ar_v1.1_raw.txt",
    36,
    load,
)

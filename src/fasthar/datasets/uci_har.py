"""UCI HAR: the recordings of HAPT, published as windows of 128 samples that overlap by half.

Neighbouring windows are joined up again, so that a pipeline with that length and hop gives
exactly the published ones, and a filter runs over the signal as it would on a phone.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..recording import GRAVITY
from .base import Source, Trial, numbers, recording
from .uci_hapt import LABELS

LENGTH, HOP = 128, 64


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for part in ("train", "test"):
        folder = paths[0].parents[1] / part
        people, codes = (
            numbers(folder / f"{name}_{part}.txt", 1)[:, 0] for name in ("subject", "y")
        )
        names = [
            f"{sensor}_{axis}_{part}.txt" for sensor in ("total_acc", "body_gyro") for axis in "xyz"
        ]
        windows = np.stack(
            [numbers(folder / "Inertial Signals" / n, LENGTH) for n in names], axis=2
        )
        joins = (windows[1:, :HOP] == windows[:-1, HOP:]).all(axis=(1, 2))
        joins &= (people[1:] == people[:-1]) & (codes[1:] == codes[:-1])
        for first, end in pairwise([0, *(np.flatnonzero(~joins) + 1), len(windows)]):
            rows = np.concatenate([windows[first, :HOP], *windows[first:end, HOP:]])
            time = np.arange(len(rows)) / 50
            signals = recording(folder, time, rows[:, :3] * GRAVITY, gyro=rows[:, 3:])
            yield Trial(
                str(int(people[first])), signals, ((0, LABELS[int(codes[first])]),), "waist"
            )


SOURCE = Source(
    "UCI HAR (Anguita et al. 2013)",
    "no commercial use",
    "https://archive.ics.uci.edu/dataset/240",
    "subject_t*.txt",
    30,
    load,
)

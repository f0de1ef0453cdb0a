"""Daily and Sports Activities: five body-worn units at 25 Hz, in files of five seconds."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from .base import Source, Trial, numbers, recording

POSITIONS = ("torso", "right_arm", "left_arm", "right_leg", "left_leg")
LABELS = (
    "sitting", "standing", "lying", "lying", "stairs_up", "stairs_down", "standing_in_lift",
    "moving_in_lift", "walking", "walking", "walking_uphill", "running", "stepper", "cross_trainer",
    "cycling", "cycling", "rowing", "jumping", "basketball",
)  # fmt: skip
# The units report the magnetic field as a multiple of the local one, which is about this in µT.
FIELD = 48.0


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for folder, group in groupby(paths, key=lambda path: path.parent):
        files = list(group)
        segments = [numbers(path, 45, ",") for path in files]
        starts = [5 * (int(path.stem[1:]) - int(files[0].stem[1:])) for path in files]
        time = np.concatenate(
            [
                start + np.arange(len(rows)) / 25
                for start, rows in zip(starts, segments, strict=True)
            ]
        )
        units = np.concatenate(segments).reshape(-1, 5, 3, 3).transpose(1, 2, 0, 3)
        spans = ((0, LABELS[int(folder.parent.name[1:]) - 1]),)
        for position, (acc, gyro, mag) in zip(POSITIONS, units, strict=True):
            signals = recording(folder, time, acc, gyro=gyro, mag=mag * FIELD)
            yield Trial(folder.name[1:], signals, spans, position)


SOURCE = Source(
    "Daily and Sports Activities (Altun et al. 2010)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/256",
    "a[0-9][0-9]/p[0-9]/s[0-9][0-9].txt",
    8,
    load,
)

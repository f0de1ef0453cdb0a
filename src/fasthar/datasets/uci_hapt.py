"""UCI HAPT: a phone on the waist at 50 Hz, with postural transitions."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..recording import GRAVITY
from .base import UNLABELLED, Source, Trial, numbers, recording, spans_of

LABELS = (
    UNLABELLED, "walking", "stairs_up", "stairs_down", "sitting", "standing", "lying",
    "stand_to_sit", "sit_to_stand", "sit_to_lie", "lie_to_sit", "stand_to_lie", "lie_to_stand",
)  # fmt: skip


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    labelled = numbers(paths[0].with_name("labels.txt"), 5).astype(int)
    for path in paths:
        _, experiment, user = path.stem.split("_")
        acc = numbers(path, 3) * GRAVITY
        gyro = numbers(path.with_name(f"gyro_{experiment}_{user}.txt"), 3)
        codes = np.zeros(len(acc), int)
        for _, _, code, first, last in labelled[labelled[:, 0] == int(experiment[3:])]:
            codes[first - 1 : last] = code  # 1-based and inclusive
        time = np.arange(len(acc)) / 50
        spans = spans_of(time, codes, LABELS.__getitem__)
        yield Trial(str(int(user[4:])), recording(path, time, acc, gyro=gyro), spans, "waist")


SOURCE = Source(
    "UCI HAPT (Reyes-Ortiz et al. 2015)",
    "no commercial use",
    "https://archive.ics.uci.edu/dataset/341",
    "RawData/acc_exp*_user*.txt",
    30,
    load,
)

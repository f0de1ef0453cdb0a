"""OPPORTUNITY: the five inertial units of its jacket at 30 Hz, with the locomotion labels."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .base import UNLABELLED, Source, Trial, numbers, recording, spans_of

LABELS = {0: UNLABELLED, 1: "standing", 2: "walking", 4: "sitting", 5: "lying"}
LOCOMOTION = 243
UNITS = {"back": 37, "right_arm": 50, "right_forearm": 63, "left_arm": 76, "left_forearm": 89}
# The publishers divide acceleration by 9.8, and multiply everything by 1000. They call the
# gyroscope's unit unknown; the maker's is rad/s.
ACC, GYRO = 9.8 / 1000, 1 / 1000


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for path in paths:
        rows = numbers(path, 250)
        time = (rows[:, 0] - rows[0, 0]) / 1000
        spans = spans_of(time, rows[:, LOCOMOTION].astype(int), LABELS.__getitem__)
        for position, first in UNITS.items():
            acc, gyro = rows[:, first : first + 3] * ACC, rows[:, first + 3 : first + 6] * GYRO
            yield Trial(
                path.name.partition("-")[0], recording(path, time, acc, gyro=gyro), spans, position
            )


SOURCE = Source(
    "OPPORTUNITY (Roggen et al. 2010)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/226",
    "S[0-9]-*.dat",
    4,
    load,
)

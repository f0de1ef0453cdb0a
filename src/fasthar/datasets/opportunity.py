"""OPPORTUNITY: the five inertial units of its jacket at 30 Hz, with the locomotion labels; or
its whole files, with the 17 gestures and the null class."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .base import UNLABELLED, Source, Table, Trial, numbers, recording, spans_of

LABELS = {0: UNLABELLED, 1: "standing", 2: "walking", 4: "sitting", 5: "lying"}
GESTURES = {
    0: "null", 406516: "open_door_1", 406517: "open_door_2", 404516: "close_door_1",
    404517: "close_door_2", 406520: "open_fridge", 404520: "close_fridge",
    406505: "open_dishwasher", 404505: "close_dishwasher", 406519: "open_drawer_1",
    404519: "close_drawer_1", 406511: "open_drawer_2", 404511: "close_drawer_2",
    406508: "open_drawer_3", 404508: "close_drawer_3", 408512: "clean_table",
    407521: "drink_from_cup", 405506: "toggle_switch",
}  # fmt: skip
LOCOMOTION, GESTURE = 243, 249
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


def load_tables(paths: Sequence[Path]) -> Iterator[Table]:
    for path in paths:
        rows = numbers(path, 250)
        time = (rows[:, 0] - rows[0, 0]) / 1000
        spans = spans_of(time, rows[:, GESTURE].astype(int), GESTURES.__getitem__)
        yield Table(path.name.partition("-")[0], time, rows.astype(np.float32), spans)


SOURCE = Source(
    "OPPORTUNITY (Roggen et al. 2010)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/226",
    "S[0-9]-*.dat",
    4,
    load,
    load_tables,
)

"""ARS DLR: a unit on the belt, in one MATLAB file with a variable for each recording."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .base import UNLABELLED, Source, Trial, recording, spans_of

LABELS = {
    "RUNNING": "running", "WALKING": "walking", "JUMPING": "jumping", "STNDING": "standing",
    "SITTING": "sitting", "XLYINGX": "lying", "FALLING": "falling", "TRANSUP": "getting_up",
    "TRANSDW": "going_down", "TRNSACC": "speeding_up", "TRNSDCC": "slowing_down",
    "TRANSIT": "transition",
}  # fmt: skip


def _person(variable: str) -> str:
    """Variables are named like ARS_Name_Test_1."""
    return re.split(r"[_\d]", variable.removeprefix("ARS").lstrip("_"))[0] or variable


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    from scipy.io import loadmat, matlab

    try:
        variables = loadmat(paths[0])
    except matlab.MatReadError as error:
        raise ValueError(error) from error
    for name in (name for name in variables if name.startswith("ARS")):
        rows, _, codes, bounds = variables[name].ravel()
        labels = np.full(len(rows), UNLABELLED, object)
        for code, (first, last) in zip(
            codes.ravel(), bounds.reshape(-1, 2).astype(int), strict=True
        ):
            labels[first - 1 : last] = LABELS[str(np.ravel(code)[0])]  # 1-based and inclusive
        time = rows[:, 0] - rows[0, 0]
        signals = recording(paths[0], time, rows[:, 1:4], gyro=rows[:, 4:7])
        yield Trial(_person(name), signals, spans_of(time, labels, str), "waist")


SOURCE = Source(
    "ARS DLR (Frank et al. 2010)",
    "ask the publisher",
    "the German Aerospace Center (DLR), Institute of Communications and Navigation",
    "ARS_DLR_DataSet*V2.mat",
    16,
    load,
)

"""MobiAct v2.0: a phone in a pocket near 200 Hz, with orientation angles and a label per sample."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .base import Source, Trial, axes, recording, spans_of, table

LABELS = {
    "STD": "standing", "WAL": "walking", "JOG": "running", "JUM": "jumping", "STU": "stairs_up",
    "STN": "stairs_down", "SCH": "stand_to_sit", "SIT": "sitting", "CHU": "sit_to_stand",
    "CSI": "car_step_in", "CSO": "car_step_out", "LYI": "lying",
    "FOL": "falling", "FKL": "falling", "BSC": "falling", "SDL": "falling",
}  # fmt: skip


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for path in paths:
        frame = table(path, infer_schema_length=None).sort("rel_time", maintain_order=True)
        time = frame["rel_time"].to_numpy()
        attitude = np.radians(axes(frame, "{}", ["azimuth", "pitch", "roll"]))
        signals = recording(
            path, time, axes(frame, "acc_{}"), gyro=axes(frame, "gyro_{}"), attitude=attitude
        )
        spans = spans_of(time, frame["label"].to_numpy(), LABELS.__getitem__)
        yield Trial(path.name.split("_")[1], signals, spans, "pocket")


SOURCE = Source(
    "MobiAct v2.0 (Chatzaki et al. 2017)",
    "signed agreement",
    "https://bmi.hmu.gr/the-mobifall-and-mobiact-datasets-2/",
    "*_*_*_annotated.csv",
    67,
    load,
)

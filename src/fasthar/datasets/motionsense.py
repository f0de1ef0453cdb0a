"""MotionSense: an iPhone in a front pocket, at 50 Hz, without stamps."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..recording import GRAVITY
from .base import Source, Trial, axes, recording, table

LABELS = {
    "dws": "stairs_down",
    "ups": "stairs_up",
    "wlk": "walking",
    "jog": "running",
    "sit": "sitting",
    "std": "standing",
}


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    seen = set()
    for path in paths:
        frame = table(path, infer_schema_length=None)
        # iOS reports acceleration in g, with the opposite sign.
        acc = -(axes(frame, "gravity.{}") + axes(frame, "userAcceleration.{}")) * GRAVITY
        if (fingerprint := hash(acc.tobytes())) in seen:  # one trial is published twice
            continue
        seen.add(fingerprint)
        gyro = axes(frame, "rotationRate.{}")
        attitude = axes(frame, "attitude.{}", ["yaw", "pitch", "roll"])
        signals = recording(path, np.arange(len(acc)) / 50, acc, gyro=gyro, attitude=attitude)
        label = LABELS[path.parent.name[:3]]
        yield Trial(path.stem.removeprefix("sub_"), signals, ((0, label),), "pocket")


SOURCE = Source(
    "MotionSense (Malekzadeh et al. 2019)",
    "MIT",
    "https://github.com/mmalekzadeh/motion-sense",
    "A_DeviceMotion_data/*/sub_*.csv",
    24,
    load,
)

"""Timed up-and-go tests with an Android phone in a pocket, near 100 Hz."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .base import Source, Trial, axes, recording, spans_of, table

LABELS = {
    "SEATED": "sitting",
    "STANDING_UP": "sit_to_stand",
    "WALKING": "walking",
    "TURNING": "turning",
    "SITTING_DOWN": "stand_to_sit",
}


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for path in paths:
        frame = table(path, infer_schema_length=None).sort("timestamp", maintain_order=True)
        time = (frame["timestamp"] - frame["timestamp"][0]).to_numpy() / 1e3
        signals = recording(path, time, axes(frame, "{}_acc"), gyro=axes(frame, "{}_gyro"))
        spans = spans_of(time, frame["label"].to_numpy(), LABELS.__getitem__)
        yield Trial(path.name.split("_")[0], signals, spans, "pocket")


SOURCE = Source(
    "Smartphone and smartwatch HAR (Matey-Sanz et al. 2023)",
    "CC BY 4.0",
    "https://github.com/GeoTecINIT/sp-sw-har-dataset",
    "s*_sp.csv",
    23,
    load,
)

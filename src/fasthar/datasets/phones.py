"""Phone recordings from six public repositories, in one CSV layout with an index."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .base import Source, Trial, axes, recording, table


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for index in paths:
        for entry in table(index).iter_rows(named=True):
            path = index.parent / entry["file"]
            frame = table(path, infer_schema_length=None)
            gyro = axes(frame, "gyro_{}") if "gyro_x" in frame.columns else None
            signals = recording(path, frame["time"].to_numpy(), axes(frame, "acc_{}"), gyro=gyro)
            spans, source = ((0, entry["class"]),), entry.get("source", "")
            yield Trial(entry["subject"], signals, spans, entry["position"], source)


SOURCE = Source(
    "Phones in hands, bags and pockets, from six repositories",
    "MIT, CC BY 4.0, Apache-2.0",
    "the repositories in models/NOTICE, converted as docs/training.md describes",
    "INDEX.csv",
    14,
    load,
)

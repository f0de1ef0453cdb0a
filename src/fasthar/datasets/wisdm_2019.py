"""WISDM 2019: an Android phone in a pocket, near 20 Hz, with a file for each sensor."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from ..recording import Recording
from .base import Source, Trial, axes, sensor, table

LABELS = {
    "A": "walking", "B": "running", "C": "stairs", "D": "sitting", "E": "standing", "F": "typing",
    "G": "brushing_teeth", "H": "eating_soup", "I": "eating_chips", "J": "eating_pasta",
    "K": "drinking", "L": "eating_sandwich", "M": "kicking", "O": "catching", "P": "dribbling",
    "Q": "writing", "R": "clapping", "S": "folding",
}  # fmt: skip
SCHEMA = {
    "person": pl.String, "code": pl.String, "time": pl.Int64,
    "x": pl.Float64, "y": pl.Float64, "z": pl.String,
}  # fmt: skip


def _blocks(path: Path) -> dict[str, pl.DataFrame]:
    frame = table(path, has_header=False, schema=SCHEMA)
    frame = frame.with_columns(pl.col("z").str.strip_chars("; "))
    return {str(key[0]): block for key, block in frame.group_by("code", maintain_order=True)}


def load(paths: Sequence[Path]) -> Iterator[Trial]:
    for path in paths:
        gyro_blocks = _blocks(path.parents[1] / "gyro" / path.name.replace("accel", "gyro"))
        for code, acc in _blocks(path).items():
            origin = acc["time"].min()  # stamps mean something within one activity only
            sensors = [
                sensor((block["time"] - origin).to_numpy() / 1e9, axes(block, "{}"))
                for block in (acc, gyro_blocks.get(code))
                if block is not None
            ]
            signals = Recording(*sensors, source=str(path), format="dataset")
            yield Trial(acc["person"][0], signals, ((0, LABELS[code]),), "pocket")


SOURCE = Source(
    "WISDM Smartphone and Smartwatch Activity (Weiss et al. 2019)",
    "CC BY 4.0",
    "https://archive.ics.uci.edu/dataset/507",
    "accel/data_*_accel_phone.txt",
    51,
    load,
)

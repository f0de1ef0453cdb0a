"""ExtraSensory's minutes as examples."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array, Floats
from ...datasets.extrasensory import User, core_rows
from ...datasets.extrasensory_raw import signals
from ...pipeline.minutes import Minutes
from ..recipe import Data
from . import Examples


@dataclass(frozen=True, eq=False)
class MinuteExamples(Examples):
    """`run` is the row of the first of the consecutive minutes that each belongs to."""

    minutes: Minutes
    arrays: dict[str, Floats]  # each input, with an entry for a minute

    def inputs(self, rows: Array) -> dict[str, Array]:
        sequences = self.minutes.sequences(self.run, rows)
        return {name: np.asarray(array[sequences]) for name, array in self.arrays.items()}


def collect(users: Sequence[User], minutes: Minutes, data: Data, home: Path) -> MinuteExamples:
    """A class holds if any of its labels does, and is unknown if none of them was reported.

    Args:
        home: The dataset's folder, which raw signals are looked for under.
    """
    parts, rows = [], 0
    stamps: list[tuple[str, int]] = []
    for number, (person, file, fold) in enumerate(users):
        kept = core_rows(file) if data.core else np.ones(len(file.time), bool)
        count, unknown = int(kept.sum()), np.full(len(kept), np.nan, np.float32)
        targets = [
            np.fmax.reduce([file.labels.get(label, unknown) for label in labels] or [unknown])
            for labels in data.classes.values()
        ]
        shared = {
            "person": person,
            "dataset": "extrasensory",
            "source": "extrasensory",
            "position": "unknown",
            "trial": number,
            "fold": fold,
        }
        parts.append(
            {key: np.full(count, value) for key, value in shared.items()}
            | {"targets": np.stack(targets, axis=1)[kept], "features": file.features[kept]}
            | {"run": rows + minutes.run_starts(file.time[kept])}
        )
        stamps += [(person, int(time)) for time in file.time[kept]]
        rows += count
    columns: dict[str, Any] = {
        key: np.concatenate([part[key] for part in parts]) for key in parts[0]
    }
    arrays = {"minutes": columns.pop("features")} | (signals(home, stamps) if minutes.raw else {})
    return MinuteExamples(multi_label=True, minutes=minutes, arrays=arrays, **columns)

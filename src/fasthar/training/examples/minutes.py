"""ExtraSensory's minutes as examples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Floats
from ...datasets.extrasensory import User, core_rows
from ...pipeline.minutes import Minutes
from ..recipe import Data
from . import Examples


@dataclass(frozen=True, eq=False)
class MinuteExamples(Examples):
    """`run` is the row of the first of the consecutive minutes that each belongs to."""

    minutes: Minutes
    features: Floats

    def inputs(self, rows: Array) -> dict[str, Array]:
        return self.minutes.inputs(self.features, self.run, rows)


def collect(users: Sequence[User], minutes: Minutes, data: Data) -> MinuteExamples:
    """A class holds if any of its labels does, and is unknown if none of them was reported."""
    parts, rows = [], 0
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
        rows += count
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return MinuteExamples(multi_label=True, minutes=minutes, **columns)

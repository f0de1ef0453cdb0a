"""ExtraSensory's per-user features and labels, and its official five folds."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..pipeline.minutes import COLUMNS, GROUPS, SENSOR_OF
from ..readers.feature_file import FeatureFile, read_features
from .base import Source


class User(NamedTuple):
    person: str
    minutes: FeatureFile
    fold: int  # in which the user is tested, or -1 if no list names them


def core_rows(minutes: FeatureFile) -> Array:
    """Whether each minute is in the Core subset, which has something from all six sensors."""
    known = ~np.isnan(minutes.features)
    # The time of day is always known, and the other phone states are all 0 without a report.
    reported = np.array(
        [name.startswith("discrete") and "time_of_day" not in name for name in COLUMNS]
    )
    known[:, len(GROUPS) - 1 == SENSOR_OF] = (minutes.features[:, reported] > 0).any(
        axis=1, keepdims=True
    )
    return np.all([known[:, i == SENSOR_OF].any(axis=1) for i in range(len(GROUPS))], axis=0)


def load(paths: Sequence[Path]) -> Iterator[User]:
    home = next(folder for folder in paths[0].parents if folder.name == "extrasensory")
    folds = {
        user: int(path.name.split("_")[1])
        for path in home.rglob("fold_[0-9]_test_*_uuids.txt")
        for user in path.read_text().split()
    }
    for person, path in {path.name.partition(".")[0]: path for path in paths}.items():
        yield User(person, read_features(path), folds.get(person, -1))


SOURCE = Source(
    "ExtraSensory (Vaizman et al. 2017)",
    "citation required",
    "http://extrasensory.ucsd.edu/",
    "*.features_labels.csv*",
    60,
    load,
)

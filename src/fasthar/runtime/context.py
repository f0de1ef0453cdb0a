"""Classifying a file of features, minute by minute."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..pipeline.minutes import MINUTE, Minutes
from ..readers.feature_file import read_features
from .model import Model
from .timeline import Timeline

BATCH = 256


def classify_minutes(source: Any, model: Model, minutes: Minutes) -> Timeline:
    file = read_features(source)
    firsts, rows = minutes.run_starts(file.time), np.arange(len(file.time))
    batches = np.split(rows, range(BATCH, len(rows), BATCH))
    probabilities = np.concatenate(
        [model.run(minutes.inputs(file.features, firsts, b)) for b in batches]
    )
    starts = (file.time - file.time[0]).tolist()
    windows = [
        model.predict(start, start + MINUTE, row)
        for start, row in zip(starts, probabilities.tolist(), strict=True)
    ]
    started = datetime.fromtimestamp(file.time[0], UTC)
    return model.timeline(windows, file.notes, file.source, started, frozenset(firsts.tolist()))

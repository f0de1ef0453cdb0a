"""Classifying a file of features, minute by minute."""

from datetime import UTC, datetime

import numpy as np

from ..pipeline.minutes import MINUTE, Minutes
from ..readers.feature_file import FeatureFile
from .model import Model
from .timeline import Timeline

BATCH = 256


def classify_minutes(file: FeatureFile, model: Model) -> Timeline:
    minutes = model.metadata.minutes or Minutes()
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
    classes, run_starts = model.metadata.classes, frozenset(firsts.tolist())
    return Timeline(windows, classes, file.notes, file.source, started, True, run_starts)

"""Classifying a file of features, minute by minute."""

from datetime import UTC, datetime

import numpy as np

from ..pipeline.minutes import MINUTE, Minutes
from ..readers.feature_file import FeatureFile
from .model import Model
from .predictions import Predictions
from .timeline import Timeline, timeline_of

BATCH = 256


def classify_minutes(file: FeatureFile, model: Model) -> Timeline:
    minutes = model.metadata.minutes or Minutes()
    firsts, rows = minutes.run_starts(file.time), np.arange(len(file.time))
    batches = np.split(rows, range(BATCH, len(rows), BATCH))
    probabilities = np.concatenate(
        [model.run(minutes.inputs(file.features, firsts, b)) for b in batches]
    )
    start, follows_gap = (file.time - file.time[0]).astype(float), firsts == rows
    found = Predictions.decide(model.metadata, start, MINUTE, probabilities, follows_gap)
    started = datetime.fromtimestamp(file.time[0], UTC)
    return timeline_of(found, model.metadata, notes=file.notes, source=file.source, started=started)

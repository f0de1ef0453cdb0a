"""Running a model file over examples, as the runtime would."""

import numpy as np

from ..arrays import Array
from ..runtime.engine import BATCH
from ..runtime.model import Model
from ..runtime.smoothing import Smoother
from ..training.examples import Examples
from .metrics import Report, Scored, multi_label, single_label


def probabilities(model: Model, examples: Examples, rows: Array) -> Array:
    """For some rows. Their neighbours have a say in the smoothing, labelled or not."""
    radius, classes = model.metadata.decision.smoothing, len(model.metadata.classes)
    run_rows = np.flatnonzero(np.isin(examples.run, examples.run[rows])) if radius else rows
    batches = np.split(run_rows, range(BATCH, len(run_rows), BATCH))
    raw = np.concatenate([model.run(examples.inputs(batch)) for batch in batches])
    if not radius:
        return raw
    smoother = Smoother(radius, classes)
    runs = np.split(raw, np.flatnonzero(np.diff(examples.run[run_rows])) + 1)
    smooth = np.concatenate(
        [part for run in runs for part in (smoother.push(run), smoother.close())]
    )
    return smooth[np.searchsorted(run_rows, rows)]


def score(model: Model, examples: Examples, rows: Array, fold: str = "test") -> Scored:
    rows = rows[examples.testable[rows]]
    return Scored(
        examples.targets[rows],
        probabilities(model, examples, rows),
        examples.who[rows],
        examples.position[rows],
        np.full(len(rows), fold),
    )


def report(model: Model, scored: Scored) -> Report:
    classes, decision = model.metadata.classes, model.metadata.decision
    if model.metadata.multi_label:
        return multi_label(scored, classes, decision.threshold)
    return single_label(scored, classes, decision.min_confidence)

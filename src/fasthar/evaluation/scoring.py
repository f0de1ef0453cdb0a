"""Running a model file over examples, as the runtime would."""

import numpy as np

from ..arrays import Array
from ..runtime.model import Model
from ..training.examples import Examples
from .metrics import Report, Scored, multi_label, single_label

BATCH = 256


def probabilities(model: Model, examples: Examples, rows: Array) -> Array:
    """For some rows. Their neighbours have a say in the decoding, labelled or not."""
    decision = model.metadata.decision
    decodes = decision.decoder or decision.lag
    run_rows = np.flatnonzero(np.isin(examples.run, examples.run[rows])) if decodes else rows
    batches = np.split(run_rows, range(BATCH, len(run_rows), BATCH))
    raw = np.concatenate([model.run(examples.inputs(batch)) for batch in batches])
    if not decodes:
        return raw
    decoder = decision.new_decoder(model.metadata.classes)
    runs = np.split(raw, np.flatnonzero(np.diff(examples.run[run_rows])) + 1)
    decoded = np.concatenate(
        [part for run in runs for part in (decoder.push(run), decoder.close())]
    )
    return decoded[np.searchsorted(run_rows, rows)]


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

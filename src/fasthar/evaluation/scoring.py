"""Running a model file over examples, as the runtime would."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from ..runtime.metadata import Decision
from ..runtime.model import Model
from ..training.examples import Examples
from .metrics import Report, Scored, multi_label, single_label

BATCH = 256
ERROR = "reconstruction_error"  # an output of some models, and its mean in their reports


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


def _reconstruction_errors(model: Model, examples: Examples, rows: Array) -> Array | None:
    if ERROR not in [output.name for output in model.session.get_outputs()]:
        return None
    batches = np.split(rows, range(BATCH, len(rows), BATCH))
    return np.concatenate([model.session.run([ERROR], examples.inputs(b))[0] for b in batches])


def score(model: Model, examples: Examples, rows: Array, fold: str = "test") -> Scored:
    rows = rows[examples.testable[rows]]
    return Scored(
        examples.targets[rows],
        probabilities(model, examples, rows),
        examples.who[rows],
        examples.position[rows],
        np.full(len(rows), fold),
        _reconstruction_errors(model, examples, rows),
    )


def report(model: Model, scored: Scored, by_fold: Mapping[str, Decision] | None = None) -> Report:
    """The figures at the model's thresholds, or at those of each fold."""
    classes, (folds, fold) = model.metadata.classes, np.unique(scored.fold, return_inverse=True)
    decisions = [by_fold[name] if by_fold else model.metadata.decision for name in folds]
    if model.metadata.multi_label:
        found = multi_label(scored, classes, np.array([one.threshold for one in decisions])[fold])
    else:
        least = np.array([one.min_confidence for one in decisions])
        found = single_label(scored, classes, least[fold])
    if scored.reconstruction_error is not None:
        found[ERROR] = float(scored.reconstruction_error.mean())
    return found

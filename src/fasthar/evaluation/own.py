"""Training on a user's own recordings."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets import own
from ..errors import FastharError
from ..pipeline import Pipeline
from ..recording import Recording
from ..training import recipe as recipes
from ..training.examples import Examples, Split
from ..training.examples.windows import cut
from ..training.recipe import Recipe
from .splits import SEED


def _check_rate(recording: Recording, pipeline: Pipeline) -> None:
    if 0 < recording.acc.rate < pipeline.min_rate:
        raise FastharError(
            f"{recording.source}: sampled at {recording.acc.rate:.2g} Hz, which is too slow: "
            f"training needs {pipeline.min_rate:g} Hz or more"
        )


def prepare(
    folder: Path, base: str, changes: Mapping[str, Any], note: Callable[[str], None]
) -> tuple[Recipe, Examples]:
    """The recipe `base`, with the folder's activities as its classes, and their windows."""
    trials = own.load(folder, note)
    classes = {trial.spans[0][1]: [trial.spans[0][1]] for trial in trials}
    data = {"data.datasets": [own.NAME], "data.classes": classes, "data.weights": {}}
    recipe = recipes.load(base, {**data, **changes})
    for trial in trials:
        _check_rate(trial.recording, recipe.pipeline)
    examples = cut({own.NAME: trials}, recipe.pipeline, recipe.data)
    window = f"a whole window of {recipe.pipeline.seconds:g} s"
    for name, count in zip(classes, examples.targets.sum(axis=0), strict=True):
        if not count:
            raise FastharError(f"{folder / name}: none of its recordings holds {window}")
    for number in sorted(set(range(len(trials))) - set(examples.trial)):
        note(f"{trials[number].recording.source}: left out, for want of {window}")
    return recipe, examples


def hold_out(examples: Examples, share: float) -> Split:
    """Whole people or recordings for testing, leaving every class something to train on."""
    held = np.zeros(len(examples), bool)
    totals = examples.targets.sum(axis=0)
    for person in np.random.default_rng(SEED).permutation(np.unique(examples.person)):
        theirs = examples.person == person
        so_far, added = examples.targets[held].sum(axis=0), examples.targets[theirs].sum(axis=0)
        needed = (added > 0) & ((so_far == 0) | (so_far + added / 2 <= share * totals))
        if needed.any() and (so_far + added < totals).all():
            held |= theirs
    rows = np.flatnonzero(examples.labelled)
    return Split("held out", rows[~held[rows]], rows[:0], rows[held[rows]])

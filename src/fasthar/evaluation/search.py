"""Choosing between settings, without a say for anybody who is then tested on."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ..errors import FastharError
from ..runtime.model import Model
from ..training.examples import Split
from ..training.recipe import Recipe
from .metrics import Report, Scored
from .protocols import Experiment, Fold, without_thresholds
from .scoring import report
from .splits import for_validation, set_aside, title


def points(grid: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Every combination of the values, by a name for it."""
    for key, values in grid.items():
        if not (isinstance(values, list | tuple) and values):
            raise FastharError(f"--grid {key} takes a list of values, as in {key}=[1,2]")
    found = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    return {" ".join(f"{key}={value}" for key, value in point.items()): point for point in found}


def _alike(experiment: Experiment, fold: Fold, recipe: Recipe) -> Split:
    """The fold's people, among the examples of another recipe, which may cut other windows."""
    theirs, ours = experiment.examples(fold.recipe), experiment.examples(recipe)
    if ours is theirs:
        return fold.split
    tested = np.isin(ours.who, np.unique(theirs.who[fold.split.test]))
    there = np.isin(ours.dataset, np.unique(theirs.dataset[fold.split.test]))
    trained = np.isin(ours.who, np.unique(theirs.who[np.append(*fold.split[1:3])]))
    rest = set_aside(ours, np.flatnonzero(ours.labelled & trained), recipe.evaluation)
    return Split(fold.split.name, *rest, np.flatnonzero(ours.labelled & tested & there))


def _validation_scores(
    experiment: Experiment, fold: Fold, candidates: Mapping[str, Recipe]
) -> dict[str, float]:
    """Accuracy, or with several labels balanced accuracy, on the fold's own validation people."""
    fitted: dict[str, tuple[Model, Scored]] = {}
    scores = {}
    for name, recipe in candidates.items():
        plain = without_thresholds(recipe)
        if repr(plain) not in fitted:
            split = _alike(experiment, fold, recipe)
            inner = Fold(plain, for_validation(experiment.examples(recipe), split, recipe))
            model = Model(experiment.fit(inner).content)
            fitted[repr(plain)] = model, experiment.test(model, inner)
        found = report(*fitted[repr(plain)], {fold.split.name: recipe.decision})
        scores[name] = found["balanced_accuracy" if recipe.data.multi_label else "accuracy"] or 0.0
    return scores


def nested(experiment: Experiment, candidates: Mapping[str, Recipe]) -> Report:
    """Each fold chooses on its own validation people, and is then tested with its choice."""
    first, *others = candidates.values()
    if any(other.evaluation != first.evaluation for other in others):
        raise FastharError("a grid over several folds cannot vary the [evaluation] section")
    folds, choices = [], []
    for fold in experiment.folds(first):
        scores = _validation_scores(experiment, fold, candidates)
        best = max(scores, key=scores.__getitem__)
        choices.append({"fold": fold.split.name, "chosen": best, "validation": scores})
        folds.append(Fold(candidates[best], _alike(experiment, fold, candidates[best])))
    protocol = title(experiment.examples(folds[0].recipe), first.evaluation, folds[0].split)
    found = experiment.run(folds, f"{protocol}; settings chosen within each fold")
    return found | {"choices": choices}


def search(experiment: Experiment, candidates: Mapping[str, Recipe]) -> list[Report]:
    """With one test set, a report on the validation people for each candidate, by its name.

    With several folds, one fold's validation people are another's test people, and a choice made
    on all of them would have seen the test set. So there is one report, of a nested choice.
    """
    if any(len(experiment.folds(recipe)) > 1 for recipe in candidates.values()):
        return [nested(experiment, candidates)]
    return [
        experiment.evaluate(recipe, on_validation=True) | {"name": f"{recipe.name} {name}"}
        for name, recipe in candidates.items()
    ]

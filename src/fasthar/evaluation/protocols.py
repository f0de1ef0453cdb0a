"""Measuring a recipe or a model file on people that it has not seen."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from ..errors import FastharError
from ..runtime.model import Model, load
from ..settings import SettingError, build
from ..training.examples import Examples, Split
from ..training.examples.gather import gather
from ..training.recipe import Recipe
from .metrics import Report, Scored
from .scoring import report, score
from .splits import TITLES, splits
from .stress import stressed

if TYPE_CHECKING:
    from ..training.fit import Progress

HEADLINES = ("accuracy", "balanced_accuracy", "precision", "recall", "specificity", "f1")


def latency(model: Model, examples: Examples) -> float:
    """The median seconds that ONNX Runtime takes over one example, on one thread."""
    inputs = examples.inputs(np.arange(1))
    times: list[float] = []
    while len(times) < 20 or (len(times) < 500 and sum(times) < 0.2):
        start = perf_counter()
        model.run(inputs)
        times.append(perf_counter() - start)
    return float(np.median(times))


def _costs(model: Model, size: int, examples: Examples) -> Report:
    parameters = model.metadata.provenance.get("parameters")
    return {"parameters": parameters, "file_bytes": size, "latency": latency(model, examples)}


def _test(model: Model, split: Split, examples: Examples, variant: Examples) -> Scored:
    rows = split.test
    if variant is not examples:  # a stress may move the windows, but not the trials
        rows = np.flatnonzero(np.isin(variant.trial, examples.trial[rows]))
    return score(model, variant, rows, split.name)


def _summary(model: Model, by_variant: dict[str, list[Scored]]) -> Report:
    reports = {name: report(model, Scored.joined(parts)) for name, parts in by_variant.items()}
    plain = reports.pop("")
    stress = {name: {key: one[key] for key in HEADLINES} for name, one in reports.items()}
    return plain | {"stress": stress}


def _over_seeds(runs: list[Report]) -> Report:
    """The mean and standard deviation of the headline figures, and the first run's details."""
    if len(runs) == 1:
        return runs[0] | {"seeds": 1}
    defined = [key for key in HEADLINES if all(run[key] is not None for run in runs)]
    merged = runs[0] | {key: float(np.mean([run[key] for run in runs])) for key in defined}
    merged["stress"] = {
        name: {key: float(np.mean([run["stress"][name][key] for run in runs])) for key in HEADLINES}
        for name in runs[0]["stress"]
    }
    merged["seeds"] = len(runs)
    merged["spread"] = {key: float(np.std([run[key] for run in runs], ddof=1)) for key in defined}
    return merged


def evaluate_recipe(
    recipe: Recipe,
    data: Path | None,
    seeds: int = 1,
    stresses: Sequence[str] = (),
    on_validation: bool = False,
    progress: "Progress | None" = None,
    keep: Path | None = None,
) -> Report:
    """Train and test under the recipe's protocol, pooling the folds' windows.

    Args:
        on_validation: Score the validation people and leave the test people alone, as choosing
            between settings must.
        keep: Where to write the last model.
    """
    from ..training.train import train

    examples = gather(recipe, data)
    variants = {"": examples} | {
        name: gather(recipe, data, stress=partial(stressed, name=name)) for name in stresses
    }
    settings = recipe.evaluation
    if on_validation and not settings.validation_people:
        share = settings.validation_share or 0.2
        settings = replace(
            settings, validation_share=share, validation_within=False, validation_shuffled=False
        )
    folds = splits(examples, settings)
    if on_validation:
        # They do not also choose the epoch, which would flatter them.
        folds = [Split(name, rows, aside[:0], aside) for name, rows, aside, _ in folds]
    runs, curves = [], []
    for seed in range(recipe.fit.seed, recipe.fit.seed + seeds):
        seeded = replace(recipe, fit=replace(recipe.fit, seed=seed))
        scores: dict[str, list[Scored]] = {name: [] for name in variants}
        for fold in folds:
            content, history = train(seeded, examples, fold, progress)
            model = Model(content)
            curves.append({"seed": seed, "fold": fold.name, "epochs": history})
            taught = (examples.targets[fold.train[examples.testable[fold.train]]] > 0).any(axis=0)
            for name, variant in variants.items():
                scored = _test(model, fold, examples, variant)
                # A class that only the held-out dataset has cannot be learnt, and is not scored.
                if settings.protocol == "datasets":
                    scored = scored.at(np.flatnonzero(scored.truth[:, taught].any(axis=1)))
                scores[name].append(scored)
        runs.append(_summary(model, scores))
    if keep:
        keep.write_bytes(content)
    protocol = "validation people" if on_validation else TITLES[settings.protocol]
    about = {"name": recipe.name, "datasets": list(recipe.data.datasets), "protocol": protocol}
    return about | _over_seeds(runs) | _costs(model, len(content), examples) | {"curves": curves}


def evaluate_model(
    path: Path, data: Path | None, names: Sequence[str] = (), stresses: Sequence[str] = ()
) -> Report:
    """Test a model file on the people of some datasets whom it was not trained on."""
    model = load(path)
    try:
        recipe = build(Recipe, model.metadata.provenance.get("recipe"), "recipe")
    except SettingError as error:
        raise FastharError(f"{path}: does not say how to label test data: {error}") from None
    recipe = replace(recipe, pipeline=model.metadata.pipeline, minutes=model.metadata.minutes)
    names = names or recipe.evaluation.unseen_datasets or recipe.data.datasets
    examples = gather(recipe, data, names)
    seen = np.isin(examples.who, model.metadata.provenance.get("people", []))
    unseen = np.flatnonzero(examples.testable & ~seen)
    split, protocol = Split("test", unseen[:0], unseen[:0], unseen), "people unseen in training"
    if recipe.evaluation.protocol == "windows" and tuple(names) == recipe.data.datasets:
        split, protocol = splits(examples, recipe.evaluation)[0], TITLES["windows"]
    if not len(split.test):
        raise FastharError(
            f"{path}: was trained on everybody in {', '.join(names)}: name another with --dataset, "
            "or evaluate its recipe"
        )
    variants = {"": examples} | {
        name: gather(recipe, data, names, partial(stressed, name=name)) for name in stresses
    }
    scores = {name: [_test(model, split, examples, variant)] for name, variant in variants.items()}
    about = {"name": path.stem, "datasets": list(names), "protocol": protocol}
    return about | _summary(model, scores) | _costs(model, path.stat().st_size, examples)

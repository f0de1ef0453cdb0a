"""Measuring a recipe or a model file on people that it has not seen."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array
from ..datasets import own
from ..errors import FastharError
from ..runtime.metadata import Decision
from ..runtime.model import Model, load
from ..settings import SettingError, build
from ..training.examples import Examples, Split
from ..training.examples.gather import Sources, as_sources, gather
from ..training.provenance import known_to, seen
from ..training.recipe import Recipe
from .metrics import Report, Scored
from .scoring import report, score
from .splits import TITLES, for_validation, splits, title
from .stress import stressed

if TYPE_CHECKING:
    from ..training.fit import Progress
    from ..training.train import Trained

HEADLINES = ("accuracy", "balanced_accuracy", "precision", "recall", "specificity", "f1")
AS_RECORDED = ""  # in place of the name of a stress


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


def _places(examples: Examples) -> Array:
    """A number for each example, from its trial and its place in that."""
    place = np.arange(len(examples)) - np.searchsorted(examples.trial, examples.trial)
    return (examples.trial.astype(np.int64) << 32) + place


def _summary(
    model: Model, scores: Mapping[str, Sequence[Scored]], decisions: Mapping[str, Decision] | None
) -> Report:
    reports = {name: report(model, Scored.joined(one), decisions) for name, one in scores.items()}
    plain = reports.pop(AS_RECORDED)
    keys = [key for key in (*HEADLINES, "reconstruction_error") if key in plain]
    return plain | {"stress": {name: {k: one[k] for k in keys} for name, one in reports.items()}}


def _over_seeds(runs: list[Report]) -> Report:
    """The mean and standard deviation of the headline figures, each person's mean accuracy, and
    the first run's details."""
    if len(runs) == 1:
        return runs[0] | {"seeds": 1}

    def means(tables: Sequence[Report], keys: Iterable[str]) -> Report:
        return {key: float(np.mean([table[key] for table in tables])) for key in keys}

    defined = [key for key in HEADLINES if all(run[key] is not None for run in runs)]
    merged = runs[0] | means(runs, defined)
    merged["stress"] = {
        name: one | means([run["stress"][name] for run in runs], defined)
        for name, one in runs[0]["stress"].items()
    }
    if "by_person" in merged:
        merged["by_person"] = means([run["by_person"] for run in runs], merged["by_person"])
    merged["seeds"] = len(runs)
    merged["spread"] = {key: float(np.std([run[key] for run in runs], ddof=1)) for key in defined}
    return merged


def without_thresholds(recipe: Recipe) -> Recipe:
    """Recipes that differ only in these give the same probabilities, so one fit serves them all."""
    return replace(recipe, decision=replace(recipe.decision, threshold=0.5, min_confidence=0.0))


class Fold(NamedTuple):
    recipe: Recipe
    split: Split


@dataclass
class Experiment:
    """What the fits of one evaluation share: the data, which is cut once, and the options.

    Attributes:
        names: The datasets, if not those that the recipe trains on.
        checkpoints: A folder from which an interrupted evaluation resumes.
        keep: Where to write the last model.
    """

    sources: Sources
    seeds: int = 1
    stresses: Sequence[str] = ()
    progress: "Progress | None" = None
    checkpoints: Path | None = None
    keep: Path | None = None
    names: Sequence[str] | None = None
    _cut: dict[str, Examples] = field(default_factory=dict)

    def examples(self, recipe: Recipe, stress: str = AS_RECORDED) -> Examples:
        key = repr((recipe.data, recipe.pipeline, recipe.minutes, stress))
        if key not in self._cut:
            change = partial(stressed, name=stress) if stress else None
            self._cut[key] = gather(recipe, self.sources, self.names, change)
        return self._cut[key]

    def known_to_base(self, recipe: Recipe) -> Array:
        """Whether the model that the recipe starts from was trained on each example's person."""
        examples, base = self.examples(recipe), recipe.fit.start_from
        return seen(known_to(base), examples) if base else np.zeros(len(examples), bool)

    def folds(self, recipe: Recipe, on_validation: bool = False) -> list[Fold]:
        """The recipe's splits, less the test people whom its base model was trained on."""
        examples, base = self.examples(recipe), recipe.fit.start_from
        for stress in self.stresses:  # a fault in one should not wait for the fit
            self.examples(recipe, stress)
        known = self.known_to_base(recipe)
        found = splits(examples, recipe.evaluation, known)
        if on_validation:
            found = [for_validation(examples, split, recipe) for split in found]
        if recipe.evaluation.protocol != "windows":
            found = [split._replace(test=split.test[~known[split.test]]) for split in found]
        if not any(len(split.test) for split in found):
            raise FastharError(
                f"{recipe.name}: nobody is left to test on"
                + (f" whom {base} was not trained on" if base else "")
                + ": that takes two recordings or people for an activity"
            )
        return [Fold(recipe, split) for split in found if len(split.test)]

    def fit(self, fold: Fold, nth_seed: int = 0) -> "Trained":
        from ..training.train import train

        settings = replace(fold.recipe.fit, seed=fold.recipe.fit.seed + nth_seed)
        recipe = replace(fold.recipe, fit=settings)
        return train(recipe, self.examples(recipe), fold.split, self.progress, self.checkpoints)

    def test(self, model: Model, fold: Fold, stress: str = AS_RECORDED) -> Scored:
        (recipe, split), examples = fold, self.examples(fold.recipe)
        variant, rows = self.examples(recipe, stress), split.test
        if stress:  # which may add or drop a window at the end of a run
            rows = np.flatnonzero(np.isin(_places(variant), _places(examples)[rows]))
        scored = score(model, variant, rows, split.name)
        if recipe.evaluation.protocol == "datasets" and len(split.train):
            # A class that only the held-out dataset has cannot be learnt, and is not scored.
            taught = (examples.targets[split.train[examples.testable[split.train]]] > 0).any(axis=0)
            scored = scored.at(np.flatnonzero(scored.truth[:, taught].any(axis=1)))
        return scored

    def run(self, folds: Sequence[Fold], protocol: str) -> Report:
        """Train and test each fold, and pool their windows."""
        runs, curves = [], []
        decisions = {split.name: recipe.decision for recipe, split in folds}
        for nth in range(self.seeds):
            scores: dict[str, list[Scored]] = {name: [] for name in (AS_RECORDED, *self.stresses)}
            for fold in folds:
                content, history = self.fit(fold, nth)
                model, seed = Model(content), fold.recipe.fit.seed + nth
                curves.append({"seed": seed, "fold": fold.split.name, "epochs": history})
                for stress, parts in scores.items():
                    parts.append(self.test(model, fold, stress))
            runs.append(_summary(model, scores, decisions))
        if self.keep:
            self.keep.write_bytes(content)
        recipe = folds[-1].recipe
        about = {"name": recipe.name, "datasets": list(recipe.data.datasets), "protocol": protocol}
        costs = _costs(model, len(content), self.examples(recipe))
        return about | _over_seeds(runs) | costs | {"curves": curves}

    def evaluate(self, recipe: Recipe, on_validation: bool = False) -> Report:
        """Train and test under the recipe's protocol.

        Args:
            on_validation: Score the validation people and leave the test people alone, as
                choosing between settings must.
        """
        folds = self.folds(recipe, on_validation)
        protocol = title(self.examples(recipe), recipe.evaluation, folds[0].split)
        return self.run(folds, "validation people" if on_validation else protocol)


def evaluate_recipe(
    recipe: Recipe,
    data: Sources | Path | None,
    seeds: int = 1,
    stresses: Sequence[str] = (),
    on_validation: bool = False,
    progress: "Progress | None" = None,
    keep: Path | None = None,
    checkpoints: Path | None = None,
) -> Report:
    experiment = Experiment(as_sources(data), seeds, stresses, progress, checkpoints, keep)
    return experiment.evaluate(recipe, on_validation)


def _labelling(path: Path, model: Model) -> Recipe:
    """The recipe of a model, which says what labels its classes stand for."""
    try:
        recipe = build(Recipe, model.metadata.provenance.get("recipe"), "recipe")
    except SettingError as error:
        raise FastharError(f"{path}: does not say how to label test data: {error}") from None
    return replace(recipe, pipeline=model.metadata.pipeline, minutes=model.metadata.minutes)


def _with_class_names(recipe: Recipe) -> Recipe:
    """A user labels recordings by the model's classes, which its datasets may not have."""
    labels = {label for group in recipe.data.classes.values() for label in group}
    classes = {
        c: (*group, c) if c not in labels else group for c, group in recipe.data.classes.items()
    }
    return replace(recipe, data=replace(recipe.data, classes=classes))


def evaluate_model(
    path: Path, data: Sources | Path | None, names: Sequence[str] = (), stresses: Sequence[str] = ()
) -> Report:
    """Test a model file on the people of some datasets whom it was not trained on."""
    model, sources = load(path), as_sources(data)
    recipe = _labelling(path, model)
    if not names and own.NAME in (
        names := recipe.evaluation.unseen_datasets or recipe.data.datasets
    ):
        raise FastharError(
            f"{path}: was trained on all of your recordings: name others with --dataset FOLDER, or "
            "measure by training without some, with `fasthar evaluate FOLDER`"
        )
    if own.NAME in (loaded := sources.load(names, bool(recipe.pipeline.columns))):
        recipe = _with_class_names(recipe)
        labels = {label for trial in loaded[own.NAME] for _, label in trial.spans if label}
        if others := labels.difference(*recipe.data.classes.values()):
            lacked = f"no such class: {', '.join(sorted(others))}"
            if others == labels:
                raise FastharError(f"{path}: has {lacked}; it has {', '.join(recipe.classes)}")
            sources.note(f"left out, as {path.stem} has {lacked}")
    experiment = Experiment(sources, names=names)
    examples = experiment.examples(recipe)
    known = seen(known_to(path), examples)
    unseen = np.flatnonzero(examples.testable & ~known)
    split, protocol = Split("test", unseen[:0], unseen[:0], unseen), "people unseen in training"
    if recipe.evaluation.protocol == "windows" and tuple(names) == recipe.data.datasets != (
        own.NAME,
    ):
        split, protocol = splits(examples, recipe.evaluation)[0], TITLES["windows"]
    if not len(split.test):
        raise FastharError(
            f"{path}: was trained on everybody in {', '.join(names)}: name another with --dataset, "
            "or evaluate its recipe"
        )
    if left_out := len(np.unique(examples.trial[known & (examples.dataset == own.NAME)])):
        sources.note(f"left out {left_out} recording(s) of people whom the model was trained on")
    fold = Fold(recipe, split)
    scores = {name: [experiment.test(model, fold, name)] for name in (AS_RECORDED, *stresses)}
    about = {"name": path.stem, "datasets": list(names), "protocol": protocol}
    return about | _summary(model, scores, None) | _costs(model, path.stat().st_size, examples)

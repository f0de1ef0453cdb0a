"""From a recipe's datasets to its examples."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ... import datasets
from ...datasets import own
from ...datasets.base import Trial
from ...errors import FastharError
from ..recipe import Recipe
from . import Examples, minutes, windows

Stress = Callable[[Iterable[Trial]], Iterable[Trial]]


def gather(
    recipe: Recipe,
    data: Path | None,
    names: Iterable[str] | None = None,
    stress: Stress | None = None,
) -> Examples:
    """The examples of some datasets, by default those that the recipe trains on."""
    chosen = list(names or recipe.data.datasets)
    if any((name == "extrasensory") != bool(recipe.minutes) for name in chosen):
        raise FastharError(
            f"{recipe.name}: [minutes] goes with the extrasensory dataset, and only with it"
        )
    loaded: dict[str, tuple[Any, ...]] = {}
    for name in chosen:
        if name not in datasets.NAMES and Path(name).is_dir():
            loaded[own.NAME] = (*loaded.get(own.NAME, ()), *own.load(Path(name), lambda note: None))
        else:
            loaded[name] = datasets.load(name, data)
    examples: Examples
    if recipe.minutes:
        if stress:
            raise FastharError("a stress changes raw signals, so it does not apply to features")
        examples = minutes.collect(loaded["extrasensory"], recipe.minutes, recipe.data)
    else:
        if stress:
            loaded = {name: tuple(stress(trials)) for name, trials in loaded.items()}
        examples = windows.cut(loaded, recipe.pipeline, recipe.data)
    if not examples.testable.any():
        raise FastharError(f"{recipe.name}: data.classes matches nothing in {', '.join(chosen)}")
    if names is None and not examples.multi_label:
        for name, count in zip(recipe.classes, examples.targets.sum(axis=0), strict=True):
            if not count:
                raise FastharError(
                    f"{recipe.name}: data.classes.{name} matches no window of the data"
                )
    return examples

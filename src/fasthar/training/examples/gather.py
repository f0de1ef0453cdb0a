"""From a recipe's datasets to its examples."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ... import datasets
from ...datasets import own
from ...datasets.base import Trial
from ...errors import FastharError
from ...readers import Options
from ..recipe import Recipe
from . import Examples, minutes, windows

Stress = Callable[[Iterable[Trial]], Iterable[Trial]]


@dataclass
class Sources:
    """Where datasets come from: the public ones' folder, and the user's own recordings."""

    root: Path | None = None
    labels: Any = None
    options: Options = field(default_factory=Options)
    note: Callable[[str], None] = lambda text: None
    _read: dict[str, list[Trial]] = field(default_factory=dict)

    def add(self, source: Any, name: str = own.NAME) -> list[Trial]:
        """Read a user's recordings, as the dataset `name`."""
        self._read[name] = own.load(source, self.note, self.labels, self.options)
        return self._read[name]

    def load(self, names: Sequence[str], tables: bool) -> dict[str, tuple[Any, ...]]:
        """Trials by dataset. A name may be a path, and all such count as the dataset `own`."""
        for name in names:
            if name not in (*datasets.NAMES, own.NAME, *self._read) and Path(name).exists():
                self.add(name, name)
        if not self._read and (self.labels is not None or self.options != Options()):
            raise FastharError(
                "labels and the options for reading apply to your own recordings, and "
                f"{', '.join(names)} is no folder or file"
            )
        loaded: dict[str, tuple[Any, ...]] = {}
        for name in names:
            if name in self._read and not tables:
                loaded[own.NAME] = (*loaded.get(own.NAME, ()), *self._read[name])
            else:
                loaded[name] = datasets.load(name, self.root, tables)
        return loaded


def as_sources(data: Sources | Path | None) -> Sources:
    return data if isinstance(data, Sources) else Sources(data)


def gather(
    recipe: Recipe,
    data: Sources | Path | None,
    names: Iterable[str] | None = None,
    stress: Stress | None = None,
) -> Examples:
    """The examples of some datasets, by default those that the recipe trains on."""
    chosen, sources = list(names or recipe.data.datasets), as_sources(data)
    if any((name == "extrasensory") != bool(recipe.minutes) for name in chosen):
        raise FastharError(
            f"{recipe.name}: [minutes] goes with the extrasensory dataset, and only with it"
        )
    if stress and (recipe.minutes or recipe.pipeline.columns):
        raise FastharError("a stress changes a phone's raw signals, so it does not apply here")
    loaded = sources.load(chosen, bool(recipe.pipeline.columns))
    for name, trials in loaded.items():
        kept = [trial for trial in trials if trial.person not in recipe.data.without_people]
        loaded[name] = tuple(stress(kept) if stress else kept)
    examples: Examples
    if recipe.minutes:
        home = datasets.root(sources.root) / "extrasensory"
        examples = minutes.collect(loaded["extrasensory"], recipe.minutes, recipe.data, home)
    else:
        examples = windows.cut(loaded, recipe.pipeline, recipe.data)
    if not examples.testable.any():
        raise FastharError(f"{recipe.name}: data.classes matches nothing in {', '.join(chosen)}")
    if names is None and not examples.multi_label:
        for name, count in zip(recipe.classes, examples.targets.sum(axis=0), strict=True):
            if not count and own.NAME in loaded:
                window = f"a whole window of {recipe.pipeline.seconds:g} s"
                raise FastharError(f"{name}: none of its recordings holds {window}")
            if not count:
                raise FastharError(
                    f"{recipe.name}: data.classes.{name} matches no window of the data"
                )
    return examples

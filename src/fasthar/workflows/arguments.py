"""What the three functions' arguments stand for: the sources of data, and a recipe."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import FastharError
from ..text import printable

if TYPE_CHECKING:
    from ..datasets.base import Trial
    from ..evaluation.protocols import Experiment
    from ..training.examples.gather import Sources
    from ..training.fit import Progress
    from ..training.recipe import Recipe

PathName = str | os.PathLike[str]
Log = Callable[[str], None] | None
# A recipe's own people and datasets mean nothing in a user's recordings.
NO_PROTOCOL: dict[str, Any] = {"protocol": "datasets"} | {
    key: [] for key in ("test_people", "validation_people", "test_datasets", "unseen_datasets")
}


def to_stderr(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def silent(line: str) -> None:
    pass


def epoch_lines(log: Callable[[str], None]) -> "Progress":
    def show(figures: dict[str, float]) -> None:
        others = (f"{k.replace('_', ' ')} {v:.3f}" for k, v in figures.items() if k != "epoch")
        log(f"epoch {figures['epoch']}: {', '.join(others)}")

    return show


def open_sources(
    data: PathName | None, labels: Any, reading: Mapping[str, Any], log: Callable[[str], None]
) -> "Sources":
    from ..readers import Options
    from ..training.examples.gather import Sources

    for key in sorted(reading.keys() - {field.name for field in fields(Options)}):
        raise TypeError(f"unexpected keyword argument {key!r}")
    root = None if data is None else Path(data)
    return Sources(root, labels, Options(**reading), lambda text: log(f"note: {text}"))


def is_recipe(source: Any) -> bool:
    """Whether it names one, and not recordings."""
    from ..readers.discovery import DOUBTFUL_ENDINGS, ENDINGS
    from ..training.recipe import shipped_names

    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source).expanduser()
    is_data = path.is_dir() or path.suffix.lower() in (ENDINGS | DOUBTFUL_ENDINGS) - {""}
    return source in shipped_names() or not is_data


def changes_of(
    settings: Mapping[str, Any] | None, network: Any, given: Mapping[str, Any]
) -> dict[str, Any]:
    """A recipe's changes by dotted key: those of `given` that are set, and then `settings`."""
    changes = {key: value for key, value in given.items() if value is not None}
    if network is not None:
        from ..nets.user import Given

        changes["network"] = {"name": "user", "module": Given(network)}
        changes["fit.pretrain_epochs"] = 0
    for key, value in (settings or {}).items():
        changes[key] = os.fspath(value) if isinstance(value, os.PathLike) else value
    return changes


def own_changes(trials: "Iterable[Trial]") -> dict[str, Any]:
    """What fits any recipe to a user's recordings. The classes are their labels, sorted."""
    from ..datasets import own

    labels = sorted({label for trial in trials for _, label in trial.spans if label})
    if len(labels) < 2:
        found = f"only the activity {labels[0]!r}" if labels else "no activity"
        raise FastharError(f"the recordings have {found}, and a model needs at least two")
    data = {"datasets": [own.NAME], "classes": {label: [label] for label in labels}, "weights": {}}
    return {"data": data, "evaluation": NO_PROTOCOL}


def load_recipe(base: Any, first: Mapping[str, Any], changes: Mapping[str, Any]) -> "Recipe":
    """The recipe with `first` and then `changes` applied, even where both have one key."""
    from ..training import recipe

    return recipe.load(base, [*first.items(), *changes.items()])


class Subject:
    """What is to be trained: a recipe, or a user's recordings under one."""

    def __init__(
        self, source: Any, sources: "Sources", recipe: PathName | None, fine_tune: bool
    ) -> None:
        self.trials: list[Trial] = []
        self.base: Any = recipe or ("own-fine-tune" if fine_tune else "own")
        self._first: dict[str, Any] = {"fit.start_from": "default"} if fine_tune else {}
        if not is_recipe(source):
            self.trials = sources.add(source)
            self._first |= own_changes(self.trials)
            classes = self._first["data"]["classes"]
            for a, b in combinations(classes, 2):
                if a.casefold() == b.casefold():
                    sources.note(f"{a!r} and {b!r} differ only in case, yet are two classes")
        elif recipe:
            raise FastharError(f"{source}: is not a folder or a recording, so it takes no recipe")
        else:
            self.base = source

    def recipe(self, changes: Mapping[str, Any]) -> "Recipe":
        recipe = load_recipe(self.base, self._first, changes)
        if recipe.fit.start_from and self.base in ("own", "own-fine-tune"):
            from ..training.fine_tune import inherited

            return load_recipe(self.base, self._first | inherited(recipe.fit.start_from), changes)
        return recipe

    def check(self, recipe: "Recipe", experiment: "Experiment") -> None:
        """Refuse recordings that are not enough for the recipe, and say which it leaves out."""
        if not self.trials:
            return
        pipeline, recordings = recipe.pipeline, [trial.recording for trial in self.trials]
        for recording in recordings:
            if 0 < recording.acc.rate < pipeline.min_rate:
                raise FastharError(
                    f"{recording.source}: sampled at {recording.acc.rate:.2g} Hz, which is too "
                    f"slow: training needs {pipeline.min_rate:g} Hz or more"
                )
        used = experiment.examples(recipe).recordings.values()
        if unused := [recording.source for recording in recordings if recording not in used]:
            more = f" (and alike for {len(unused) - 1} more)" * (len(unused) > 1)
            experiment.sources.note(
                f"{unused[0]}: left out, for want of a whole window of {pipeline.seconds:g} s with "
                f"a label and the sensors that the recipe needs{more}"
            )

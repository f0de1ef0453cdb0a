"""`fasthar.load_windows`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FastharError, require
from . import arguments
from .arguments import Log, PathName

LENGTH = 128  # at 50 Hz and with half overlap, as UCI HAR's windows are


@dataclass(frozen=True, eq=False, repr=False)
class LabelledWindows:
    """Arrays for scikit-learn. It is a torch dataset too, of (window, label) pairs.

    Attributes:
        windows: (n, channels, length) float32, as the pipeline gives them to a network. For
            ExtraSensory's features, (n, minutes, 175).
        labels: (n,) int64 places in `classes`. With several labels, (n, classes) float32 of 1, 0
            and NaN for unknown.
        people: (n,) names, for splitting by person.
    """

    windows: Array
    labels: Array
    people: Array
    classes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, row: Any) -> tuple[Array, Any]:
        return self.windows[row], self.labels[row]

    def __repr__(self) -> str:
        sizes = f"{self.windows.shape}, {len(set(self.people))} people"
        return f"LabelledWindows({sizes}, classes={self.classes})"


def _plain_recipe(trials: Any) -> dict[str, Any]:
    """Raw acceleration, and angular velocity if any recording has it."""
    has_gyro = any(trial.recording.gyro for trial in trials)
    sensors = {"optional": ["gyro"]} if has_gyro else {"sensors": ["acc"]}
    return {"network": {}, "pipeline": {"length": LENGTH, "hop": LENGTH // 2, **sensors}}


def load_windows(
    source: Any,
    *,
    labels: Any = None,
    length: int | None = None,
    hop: int | None = None,
    recipe: PathName | None = None,
    settings: Mapping[str, Any] | None = None,
    data: PathName | None = None,
    log: Log = arguments.to_stderr,
    **reading: Any,
) -> LabelledWindows:
    """The labelled windows of a dataset, cut as training and `classify` cut them.

    Args:
        source: A public dataset's name, or whatever `train` takes. A recipe gives its own data,
            classes and pipeline. Otherwise every label is a class, and the channels are the raw
            acceleration and angular velocity in SI units, at 50 Hz.
        length: Samples in a window; 128 without a recipe.
        hop: Samples from one window to the next; half of a `length` that is given.
        recipe: One whose pipeline is applied to the dataset or the recordings.

    The other arguments are those of `train`.
    """
    require("train", "scipy")
    from .. import datasets
    from ..training.examples.gather import gather

    sources = arguments.open_sources(data, labels, reading, log or arguments.silent)
    hop = max(length // 2, 1) if hop is None and isinstance(length, int) else hop
    changes = arguments.changes_of(settings, None, {"pipeline.length": length, "pipeline.hop": hop})
    is_public = isinstance(source, str) and source in datasets.NAMES
    if is_public and source == "extrasensory":
        source, recipe, is_public = recipe or "extrasensory-logistic", None, False
    if is_public:
        trials = sources.load([source], False)[source]
        first = arguments.own_changes(trials)
        chosen = arguments.load_recipe(recipe or _plain_recipe(trials), first, changes)
    else:
        subject = arguments.Subject(source, sources, recipe, False)
        if subject.trials and not recipe:
            subject.base = _plain_recipe(subject.trials)
        chosen = subject.recipe(changes)
    if chosen.minutes and chosen.minutes.raw:
        raise FastharError(f"{os.fspath(source)}: has signals of four shapes, not one array")
    examples = gather(chosen, sources, [source] if is_public else chosen.data.datasets)
    rows = np.flatnonzero(examples.testable)
    inputs, targets = examples.inputs(rows), examples.targets[rows]
    windows = next(inputs[name] for name in ("windows", "image", "minutes") if name in inputs)
    found = targets if examples.multi_label else targets.argmax(axis=1).astype(np.int64)
    people = examples.person if len(set(examples.dataset.tolist())) == 1 else examples.who
    return LabelledWindows(windows, found, people[rows], chosen.classes)

"""Which rows an epoch trains on."""

from typing import NamedTuple, cast

import numpy as np

from ..arrays import Array
from .examples import Examples
from .examples.windows import WindowExamples
from .recipe import Recipe


class Batch(NamedTuple):
    rows: Array
    altered: Array  # whether each is to be augmented


def _chances(examples: Examples, rows: Array, recipe: Recipe) -> Array:
    """Equal shares for the classes. Within one, a source and position counts by the square
    root of its size, so that a large one does not drown the others. Weights multiply that."""
    weight = recipe.data.weights.get
    keys = np.stack([examples.source[rows], examples.position[rows]], axis=1)
    windows = cast(WindowExamples, examples)  # minutes have several labels, and are not balanced
    labels, label = np.unique(windows.label[rows], return_inverse=True)
    by_label = np.array([1 if one in recipe.classes else weight(one, 1) for one in labels])[label]
    chances = np.zeros(len(rows))
    for name, members in zip(recipe.classes, examples.targets[rows].T > 0, strict=True):
        if members.any():
            groups, group, sizes = np.unique(
                keys[members], axis=0, return_inverse=True, return_counts=True
            )
            liking = np.array([weight(source, 1) * weight(place, 1) for source, place in groups])
            share = (liking / np.sqrt(sizes))[group] / examples.targets[rows[members]].sum(axis=1)
            share *= by_label[members]
            chances[members] += weight(name, 1) * share / share.sum()
    return chances / chances.sum()


class Sampler:
    """Draws epochs in one of three ways.

    shuffle: every row once. balanced: by `_chances`. lift: every row once as it is, and augmented
    copies until each class has half the rows of the largest.
    """

    def __init__(self, examples: Examples, rows: Array, recipe: Recipe) -> None:
        self._rows, self._settings = rows, recipe.fit
        mode = recipe.fit.sampling
        self._chances = _chances(examples, rows, recipe) if mode == "balanced" else None
        self._classes = [rows[c > 0] for c in examples.targets[rows].T] if mode == "lift" else []

    def epoch(self, rng: np.random.Generator) -> list[Batch]:
        size = self._settings.epoch_size or len(self._rows)
        again = self._chances is not None or size > len(self._rows)
        rows = rng.choice(self._rows, size, replace=again, p=self._chances)
        altered = np.ones(size, bool)
        if self._classes:
            half = max(map(len, self._classes)) // 2
            copies = [rng.choice(c, half - len(c)) for c in self._classes if 0 < len(c) < half]
            order = rng.permutation(size + sum(map(len, copies)))
            rows, altered = np.concatenate([rows, *copies])[order], order >= size
        count = max(len(rows) // self._settings.batch, 1)
        return list(map(Batch, np.array_split(rows, count), np.array_split(altered, count)))

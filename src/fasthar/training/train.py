"""From a recipe to a model file."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from .. import __version__, datasets
from ..arrays import Array
from ..errors import FastharError
from ..runtime.metadata import Metadata
from .examples import Examples, cut
from .export import CHECKED_BATCHES, export
from .fit import Progress, fit, new_network
from .recipe import Recipe


def gather(recipe: Recipe, data: Path | None) -> Examples:
    trials = {name: datasets.load(name, data) for name in recipe.data.datasets}
    examples = cut(trials, recipe.pipeline, recipe.data)
    for name, count in zip(recipe.classes, examples.targets.sum(axis=0), strict=True):
        if not count:
            raise FastharError(f"{recipe.name}: data.classes.{name} matches no window of the data")
    return examples


def train(
    recipe: Recipe, examples: Examples, rows: Array | None = None, progress: Progress | None = None
) -> bytes:
    """Fit a new network to some rows, by default all that are labelled, and export it."""
    rows = np.flatnonzero(examples.labelled) if rows is None else rows
    network = new_network(recipe)
    fit(network, examples, rows, recipe, progress)
    provenance = {
        "fasthar": __version__,
        "recipe": asdict(recipe),
        "windows": len(rows),
        "parameters": sum(parameter.numel() for parameter in network.parameters()),
    }
    metadata = Metadata(recipe.classes, recipe.pipeline, recipe.decision, provenance)
    sample = examples.inputs(np.random.default_rng(0).choice(rows, max(CHECKED_BATCHES)))
    return export(network, metadata, sample, recipe.fit.temperature)

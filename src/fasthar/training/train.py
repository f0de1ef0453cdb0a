"""From a recipe to a model file."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import __version__
from ..arrays import Array
from ..nets.user import UserNetwork
from . import fine_tune, quantize
from .checkpoint import file_name
from .examples import Examples, Split
from .export import export
from .fit import History, Progress, Trainer, new_network
from .provenance import trained_on
from .recipe import Recipe

CHECKED_EXAMPLES = 64  # different ones, which the export's check repeats to fill its batches


class Trained(NamedTuple):
    content: bytes  # of the model file
    history: History


def rehearse(recipe: Recipe) -> None:
    """Fail now, and not after the fit, if the network cannot be made, or is a user's that cannot
    be exported."""
    network = new_network(recipe)
    if isinstance(network, UserNetwork):
        rng, shapes = np.random.default_rng(0), recipe.metadata.shapes()
        sample = {name: rng.random((4, *shape), np.float32) for name, shape in shapes.items()}
        export(network, recipe.metadata, sample)


def sample_inputs(examples: Examples, rows: Array, count: int) -> dict[str, Array]:
    return examples.inputs(np.random.default_rng(0).choice(rows, count))


def train(
    recipe: Recipe,
    examples: Examples,
    split: Split,
    progress: Progress | None = None,
    checkpoints: Path | None = None,
) -> Trained:
    """Fit a network and export it. `checkpoints` is a folder from which a like run resumes."""
    recipe = fine_tune.with_base_network(recipe)
    sample = sample_inputs(examples, split.train, CHECKED_EXAMPLES)
    name = file_name(recipe, split.train, examples.targets, *sample.values())
    network = fine_tune.starting_point(recipe)
    trainer = Trainer(network, examples, split.train, split.validation, recipe)
    history = trainer.fit(progress, checkpoints and checkpoints / name)
    provenance = {
        "fasthar": __version__,
        "recipe": json.loads(json.dumps(asdict(recipe), default=repr)),  # a module by its name
        "examples": len(split.train),
        **trained_on(examples, np.append(split.train, split.validation), recipe.fit.start_from),
        "parameters": sum(parameter.numel() for parameter in network.parameters()),
    }
    metadata = replace(recipe.metadata, provenance=provenance)
    content = export(network, metadata, sample, recipe.fit.temperature, trainer.offsets())
    if recipe.fit.int8:
        content = quantize.for_recipe(content, recipe, examples, split.train)
    return Trained(content, history)

"""From a recipe to a model file."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnx
import torch

from .. import __version__
from ..arrays import Array
from ..errors import FastharError
from ..nets.base import Network
from ..nets.user import UserNetwork
from ..runtime.model import load, locate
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


def _starting_point(recipe: Recipe) -> Network:
    """A new network, or one with another model's weights in all but its last layer."""
    network, base = new_network(recipe), recipe.fit.start_from
    if base is None:
        return network
    network = network.for_export()
    stored = {
        entry.name.removeprefix("network."): torch.tensor(onnx.numpy_helper.to_array(entry))
        for entry in onnx.load_from_string(locate(base).read_bytes()).graph.initializer
    } if load(base).metadata.shapes() == recipe.metadata.shapes() else {}  # fmt: skip
    wanted = {name: p.shape for name, p in network.named_parameters() if "head" not in name}
    if any(name not in stored or stored[name].shape != shape for name, shape in wanted.items()):
        raise FastharError(
            f"{recipe.name}: fit.start_from needs a float model of the same network and pipeline"
        )
    network.load_state_dict({name: stored[name] for name in wanted}, strict=False)
    return network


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
    sample = sample_inputs(examples, split.train, CHECKED_EXAMPLES)
    name = file_name(recipe, split.train, examples.targets, *sample.values())
    network = _starting_point(recipe)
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
    return Trained(
        export(network, metadata, sample, recipe.fit.temperature, trainer.offsets()), history
    )

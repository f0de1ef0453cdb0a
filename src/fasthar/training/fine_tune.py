"""Starting a fit from another model's weights."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import onnx
import torch

from ..arrays import Array
from ..errors import FastharError
from ..nets.base import Network
from ..runtime.model import load, locate
from .fit import new_network
from .recipe import Recipe


def inherited(base: str) -> dict[str, Any]:
    """Changes to a recipe, by dotted key, that give it the pipeline of the model `base`."""
    return {f"pipeline.{key}": value for key, value in asdict(load(base).metadata.pipeline).items()}


def with_base_network(recipe: Recipe) -> Recipe:
    """A `compact` network takes its layers from the model that it starts from, whose weights fit
    no others."""
    if recipe.fit.start_from is None or recipe.network.get("name") != "compact":
        return recipe
    match load(recipe.fit.start_from).metadata.provenance:
        case {"recipe": {"network": {"name": "compact"} as network}}:
            own = {key: value for key, value in recipe.network.items() if key == "dropout"}
            return replace(recipe, network={**network, **own})
    return recipe


def weights(base: str) -> dict[str, Array]:
    """A model's parameters by their names in torch, as floats even if it has them in int8."""
    graph = onnx.load_from_string(locate(base).read_bytes()).graph
    stored = {entry.name: onnx.numpy_helper.to_array(entry) for entry in graph.initializer}
    for node in graph.node:
        if node.op_type == "QLinearConv":
            _, input_scale, _, weight, scale, _, _, _, bias = node.input
            by_filter = stored[scale].reshape(-1, *[1] * (stored[weight].ndim - 1))
            stored[weight] = stored[weight] * by_filter
            stored[bias] = stored[bias] * stored[scale] * stored[input_scale]
    return {
        name.removeprefix("network.").removesuffix("_quantized"): array.astype(np.float32)
        for name, array in stored.items()
    }


def starting_point(recipe: Recipe) -> Network:
    """A new network, or one with another model's weights in all but its last layer."""
    network, base = new_network(recipe), recipe.fit.start_from
    if base is None:
        return network
    metadata = load(base).metadata
    if metadata.provenance.get("standalone"):
        raise FastharError(f"{base}: is an export; start from the model that it was made from")
    if metadata.shapes() != recipe.metadata.shapes():
        raise FastharError(
            f"{recipe.name}: the pipeline must give the inputs that {base} takes, to start from it"
        )
    network, stored = network.for_export(), weights(base)
    wanted = {name: p.shape for name, p in network.named_parameters() if "head" not in name}
    if any(name not in stored or stored[name].shape != shape for name, shape in wanted.items()):
        raise FastharError(f"{recipe.name}: {base} is another network, so it is no start")
    network.load_state_dict({name: torch.tensor(stored[name]) for name in wanted}, strict=False)
    return network

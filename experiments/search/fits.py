"""One short fit of a variant of the default recipe, kept so that it is not made twice."""

from dataclasses import replace

import numpy as np
import torch

from fasthar.nets.base import Task
from fasthar.training.fit import HAS_BFLOAT16, Trainer, tensors

from . import data
from .networks import KINDS


def new_network(recipe):
    settings = dict(recipe.network)
    del settings["name"]
    torch.manual_seed(recipe.fit.seed)
    task = Task(recipe.metadata.shapes(), len(recipe.classes))
    return KINDS[settings.pop("kind", "Compact")](task, **settings)


def fitted(recipe, path, teacher=None):
    network = new_network(recipe)
    if path.exists():
        network.load_state_dict(torch.load(path))
        return network.eval()
    network.teacher = [teacher]  # in a list, so that its weights are not the student's
    examples = data.prepared(recipe, path.parent)
    rows, once = np.arange(len(examples)), {"sampling": "shuffle", "epoch_size": None}
    recipe = replace(recipe, fit=replace(recipe.fit, **once))
    Trainer(network, examples, rows, rows[:0], recipe).fit(None, path.with_suffix(".npz"))
    torch.save(network.state_dict(), path)
    path.with_suffix(".npz").unlink()
    return network


@torch.no_grad()
def probabilities(network, examples):
    batches = np.array_split(np.arange(len(examples)), len(examples) // 256)
    with torch.autocast("cpu", enabled=HAS_BFLOAT16):
        logits = torch.cat([network(**tensors(examples.inputs(rows))) for rows in batches])
    return logits.float().softmax(dim=1).numpy()

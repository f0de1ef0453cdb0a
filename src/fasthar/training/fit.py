"""The training loop."""

import math
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from .. import nets
from ..arrays import Array
from ..errors import FastharError
from ..nets.base import Inputs, Network, Task
from ..settings import SettingError
from .examples import Examples
from .recipe import Fit, Recipe

OPTIMIZERS = {"adamw": torch.optim.AdamW, "adam": torch.optim.Adam, "rmsprop": torch.optim.RMSprop}
ADAPT_SIZE = 8192  # windows that a network's fixed statistics are fitted on
Progress = Callable[[dict[str, float]], None]


def tensors(inputs: dict[str, Array]) -> Inputs:
    return {name: torch.from_numpy(array) for name, array in inputs.items()}


def new_network(recipe: Recipe) -> Network:
    torch.manual_seed(recipe.fit.seed)
    try:
        return nets.create(recipe.network, Task(recipe.pipeline.shapes(), len(recipe.classes)))
    except SettingError as error:
        raise FastharError(f"{recipe.name}: {error}") from None


def class_loss(logits: Tensor, allowed: Tensor, smoothing: float) -> Tensor:
    """Cross-entropy, where a label may allow several classes, as stairs of no direction do."""
    log_probabilities = logits.log_softmax(dim=1)
    right = log_probabilities.masked_fill(allowed == 0, -math.inf).logsumexp(dim=1)
    return -((1 - smoothing) * right + smoothing * log_probabilities.mean(dim=1)).mean()


def _chances(examples: Examples, rows: Array, recipe: Recipe) -> Array:
    """Equal shares for the classes. Within one, a dataset and position counts by the square
    root of its size, so that a large one does not drown the others."""
    weight = recipe.data.weights.get
    keys = np.stack([examples.dataset[rows], examples.position[rows]], axis=1)
    chances = np.zeros(len(rows))
    for name, members in zip(recipe.classes, examples.targets[rows].T > 0, strict=True):
        if members.any():
            groups, group, sizes = np.unique(
                keys[members], axis=0, return_inverse=True, return_counts=True
            )
            liking = np.array([weight(dataset, 1) * weight(place, 1) for dataset, place in groups])
            share = (liking / np.sqrt(sizes))[group] / examples.targets[rows[members]].sum(axis=1)
            chances[members] += weight(name, 1) * share / share.sum()
    return chances / chances.sum()


def _learning_rate(settings: Fit, progress: float) -> float:
    if settings.schedule == "constant":
        return settings.learning_rate
    warm = min(1, 0.05 + progress / 0.1)
    return settings.learning_rate * warm * (1 + math.cos(math.pi * progress)) / 2


def fit(
    network: Network,
    examples: Examples,
    rows: Array,
    recipe: Recipe,
    progress: Progress | None = None,
) -> list[dict[str, float]]:
    """Train on some labelled rows, and return the figures of each epoch."""
    settings = recipe.fit
    sample = np.random.default_rng(settings.seed).permutation(rows)[:ADAPT_SIZE]
    network.adapt(tensors(examples.inputs(sample)))
    optimizer = OPTIMIZERS[settings.optimizer](
        network.parameters(), settings.learning_rate, weight_decay=settings.weight_decay
    )
    chances = _chances(examples, rows, recipe) if settings.sampling == "balanced" else None
    size = settings.epoch_size or len(rows)
    history = []
    for epoch in range(settings.epochs):
        rng = np.random.default_rng([settings.seed, epoch])
        torch.manual_seed(int(rng.integers(1 << 32)))
        drawn = rng.choice(rows, size, replace=chances is not None or size > len(rows), p=chances)
        batches = np.array_split(drawn, max(size // settings.batch, 1))
        network.train()
        total = 0.0
        for step, batch in enumerate(batches):
            rate = _learning_rate(settings, (epoch + step / len(batches)) / settings.epochs)
            optimizer.param_groups[0]["lr"] = rate
            logits = network(**tensors(examples.augmented(batch, recipe.augment, rng)))
            targets = torch.from_numpy(examples.targets[batch])
            loss = class_loss(logits, targets, settings.label_smoothing) + network.penalty()
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            total += loss.item()
        if not math.isfinite(total):
            raise FastharError(f"{recipe.name}: training diverged; lower fit.learning_rate")
        history.append({"epoch": epoch + 1, "loss": total / len(batches)})
        if progress:
            progress(history[-1])
    network.eval()
    return history

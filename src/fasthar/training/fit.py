"""The training loop."""

import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial
from pathlib import Path

import numpy as np
import torch

from .. import nets
from ..arrays import Array
from ..errors import FastharError
from ..nets.base import Inputs, Network, Task
from ..settings import SettingError
from .checkpoint import State
from .examples import Examples
from .objectives import OneLabel, SeveralLabels
from .recipe import Fit, Recipe
from .sampling import Batch, Sampler

# RMSprop's and AdaDelta's decay rates are those of Keras, in which the papers were written.
OPTIMIZERS: dict[str, Callable[..., torch.optim.Optimizer]] = {
    "adamw": partial(torch.optim.AdamW, fused=True),
    "adam": partial(torch.optim.Adam, fused=True),
    "rmsprop": partial(torch.optim.RMSprop, alpha=0.9),
    "sgd": torch.optim.SGD,
    "adagrad": torch.optim.Adagrad,
    "adadelta": partial(torch.optim.Adadelta, rho=0.95),
}
ADAPT_SIZE = 16384  # examples that a network's fixed parts are fitted on, at most
ADAPT_VALUES = 1 << 27  # and the numbers in them, at most
HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
History = list[dict[str, float]]
Progress = Callable[[dict[str, float]], None]


def tensors(inputs: dict[str, Array]) -> Inputs:
    return {name: torch.from_numpy(array) for name, array in inputs.items()}


def new_network(recipe: Recipe) -> Network:
    torch.manual_seed(recipe.fit.seed)
    try:
        return nets.create(recipe.network, Task(recipe.metadata.shapes(), len(recipe.classes)))
    except SettingError as error:
        raise FastharError(f"{recipe.name}: {error}") from None


def _learning_rate(settings: Fit, progress: float) -> float:
    if settings.schedule == "constant":
        return settings.learning_rate
    warm = min(1, 0.05 + progress / 0.1)
    return settings.learning_rate * warm * (1 + math.cos(math.pi * progress)) / 2


class Trainer:
    """Fits a network to some rows. With validation rows, the best epoch on them is kept."""

    def __init__(
        self, network: Network, examples: Examples, rows: Array, validation: Array, recipe: Recipe
    ) -> None:
        self.network, self.examples, self.recipe = network, examples, recipe
        self.rows, self.validation = rows, validation
        self.targets = torch.from_numpy(examples.targets)
        several = examples.multi_label
        self.objective = (
            SeveralLabels(self.targets[rows]) if several else OneLabel(recipe.fit.label_smoothing)
        )
        self.sampler = Sampler(examples, rows, recipe)

    def fit(self, progress: Progress | None = None, checkpoint: Path | None = None) -> History:
        """The figures of each epoch. A fit that `checkpoint` holds is taken up where it stopped."""
        # The gradients of a long LSTM fade into denormal numbers, which are slow.
        torch.set_flush_denormal(True)
        try:
            return self._fit(progress, checkpoint)
        finally:
            torch.set_flush_denormal(False)

    def _fit(self, progress: Progress | None, checkpoint: Path | None) -> History:
        settings, network = self.recipe.fit, self.network
        self._prepare()
        free = [parameter for parameter in network.parameters() if parameter.requires_grad]
        if not free:
            return []
        optimizer = OPTIMIZERS[settings.optimizer](
            free, settings.learning_rate, weight_decay=settings.weight_decay
        )
        state = State(network, optimizer)
        if checkpoint:
            state.restore(checkpoint)
        while len(state.history) < settings.epochs and not self._has_stalled(state.history):
            figures = {"epoch": len(state.history) + 1, "loss": self._epoch(state)}
            state.history.append(figures | self._validate())
            if len(self.validation) and self._best_epoch(state.history) == figures["epoch"]:
                state.best = deepcopy(network.state_dict())
            if checkpoint:
                state.save(checkpoint)
            if progress:
                progress(state.history[-1])
        if state.best:
            network.load_state_dict(state.best)
        network.eval()
        return state.history

    def _prepare(self) -> None:
        settings, network = self.recipe.fit, self.network
        rng = np.random.default_rng(settings.seed)
        values = sum(map(math.prod, self.recipe.metadata.shapes().values()))
        sample = rng.permutation(self.rows)[: min(ADAPT_SIZE, ADAPT_VALUES // values)]
        inputs = tensors(self.examples.inputs(sample))
        network.adapt(inputs)
        if settings.pretrain_epochs and type(network).pretraining_loss is Network.pretraining_loss:
            raise FastharError(
                f"{self.recipe.name}: fit.pretrain_epochs does not suit this network"
            )
        for epoch in range(settings.pretrain_epochs):
            if not epoch:
                optimizer = torch.optim.Adam(network.parameters(), fused=True)
            for batch in self.sampler.epoch(rng):
                optimizer.zero_grad()
                network.pretraining_loss(tensors(self.examples.inputs(batch.rows))).backward()
                optimizer.step()
        network.eval().settle(inputs, self.targets[sample])

    def _epoch(self, state: State) -> float:
        settings, epoch = self.recipe.fit, len(state.history)
        rng = np.random.default_rng([settings.seed, epoch])  # so that a resumed fit is the same
        torch.manual_seed(int(rng.integers(1 << 32)))
        batches = self.sampler.epoch(rng)
        self.network.train()
        total = 0.0
        steps = len(batches) * settings.repeats
        for step, (batch, inputs) in enumerate(self._augmented(batches, rng)):
            rate = _learning_rate(settings, (epoch + step / steps) / settings.epochs)
            state.optimizer.param_groups[0]["lr"] = rate
            with torch.autocast("cpu", enabled=settings.bfloat16 and HAS_BFLOAT16):
                logits = self.network(**tensors(inputs))
            loss = (
                self.objective.loss(logits.float(), self.targets[batch.rows])
                + self.network.penalty()
            )
            state.optimizer.zero_grad()
            loss.backward()
            if settings.clip:
                torch.nn.utils.clip_grad_norm_(self.network.parameters(), settings.clip)
            state.optimizer.step()
            total += loss.item()
        if not math.isfinite(total):
            raise FastharError(f"{self.recipe.name}: training diverged; lower fit.learning_rate")
        return total / steps

    def _augmented(
        self, batches: list[Batch], rng: np.random.Generator
    ) -> Iterator[tuple[Batch, dict[str, Array]]]:
        made = ((one, self.examples.augmented(*one, self.recipe.augment, rng)) for one in batches)
        repeats = self.recipe.fit.repeats
        return made if repeats == 1 else iter(list(made) * repeats)

    @torch.no_grad()
    def _logits(self, rows: Array) -> torch.Tensor:
        self.network.eval()
        parts = np.array_split(rows, len(rows) // 256 + 1)
        return torch.cat([self.network(**tensors(self.examples.inputs(part))) for part in parts])

    def offsets(self) -> torch.Tensor | None:
        """What to add to each label's logit to bring its specificity down to the recipe's.

        A rare label's few positives are learnt by heart, so on new people they score far lower.
        Its negatives score alike, and so are the better guide to where its threshold belongs.
        """
        settings = self.recipe.fit
        if settings.specificity == 1:
            return None
        rows = np.random.default_rng(settings.seed).permutation(self.rows)[:ADAPT_SIZE]
        negatives = self._logits(rows).masked_fill(self.targets[rows] != 0, math.nan)
        return (-negatives.nanquantile(settings.specificity, dim=0)).nan_to_num().clamp(min=0)

    def _validate(self) -> dict[str, float]:
        rows = self.validation
        if not len(rows):
            return {}
        logits = self._logits(rows)
        loss, score = (
            self.objective.loss(logits, self.targets[rows]),
            self.objective.score(logits, self.targets[rows]),
        )
        return {"validation_loss": loss.item(), "validation": score}

    def _best_epoch(self, history: History) -> float:
        if self.recipe.fit.monitor == "loss":
            return min(history, key=lambda one: one["validation_loss"])["epoch"]
        return max(history, key=lambda one: (one["validation"], -one["validation_loss"]))["epoch"]

    def _has_stalled(self, history: History) -> bool:
        patience = self.recipe.fit.patience
        if not (patience and history and len(self.validation)):
            return False
        return len(history) - self._best_epoch(history) >= patience

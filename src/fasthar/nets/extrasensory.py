"""Vioni's models of context from ExtraSensory's features, one minute or several at a time."""

from typing import Literal

import torch
from torch import Tensor, nn

from ..pipeline.minutes import GROUPS, SENSOR_OF
from ..settings import ensure
from .base import Inputs, Network, Standardize, Task, dense

LIMIT = 6.0  # standard deviations; speeds and distances have outliers a hundred times further out


class _OnMinutes(Network):
    """Standardises with the training data's statistics, and sets what is missing to zero.

    Args:
        sensor_dropout: The chance, in training, that each sensor is hidden from a sequence.
    """

    def __init__(self, task: Task, sensor_dropout: float = 0.0, input_dropout: float = 0.0) -> None:
        super().__init__()
        self.steps, self.width = task.shapes["minutes"]
        self.scale = Standardize(task, "minutes", axis=-1)
        self.sensor_dropout, self.input_dropout = sensor_dropout, nn.Dropout(input_dropout)

    def prepare(self, minutes: Tensor) -> Tensor:
        x = torch.where(minutes.isnan(), 0, self.scale(minutes).clamp(-LIMIT, LIMIT))
        if self.training and self.sensor_dropout:
            kept = nn.functional.dropout(torch.ones(len(x), 1, len(GROUPS)), self.sensor_dropout)
            x = x * kept[:, :, SENSOR_OF]
        return self.input_dropout(x)


class Baseline(_OnMinutes):
    """A coin's toss for each label, or its commoner answer in the training data."""

    def __init__(self, task: Task, kind: Literal["random", "majority"]) -> None:
        super().__init__(task)
        # The toss is a hash of the features, so that a model file always gives the same answer.
        self.mixer = nn.Buffer(1e3 * torch.randn(self.width, task.classes, dtype=torch.float64))
        self.answer, self.tossing = nn.Buffer(torch.zeros(task.classes)), float(kind == "random")

    def settle(self, inputs: Inputs, targets: Tensor) -> None:
        self.answer.copy_(targets.nanmean(dim=0).nan_to_num().logit(1e-4) * (1 - self.tossing))

    def forward(self, minutes: Tensor) -> Tensor:
        toss = (self.prepare(minutes)[:, -1].double() @ self.mixer).sin().float()
        return self.answer + self.tossing * toss


class Perceptron(_OnMinutes):
    """With no hidden layers, this is logistic regression."""

    def __init__(
        self,
        task: Task,
        hidden: tuple[int, ...] = (16, 16),
        dropout: float = 0.0,
        sensor_dropout: float = 0.0,
        input_dropout: float = 0.0,
    ) -> None:
        super().__init__(task, sensor_dropout, input_dropout)
        ensure(min(hidden, default=1) > 0, "hidden", "must be positive")
        self.head = dense(self.steps * self.width, *hidden, task.classes, dropout=dropout)

    def forward(self, minutes: Tensor) -> Tensor:
        return self.head(self.prepare(minutes).flatten(1))


class BiLstm(_OnMinutes):
    """Two bidirectional layers, read in one of four ways.

    final: the last states of both layers. all: the outputs at every minute. self-attention: as
    final, after attention between the minutes. cross-attention: as all, joined by what each output
    draws from the features, each of which is a key that holds its own few minutes.
    """

    def __init__(
        self,
        task: Task,
        kind: Literal["final", "all", "self-attention", "cross-attention"],
        units: int = 64,
        dropout: float = 0.5,
        sensor_dropout: float = 0.0,
        input_dropout: float = 0.0,
    ) -> None:
        super().__init__(task, sensor_dropout, input_dropout)
        self.kind, self.dropout = kind, nn.Dropout(dropout)
        self.lstm = nn.LSTM(
            self.width, units, 2, batch_first=True, dropout=dropout, bidirectional=True
        )
        if kind == "self-attention":
            self.attention = nn.MultiheadAttention(self.width, 5, 0.2, batch_first=True)
            nn.init.zeros_(self.attention.out_proj.weight)  # so that it starts by adding nothing
        if kind == "cross-attention":
            self.attention = nn.MultiheadAttention(
                2 * units, 2, 0.2, kdim=self.steps, vdim=self.steps, batch_first=True
            )
        size = {"all": 2 * self.steps, "cross-attention": 4 * self.steps}.get(kind, 4)
        self.head = nn.Linear(size * units, task.classes)
        self._weights: dict[str, Tensor] = {}

    def forward(self, minutes: Tensor) -> Tensor:
        x = self.prepare(minutes)
        if self.kind == "self-attention":
            x = x + self.attention(x, x, x)[0]
        outputs, (states, _) = self.lstm(x)
        if self.kind == "cross-attention":
            drawn, weights = self.attention(outputs, x.transpose(1, 2), x.transpose(1, 2))
            outputs = torch.cat([outputs, drawn], dim=2)
            self._weights = {"attention": weights.mean(dim=1)}
        summary = outputs if self.kind in ("all", "cross-attention") else states.transpose(0, 1)
        return self.head(self.dropout(summary.flatten(1)))

    def explanations(self) -> dict[str, Tensor]:
        return self._weights

"""Mitra and Kanungoe: a wide convolution, joined by an autoencoder's code or by manual features."""

import math
from typing import Literal

import torch
from torch import Tensor, nn

from ..settings import ensure
from .base import Inputs, Network, Standardize, Task, dense
from .classical import Distance, Neighbours

KERNEL, POOL = 16, 4


class Autoencoder(nn.Module):
    """750-150-36 and back, for 6 x 125 windows. It sees them before centring.

    Args:
        standardize: Z-score each channel, so that gravity does not saturate the code. The paper
            does not.
        keep_decoder: Keep it in the model file, which then gives each window's mean squared
            `reconstruction_error` too.
    """

    def __init__(self, task: Task, code: int, standardize: bool, keep_decoder: bool) -> None:
        super().__init__()
        size = math.prod(task.shapes["windows"])
        source = "uncentered" if "uncentered" in task.shapes else "windows"
        self.scale, self.keep_decoder = Standardize(task, source, active=standardize), keep_decoder
        self.errors: dict[str, Tensor] = {}
        self.encoder = nn.Sequential(nn.Flatten(), dense(size, 150, code), nn.Sigmoid())
        self.decoder = dense(code, 150, size)

    def loss(self, inputs: Inputs) -> Tensor:
        windows = self.scale(inputs[self.scale.source])
        return nn.functional.mse_loss(self.decoder(self.encoder(windows)), windows.flatten(1))

    def forward(self, windows: Tensor, uncentered: Tensor | None = None) -> Tensor:
        x = self.scale(windows if uncentered is None else uncentered)
        code = self.encoder(x)
        if self.keep_decoder and not self.training:
            error = (self.decoder(code) - x.flatten(1)).square().mean(dim=1)
            self.errors = {"reconstruction_error": error}
        return code


class _OnCode(Network):
    """A network whose autoencoder is pretrained and then left as it is."""

    autoencoder: Autoencoder | None

    def pretraining_loss(self, inputs: Inputs) -> Tensor:
        ensure(self.autoencoder, "fit.pretrain_epochs", "needs network.features = 'encoder'")
        return self.autoencoder.loss(inputs)  # type: ignore[union-attr]

    def settle(self, inputs: Inputs, targets: Tensor) -> None:
        if self.autoencoder:
            self.autoencoder.requires_grad_(False)
            if not self.autoencoder.keep_decoder:
                self.autoencoder.decoder = nn.Sequential()

    def explanations(self) -> dict[str, Tensor]:
        return self.autoencoder.errors if self.autoencoder else {}


class CnnAutoencoder(_OnCode):
    def __init__(
        self,
        task: Task,
        features: Literal["encoder", "manual", "none"] = "encoder",
        filters: int = 196,
        hidden: int = 64,
        code: int = 36,
        dropout: float = 0.05,
        l2: float = 5e-5,
        standardize: bool = True,
        keep_decoder: bool = False,
    ) -> None:
        super().__init__()
        manual = features == "manual"
        ensure(
            manual == ("features" in task.shapes), "features", "must agree with pipeline.features"
        )
        channels, length = task.shapes["windows"]
        self.conv = nn.Conv2d(channels, filters, (1, KERNEL))
        self.autoencoder = (
            Autoencoder(task, code, standardize, keep_decoder) if features == "encoder" else None
        )
        self.manual = Standardize(task, "features") if manual else None
        joined = {"encoder": code, "manual": 40, "none": 0}[features]
        self.hidden = nn.Linear(filters * math.ceil(length / POOL) + joined, hidden)
        self.head = nn.Sequential(nn.ReLU(), nn.Dropout(dropout), nn.Linear(hidden, task.classes))
        self.l2 = l2

    def forward(
        self, windows: Tensor, uncentered: Tensor | None = None, features: Tensor | None = None
    ) -> Tensor:
        padded = nn.functional.pad(windows, (KERNEL // 2 - 1, KERNEL // 2))[:, :, None]
        x = self.conv(padded.contiguous(memory_format=torch.channels_last))
        parts = [nn.functional.max_pool2d(x, (1, POOL), ceil_mode=True).relu().flatten(1)]
        if self.autoencoder:
            parts.append(self.autoencoder(windows, uncentered))
        if self.manual:
            parts.append(self.manual(features))
        return self.head(self.hidden(torch.cat(parts, dim=1)))

    def penalty(self) -> Tensor:
        return self.l2 * self.hidden.weight.square().sum()


class CodeFeedForward(_OnCode):
    """Two dense layers on the code. It is ConvAE-LSTM's "AE" baseline too."""

    autoencoder: Autoencoder

    def __init__(
        self,
        task: Task,
        code: int = 36,
        hidden: int = 100,
        dropout: float = 0.1,
        standardize: bool = True,
        keep_decoder: bool = False,
    ) -> None:
        super().__init__()
        self.autoencoder = Autoencoder(task, code, standardize, keep_decoder)
        self.head = dense(code, hidden, hidden, task.classes, dropout=dropout)

    def forward(self, windows: Tensor) -> Tensor:
        return self.head(self.autoencoder(windows))


class CodeNeighbours(_OnCode):
    autoencoder: Autoencoder

    def __init__(
        self,
        task: Task,
        code: int = 36,
        neighbours: int = 5,
        distance: Distance = "euclidean",
        power: float = 3.0,
        standardize: bool = True,
        keep_decoder: bool = False,
    ) -> None:
        super().__init__()
        self.autoencoder = Autoencoder(task, code, standardize, keep_decoder)
        self.vote = Neighbours(neighbours, distance, power)

    def settle(self, inputs: Inputs, targets: Tensor) -> None:
        super().settle(inputs, targets)
        self.vote.fit(self.autoencoder(**inputs), targets)

    def forward(self, windows: Tensor) -> Tensor:
        return self.vote(self.autoencoder(windows))

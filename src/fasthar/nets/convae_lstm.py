"""Thakur, Biswas, Ho and Chattopadhyay: ConvAE-LSTM, and the baselines that it is set against."""

from typing import Literal

import torch
from torch import Tensor, nn

from ..settings import ensure
from .base import Inputs, Network, Standardize, Task, dense
from .classical import Forest, SupportVectors

SLICES = 4


def _slice_length(task: Task) -> int:
    length = task.shapes["windows"][1]
    ensure(length % (4 * SLICES) == 0, "name", "needs a pipeline.length that 16 divides")
    return length // SLICES


def _slices(x: Tensor) -> Tensor:
    """(batch, channels, length) to (batch x slices, channels, 1, length / slices)."""
    channels, length = x.shape[1], x.shape[2] // SLICES
    x = x.reshape(-1, channels, SLICES, length).transpose(1, 2).reshape(-1, channels, 1, length)
    return x.contiguous(memory_format=torch.channels_last)


class ConvAeLstm(Network):
    """Convolution, pooling and deconvolution on each slice, then an LSTM over the slices.

    A second deconvolution, used only in training, must rebuild the slice from the same output
    that the LSTM reads. Without `recurrent`, this is the convolutional AE baseline.

    Args:
        reconstruction: The weight of that squared error in the loss.
        padding: The paper's is valid: the convolution is unpadded, and the deconvolution full.
    """

    def __init__(
        self,
        task: Task,
        filters: int = 64,
        units: int = 64,
        hidden: int = 64,
        dropout: float = 0.5,
        reconstruction: float = 1.0,
        recurrent: bool = True,
        padding: Literal["same", "valid"] = "same",
    ) -> None:
        super().__init__()
        channels, pad = task.shapes["windows"][0], int(padding == "same")
        self.size = filters * (_slice_length(task) // 2 - 1 + pad)
        doubling = {"kernel_size": (1, 3), "stride": (1, 2), "padding": (0, pad)}
        self.scale = Standardize(task, "windows")
        self.autoencoder = nn.Sequential(
            nn.Conv2d(channels, filters, **doubling), nn.MaxPool2d((1, 2)), nn.ReLU(),  # type: ignore[arg-type]
            nn.ConvTranspose2d(filters, filters, output_padding=(0, pad), **doubling), nn.ReLU(),  # type: ignore[arg-type]
        )  # fmt: skip
        self.rebuild = nn.ConvTranspose2d(filters, channels, output_padding=(0, 1), **doubling)  # type: ignore[arg-type]
        self.dropout, self.weight = nn.Dropout(dropout), reconstruction
        self.lstm = nn.LSTM(self.size, units, batch_first=True) if recurrent else None
        summary = units if recurrent else SLICES * self.size
        self.head = dense(summary, hidden, hidden, task.classes, dropout=dropout / 2)

    def forward(self, windows: Tensor) -> Tensor:
        slices = _slices(self.scale(windows))
        x = self.autoencoder(slices)
        rebuilds = self.training and self.weight
        self._error = nn.functional.mse_loss(self.rebuild(x), slices) if rebuilds else 0.0
        x = self.dropout(x.reshape(-1, SLICES, self.size))
        return self.head(self.lstm(x)[0][:, -1] if self.lstm else x.flatten(1))

    def penalty(self) -> Tensor | float:
        error, self._error = self._error, 0.0
        return self.weight * error


def _convolutions(channels: int, filters: int, dropout: float) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(channels, filters, (1, 3), (1, 2), (0, 1)), nn.ReLU(),
        nn.Conv2d(filters, filters, (1, 3), padding=(0, 1)), nn.MaxPool2d((1, 2)), nn.ReLU(),
        nn.Dropout(dropout),
    )  # fmt: skip


class CnnLstm(Network):
    """Two convolutions on each slice, then an LSTM. Without `recurrent`, the CNN baseline."""

    def __init__(
        self,
        task: Task,
        filters: int = 64,
        units: int = 64,
        dropout: float = 0.5,
        recurrent: bool = True,
    ) -> None:
        super().__init__()
        self.scale, self.size = Standardize(task, "windows"), filters * _slice_length(task) // 4
        self.convs = _convolutions(task.shapes["windows"][0], filters, dropout)
        self.lstm = nn.LSTM(self.size, units, batch_first=True) if recurrent else None
        self.head = dense(units if recurrent else SLICES * self.size, units, task.classes)

    def forward(self, windows: Tensor) -> Tensor:
        x = self.scale(windows)
        if not self.lstm:
            return self.head(self.convs(x[:, :, None]).flatten(1))
        return self.head(self.lstm(self.convs(_slices(x)).reshape(-1, SLICES, self.size))[0][:, -1])


class Lstm(Network):
    def __init__(self, task: Task, units: int = 64, dropout: float = 0.25) -> None:
        super().__init__()
        self.scale = Standardize(task, "windows")
        self.lstm = nn.LSTM(task.shapes["windows"][0], units, batch_first=True)
        self.head = dense(units, units, task.classes, dropout=dropout)

    def forward(self, windows: Tensor) -> Tensor:
        return self.head(self.lstm(self.scale(windows).transpose(1, 2))[0][:, -1])


class Shallow(Network):
    """A random forest or an SVM, on the 40 basic features and six statistics of each channel,
    and on the feature bank if the pipeline has it."""

    def __init__(
        self, task: Task, kind: Literal["forest", "svm"], trees: int = 100, cost: float = 10.0
    ) -> None:
        super().__init__()
        ensure("features" in task.shapes, "name", "needs pipeline.features")
        size = task.shapes["features"][0] + 6 * task.shapes["windows"][0]
        size += task.shapes.get("bank", (0,))[0]
        self.scale = Standardize(Task({"summary": (size,)}, task.classes), "summary")
        self.classifier = Forest(trees) if kind == "forest" else SupportVectors(cost)

    @staticmethod
    def _summary(windows: Tensor, features: Tensor, bank: Tensor | None = None) -> Tensor:
        x = windows.double()  # so that torch and ONNX Runtime fall on one side of a threshold
        mean = x.mean(dim=2, keepdim=True)
        statistics = [
            mean[:, :, 0], (x - mean).square().mean(dim=2).sqrt(), (x - mean).abs().mean(dim=2),
            x.amin(dim=2), x.amax(dim=2), (x[:, :, 1:] - x[:, :, :-1]).abs().mean(dim=2),
        ]  # fmt: skip
        summary = torch.cat([features, torch.cat(statistics, dim=1).float()], dim=1)
        return summary if bank is None else torch.cat([summary, bank], dim=1)

    def adapt(self, inputs: Inputs) -> None:
        self.scale.fit(self._summary(**inputs))

    def settle(self, inputs: Inputs, targets: Tensor) -> None:
        self.classifier.fit(self.scale(self._summary(**inputs)), targets)

    def forward(self, windows: Tensor, features: Tensor, bank: Tensor | None = None) -> Tensor:
        return self.classifier(self.scale(self._summary(windows, features, bank)))

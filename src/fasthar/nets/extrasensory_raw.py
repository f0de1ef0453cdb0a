"""Vioni's models on raw signals: a convolutional branch for each sensor, joined in three ways."""

from typing import Literal

import torch
from torch import Tensor, nn

from ..settings import ensure
from .base import Network, Standardize, Task, dense

SEQUENCE = 5  # consecutive parts of a window, which stand for the paper's five minutes


def _branch(width: int, dropout: float) -> nn.Sequential:
    layers: list[nn.Module] = []
    for inputs, outputs in ((3, width // 2), (width // 2, width), (width, width)):
        layers += [
            nn.Conv2d(inputs, outputs, (1, 5), (1, 2), (0, 2)),
            nn.BatchNorm2d(outputs),
            nn.ReLU(),
        ]
    return nn.Sequential(*layers, nn.Dropout(dropout))


class Branches(Network):
    """A sensor that is missing arrives as zeros, and its branch then gives zeros.

    cnn: the branches' means, then dense layers. transformer: every branch's time steps attend to
    each other first. bilstm: the branches run on each of five parts, and a BiLSTM over those.

    Args:
        sensor_dropout: The chance, in training, that each sensor but the first is hidden.
    """

    def __init__(
        self,
        task: Task,
        kind: Literal["cnn", "transformer", "bilstm"],
        width: int = 32,
        dropout: float = 0.2,
        sensor_dropout: float = 0.2,
    ) -> None:
        super().__init__()
        channels, length = task.shapes["windows"]
        ensure(width % 4 == 0, "width", "must be a multiple of 4")
        ensure(kind != "bilstm" or length % SEQUENCE == 0, "kind", "needs a length that 5 divides")
        self.kind, self.sensor_dropout = kind, sensor_dropout
        self.parts = SEQUENCE if kind == "bilstm" else 1
        self.scale = Standardize(task, "windows")
        self.branches = nn.ModuleList(_branch(width, dropout) for _ in range(channels // 3))
        self.size = len(self.branches) * width
        if kind == "transformer":
            self.places = nn.Parameter(
                0.02 * torch.randn(len(self.branches) * -(-length // 8), width)
            )
            # A GELU of our own keeps torch off a fused path that ONNX cannot express.
            layer = nn.TransformerEncoderLayer(
                width, 4, 64, dropout, lambda x: nn.functional.gelu(x), batch_first=True
            )
            self.encoder = nn.TransformerEncoder(layer, 2, enable_nested_tensor=False)
        if kind == "bilstm":
            self.lstm = nn.LSTM(self.size, 64, 2, batch_first=True, dropout=0.5, bidirectional=True)
        sizes = (4 * 64,) if kind == "bilstm" else (self.size, 16, 16)
        self.head = dense(*sizes, task.classes, dropout=dropout / 2)

    def forward(self, windows: Tensor) -> Tensor:
        scaled, length = self.scale(windows), windows.shape[2] // self.parts
        maps = []
        for i, branch in enumerate(self.branches):
            channels = slice(3 * i, 3 * i + 3)
            present = (windows[:, channels].abs().amax(dim=(1, 2)) > 0).float()
            if self.training and i:
                present = present * (torch.rand_like(present) >= self.sensor_dropout)
            x = scaled[:, channels] * present[:, None, None]
            x = x.reshape(-1, 3, self.parts, length).contiguous(memory_format=torch.channels_last)
            maps.append(branch(x) * present[:, None, None, None])
        x = torch.stack(maps, dim=1)  # (batch, sensor, width, part, time)
        if self.kind == "bilstm":
            states = self.lstm(x.mean(dim=4).flatten(1, 2).transpose(1, 2))[1][0]
            return self.head(states.transpose(0, 1).flatten(1))
        x = x[:, :, :, 0].transpose(2, 3)
        if self.kind == "transformer":
            x = self.encoder(x.flatten(1, 2) + self.places).reshape(-1, *x.shape[1:])
        return self.head(x.mean(dim=2).flatten(1))

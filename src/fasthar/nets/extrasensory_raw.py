"""Vioni's models on raw signals: a convolutional branch for each sensor, joined in three ways."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import torch
from torch import Tensor, nn

from ..pipeline.minutes import GROUPS, SENSOR_OF, SIGNALS
from ..settings import ensure
from .base import Network, Standardize, Task, dense
from .extrasensory import LIMIT

SEQUENCE = 5  # consecutive parts of a window, which stand for the paper's five minutes
# The features of the two sensors that have no signal to convolve.
UNSAMPLED = [i for i, s in enumerate(SENSOR_OF) if list(GROUPS)[s] in ("location", "phone state")]


def _branch(
    channels: int, widths: Sequence[int], kernels: Sequence[int], dropout: float
) -> nn.Sequential:
    ensure(min(kernels, default=0) > 0, "kernels", "must be positive, one for each convolution")
    layers: list[nn.Module] = []
    for (inputs, outputs), kernel in zip(pairwise([channels, *widths]), kernels, strict=True):
        layers += [
            nn.Conv2d(inputs, outputs, (1, kernel), (1, 2), (0, kernel // 2)),
            nn.BatchNorm2d(outputs),
            nn.ReLU(),
        ]
    return nn.Sequential(*layers, nn.Dropout(dropout))


def _steps(length: int, kernels: Sequence[int]) -> int:
    """What a branch leaves of that many samples."""
    for kernel in kernels:
        length = (length - kernel % 2) // 2 + 1
    return length


def _encoder(width: int, dropout: float, activation: str) -> nn.Module:
    layer = nn.TransformerEncoderLayer(width, 4, 64, dropout, activation, batch_first=True)
    return nn.TransformerEncoder(layer, 2, enable_nested_tensor=False)


def _bilstm(inputs: int) -> nn.LSTM:
    return nn.LSTM(inputs, 64, 2, batch_first=True, dropout=0.5, bidirectional=True)


class Branches(Network):
    """For any recording. A missing sensor arrives as zeros, and its branch then gives zeros.

    cnn: the branches' means, then dense layers. transformer: every branch's time steps attend to
    each other first. bilstm: the branches run on each of five parts, and a BiLSTM over those.

    Args:
        sensor_dropout: The chance, in training, that each sensor but the first is hidden.
        kernels: The length of each convolution of a branch.
    """

    def __init__(
        self,
        task: Task,
        kind: Literal["cnn", "transformer", "bilstm"],
        width: int = 32,
        dropout: float = 0.2,
        sensor_dropout: float = 0.2,
        kernels: tuple[int, ...] = (5, 5, 5),
    ) -> None:
        super().__init__()
        channels, length = task.shapes["windows"]
        ensure(width % 4 == 0, "width", "must be a multiple of 4")
        ensure(kind != "bilstm" or length % SEQUENCE == 0, "kind", "needs a length that 5 divides")
        self.kind, self.sensor_dropout = kind, sensor_dropout
        self.parts = SEQUENCE if kind == "bilstm" else 1
        self.scale = Standardize(task, "windows")
        widths = [width // 2, *[width] * (len(kernels) - 1)]
        self.branches = nn.ModuleList(
            _branch(3, widths, kernels, dropout) for _ in range(channels // 3)
        )
        self.size = len(self.branches) * width
        if kind == "transformer":
            steps = len(self.branches) * _steps(length, kernels)
            self.places = nn.Parameter(0.02 * torch.randn(steps, width))
            self.encoder = _encoder(width, dropout, "gelu")
        if kind == "bilstm":
            self.lstm = _bilstm(self.size)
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


class RawMinutes(Network):
    """The paper's own: branches for the phone's two sensors, the watch and the audio, whose means
    join the features of location and phone state. The kinds are those of `Branches`, and the
    BiLSTM runs over whole minutes.

    Args:
        widths: Of the four branches, in that order.
        kernels: The length of each convolution of a branch.
    """

    def __init__(
        self,
        task: Task,
        kind: Literal["cnn", "transformer", "bilstm"],
        widths: tuple[int, int, int, int] = (32, 32, 64, 64),
        kernels: tuple[int, ...] = (22, 24, 24, 25, 25),
        dropout: float = 0.2,
    ) -> None:
        super().__init__()
        self.kind, self.sequence = kind, task.shapes["minutes"][0]
        ensure(kind == "bilstm" or self.sequence == 1, "kind", "needs minutes.sequence = 1")
        ensure(min(widths) > 0, "widths", "must be positive")
        self.scales = nn.ModuleDict(
            {name: Standardize(task, name, axis=2) for name in ("minutes", *SIGNALS)}
        )
        self.branches = nn.ModuleList(
            _branch(channels, [width] * len(kernels), kernels, dropout)
            for (channels, _), width in zip(SIGNALS.values(), widths, strict=True)
        )
        if kind == "transformer":
            alike = len(set(widths)) == 1 and widths[0] % 4 == 0
            ensure(alike, "widths", "must be one multiple of 4, for the transformer")
            self.steps = [_steps(length, kernels) for _, length in SIGNALS.values()]
            self.places = nn.Parameter(0.02 * torch.randn(sum(self.steps), widths[0]))
            self.encoder = _encoder(widths[0], dropout, "relu")
        size = sum(widths) + len(UNSAMPLED)
        if kind == "bilstm":
            self.lstm, self.head = _bilstm(size), nn.Sequential(nn.Linear(4 * 64, task.classes))
        else:
            self.head = nn.Sequential(
                nn.Linear(size, 16), nn.BatchNorm1d(16), nn.ReLU(), nn.Dropout(0.1),
                nn.Linear(16, 16), nn.BatchNorm1d(16), nn.ReLU(), nn.Dropout(0.2),
                nn.Linear(16, task.classes),
            )  # fmt: skip

    def _scaled(self, name: str, values: Tensor) -> Tensor:
        """With a row for each minute of each sequence, and zeros for what is missing."""
        return torch.where(values.isnan(), 0, self.scales[name](values)).flatten(0, 1)

    def forward(
        self, minutes: Tensor, acc: Tensor, gyro: Tensor, watch: Tensor, audio: Tensor
    ) -> Tensor:
        maps = [
            branch(self._scaled(name, values)[:, :, None])[:, :, 0].transpose(1, 2)
            for name, values, branch in zip(
                SIGNALS, (acc, gyro, watch, audio), self.branches, strict=True
            )
        ]
        if self.kind == "transformer":
            maps = self.encoder(torch.cat(maps, dim=1) + self.places).split(self.steps, dim=1)
        others = self._scaled("minutes", minutes)[:, UNSAMPLED].clamp(-LIMIT, LIMIT)
        x = torch.cat([*(one.mean(dim=1) for one in maps), others], dim=1)
        if self.kind == "bilstm":
            states = self.lstm(x.reshape(-1, self.sequence, self.lstm.input_size))[1][0]
            x = states.transpose(0, 1).flatten(1)
        return self.head(x)

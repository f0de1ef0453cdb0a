"""The University of Dhaka's three arrangements of bidirectional LSTMs and 2-D convolutions.

The convolutions take a sequence as a one-plane image, with time down it and features across.
"""

import torch
from torch import Tensor, nn

from .base import Network, Standardize, Task

UNITS = 32  # in each direction
DEVIATION = 0.5  # that the input is z-scored to
L2 = 0.005


class _BiLstm(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(inputs, UNITS, batch_first=True, bidirectional=True)
        # As Keras starts them. From torch's smaller weights, a stack of these learns far slower.
        for name, values in self.lstm.named_parameters():
            if name.startswith("bias"):
                nn.init.zeros_(values)
                nn.init.constant_(values[UNITS : 2 * UNITS], 0.5)  # two biases open the forget gate
            else:
                (nn.init.orthogonal_ if "hh" in name else nn.init.xavier_uniform_)(values)

    def forward(self, x: Tensor) -> Tensor:
        return self.lstm(x)[0].relu()


class _Convolutions(nn.Sequential):
    def forward(self, input: Tensor) -> Tensor:
        # Made with the plane as the last axis, so that torch keeps to its faster layout.
        return super().forward(input.contiguous()[..., None].permute(0, 3, 1, 2))


class _Base(Network):
    head: nn.Linear

    def __init__(self, task: Task) -> None:
        super().__init__()
        self.channels = task.shapes["windows"][0]
        self.scale = Standardize(task, "windows", scale=DEVIATION)

    def forward(self, windows: Tensor) -> Tensor:
        return self.head(self.features(self.scale(windows).transpose(1, 2)))

    def features(self, x: Tensor) -> Tensor:
        raise NotImplementedError

    def penalty(self) -> Tensor | float:
        return L2 * self.head.weight.square().sum()


class LstmCnn(_Base):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.lstms = nn.Sequential(_BiLstm(self.channels), _BiLstm(2 * UNITS))
        self.convs = _Convolutions(
            nn.Conv2d(1, 64, 5, 2), nn.MaxPool2d(2), nn.ReLU(), nn.Conv2d(64, 128, 3), nn.ReLU()
        )
        self.head = nn.Linear(128, task.classes)

    def features(self, x: Tensor) -> Tensor:
        return self.convs(self.lstms(x)).mean(dim=(2, 3))


class Parallel(_Base):
    def __init__(self, task: Task, dropout: float = 0.5) -> None:
        super().__init__(task)
        self.lstms = nn.Sequential(_BiLstm(self.channels), _BiLstm(2 * UNITS), _BiLstm(2 * UNITS))
        self.convs = _Convolutions(
            nn.Conv2d(1, 64, (5, 1), 2), nn.ReLU(), nn.Conv2d(64, 128, 3), nn.ReLU()
        )
        self.dropout = nn.Dropout(dropout)
        self.head = nn.Linear(2 * UNITS + 128, task.classes)

    def features(self, x: Tensor) -> Tensor:
        outputs = self.lstms(x)  # each direction ends at its own end of the window
        parts = outputs[:, -1, :UNITS], outputs[:, 0, UNITS:], self.convs(x).mean(dim=(2, 3))
        return self.dropout(torch.cat(parts, dim=1))


def _tall_convolutions() -> _Convolutions:
    return _Convolutions(
        nn.Conv2d(1, 64, (5, 1), (2, 1)), nn.MaxPool2d((2, 1)), nn.ReLU(),
        nn.Conv2d(64, 32, (5, 1), (2, 1)), nn.ReLU(),
    )  # fmt: skip


class Sandwich(_Base):
    def __init__(self, task: Task, dropout: float = 0.6) -> None:
        super().__init__(task)
        self.first = nn.Sequential(
            _BiLstm(self.channels),
            _tall_convolutions(),
            nn.MaxPool2d((2, 1)),
            nn.BatchNorm2d(32),
            nn.Dropout(dropout),
        )
        self.second = nn.Sequential(_BiLstm(32), _tall_convolutions())
        self.last = nn.Sequential(nn.BatchNorm1d(32), nn.Dropout(dropout))
        self.head = nn.Linear(32, task.classes)

    def features(self, x: Tensor) -> Tensor:
        sequence = self.first(x).flatten(2).transpose(1, 2)
        return self.last(self.second(sequence).mean(dim=(2, 3)))

    def penalty(self) -> float:
        return 0.0

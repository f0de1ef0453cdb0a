"""What the trainer and the exporter expect of a network."""

from itertools import pairwise
from typing import NamedTuple, Self

import torch
from torch import Tensor, nn

Inputs = dict[str, Tensor]


class Task(NamedTuple):
    shapes: dict[str, tuple[int, ...]]  # of each input, for one example
    classes: int


class Network(nn.Module):
    """Maps a pipeline's inputs, passed by name, to one logit for each class.

    The trainer calls `adapt`, minimises `pretraining_loss` if the recipe asks for it, calls
    `settle`, and then fits whatever parameters still need a gradient. All see training data only.
    """

    def adapt(self, inputs: Inputs) -> None:
        """Fit fixed statistics."""
        for module in self.modules():
            if isinstance(module, Standardize):
                module.fit(inputs[module.source])

    def pretraining_loss(self, inputs: Inputs) -> Tensor:
        raise NotImplementedError

    def settle(self, inputs: Inputs, targets: Tensor) -> None:
        """Freeze what was pretrained, or fit what is not fitted by gradients."""

    def penalty(self) -> Tensor | float:
        """A term to add to the loss, for the last forward pass."""
        return 0.0

    def explanations(self) -> dict[str, Tensor]:
        """Further outputs of the last forward pass, for the model file to have too."""
        return {}

    def for_export(self) -> Self:
        """An equivalent that is cheaper to run."""
        return self


class Standardize(nn.Module):
    """Z-scores the input named `source` along one axis, or if not `active` leaves it as it is."""

    def __init__(
        self, task: Task, source: str, axis: int = 1, scale: float = 1.0, active: bool = True
    ) -> None:
        super().__init__()
        self.active = active
        sizes = (1, *task.shapes[source])
        self.source, self.axis, self.scale = source, axis % len(sizes), scale
        shape = [size if i == self.axis else 1 for i, size in enumerate(sizes)]
        self.mean, self.gain = nn.Buffer(torch.zeros(shape)), nn.Buffer(torch.ones(shape))

    def fit(self, values: Tensor) -> None:
        if not self.active:
            return
        rows = values.float().movedim(self.axis, -1).flatten(end_dim=-2)
        mean = rows.nanmean(dim=0).nan_to_num()
        deviation = (rows - mean).square().nanmean(dim=0).nan_to_num().sqrt()
        varies = deviation > 1e-5 * mean.abs() + 1e-12
        self.mean.copy_(mean.view_as(self.mean))
        self.gain.copy_(torch.where(varies, self.scale / deviation, 0).view_as(self.gain))

    def forward(self, values: Tensor) -> Tensor:
        return (values.float() - self.mean) * self.gain


def dense(*sizes: int, dropout: float = 0.0) -> nn.Sequential:
    """Linear layers through these sizes, with ReLU and dropout between them."""
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(sizes):
        layers += [nn.ReLU(), nn.Dropout(dropout), nn.Linear(inputs, outputs)]
    return nn.Sequential(*layers[2:])

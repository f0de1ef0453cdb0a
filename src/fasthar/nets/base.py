"""What the trainer and the exporter expect of a network."""

from typing import NamedTuple, Self

from torch import Tensor, nn

Inputs = dict[str, Tensor]


class Task(NamedTuple):
    shapes: dict[str, tuple[int, ...]]  # of each input, for one example
    classes: int


class Network(nn.Module):
    """Maps a pipeline's inputs, passed by name, to one logit for each class."""

    def adapt(self, inputs: Inputs) -> None:
        """Fit fixed statistics, such as a normalisation. It is shown training data only."""

    def penalty(self) -> Tensor | float:
        """A term to add to the loss, for the last forward pass."""
        return 0.0

    def for_export(self) -> Self:
        """An equivalent that is cheaper to run."""
        return self

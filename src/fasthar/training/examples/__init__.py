"""What the trainer and the evaluator need of any kind of data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Floats
from ...datasets import identity
from ...recording import Recording
from ..augment_settings import Augment


class Split(NamedTuple):
    """Rows of some examples."""

    name: str
    train: Array
    validation: Array
    test: Array


@dataclass(frozen=True, eq=False)
class Examples(ABC):
    """Windows or minutes, labelled or not. Each array has one entry for an example.

    Attributes:
        targets: (n, classes). With one label, 1 for each class that the label allows. With
            several, 1 or 0 for each, or NaN where it is not known.
        source: The publisher within a collection, or else the dataset.
        run: Shared by consecutive examples.
        fold: The dataset's own fold in which the example is tested, or -1.
        recordings: By trial, those that are the user's own.
    """

    multi_label: bool
    targets: Floats
    person: Array
    dataset: Array
    source: Array
    position: Array
    trial: Array
    run: Array
    fold: Array
    recordings: dict[int, Recording] = field(default_factory=dict, kw_only=True)

    def __len__(self) -> int:
        return len(self.targets)

    @cached_property
    def labelled(self) -> Array:
        return (~np.isnan(self.targets) if self.multi_label else self.targets).sum(axis=1) > 0

    @cached_property
    def testable(self) -> Array:
        """Whether an example has one right answer."""
        return self.labelled if self.multi_label else self.targets.sum(axis=1) == 1

    @cached_property
    def who(self) -> Array:
        """Names that tell the people of different datasets apart."""
        pairs = zip(self.dataset.tolist(), self.person.tolist(), strict=True)
        return np.array([identity(*pair) for pair in pairs])

    @abstractmethod
    def inputs(self, rows: Array) -> dict[str, Array]:
        """A network's inputs, as inference would make them."""

    def augmented(
        self, rows: Array, altered: Array, settings: Augment, rng: np.random.Generator
    ) -> dict[str, Array]:
        """The same, with the rows that are `altered` changed at random."""
        return self.inputs(rows)

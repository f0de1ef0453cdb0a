"""What the two engines have in common. `Model.new_engine` gives the one that suits a model.

samples -> order and gaps -> resample -> orient, centre -> network -> decoding -> predictions
"""

from typing import Protocol

from ...arrays import Array, Floats, Seconds
from ...recording import Samples
from ..predictions import Prediction, Predictions
from .counts import Counts


class Engine(Protocol):
    """It keeps its predictions until they are taken. It can be pickled, when it has none."""

    def push(self, time: Array, acc: Floats | None, gyro: Floats | None) -> None:
        """Add live samples, whose stamps and values may need repair."""

    def add(self, samples: Samples) -> None:
        """Add a recording's samples. Their predictions may wait for `close`."""

    def close(self) -> None:
        """Predict all that is held back. No later window is joined to these."""

    def take(self) -> Predictions: ...

    def predictions(self) -> list[Prediction]:
        """As `take`, in objects."""

    @property
    def steps(self) -> Seconds:
        """The times of the steps that came with the predictions that were taken last."""

    def lacking(self, sensor: str) -> int:
        """The windows that a sensor did not cover."""

    @property
    def longest(self) -> float:
        """The seconds of the longest stretch without a gap that has ended."""

    @property
    def irregular(self) -> int:
        """A number that changes whenever `counts` has more to report, and is quicker to get."""

    @property
    def counts(self) -> Counts: ...

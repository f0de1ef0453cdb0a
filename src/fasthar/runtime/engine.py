"""From clean samples to predictions. `classify` and `Stream` both run on this."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..errors import FastharError
from ..pipeline import Windower, Windows
from ..recording import Samples
from . import express
from .model import Model
from .smoothing import Smoother
from .timeline import Prediction

BATCH = 32  # windows to a call: more would push the network's activations out of the cache


class Engine:
    def __init__(self, model: Model, patience: float = 0.0) -> None:
        if model.metadata.minutes:
            raise FastharError("this model takes a file of ExtraSensory features, not raw motion")
        self.model = model
        self.metadata = metadata = model.metadata
        self.windower = Windower(metadata.pipeline, patience)
        is_live = patience > 0 and express.suits(metadata.pipeline)
        self._express = express.Express(model, self.windower.gridder) if is_live else None
        self.count = 0  # predictions given out
        self._smoother = Smoother(metadata.decision.smoothing, len(metadata.classes))
        self._starts: deque[float] = deque()  # of the windows that the smoother holds

    def push(self, samples: Samples) -> list[Prediction]:
        return self._predict(self.windower.push(samples))

    def push_steady(
        self, time: Seconds, acc: Floats, gyro: Floats | None
    ) -> list[Prediction] | None:
        """As `push`, but faster; or None, with nothing changed, if the samples need `push`."""
        found = self._express and self._express.push(time, acc, gyro)
        if not found:
            return found  # type: ignore[return-value]
        predictions = []
        for start, probabilities in found:
            self._starts.append(start)
            predictions += self._decide(self._smoother.push(probabilities))
        return predictions

    def close(self) -> list[Prediction]:
        """Everything still held back. No later window is joined to these."""
        return self._predict(self.windower.close())

    def run_ended(self) -> None:
        """Called after the last prediction before a gap or a break."""

    def _predict(self, batches: Iterable[Windows | None]) -> list[Prediction]:
        predictions: list[Prediction] = []
        for windows in batches:
            if windows is None:
                predictions += self._decide(self._smoother.close())
                self.run_ended()
                continue
            self._starts.extend(windows.start.tolist())
            inputs, values = self.metadata.pipeline.inputs, windows.values
            parts = [
                self.model.run(inputs(values[i : i + BATCH])) for i in range(0, len(values), BATCH)
            ]
            predictions += self._decide(self._smoother.push(np.concatenate(parts)))
        return predictions

    def _decide(self, probabilities: Array) -> list[Prediction]:
        seconds, predictions = self.metadata.pipeline.seconds, []
        for row in probabilities.tolist():
            start = self._starts.popleft()
            predictions.append(self.model.predict(start, start + seconds, row))
        self.count += len(predictions)
        return predictions

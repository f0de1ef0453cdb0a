"""From clean samples to predictions. `classify` and `Stream` both run on this."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from ..pipeline import Windower, Windows
from ..recording import Samples
from .metadata import UNKNOWN
from .model import Model
from .smoothing import Smoother
from .timeline import Prediction

BATCH = 32  # windows to a call: more would push the network's activations out of the cache


class Engine:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.metadata = metadata = model.metadata
        self.windower = Windower(metadata.pipeline)
        self.count = 0  # predictions given out
        self._smoother = Smoother(metadata.decision.smoothing, len(metadata.classes))
        self._starts: deque[float] = deque()  # of the windows that the smoother holds

    def push(self, samples: Samples) -> list[Prediction]:
        return self._predict(self.windower.push(samples))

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
        classes, seconds = self.metadata.classes, self.metadata.pipeline.seconds
        floor = self.metadata.decision.min_confidence
        predictions = []
        for row in probabilities.tolist():
            start, confidence = self._starts.popleft(), max(row)
            activity = classes[row.index(confidence)] if confidence >= floor else UNKNOWN
            predictions.append(Prediction(start, start + seconds, activity, confidence, tuple(row)))
        self.count += len(predictions)
        return predictions

"""The reference engine: from samples to predictions, on `pipeline` and ONNX Runtime."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array, Floats, Seconds
from ...pipeline import Windower, Windows
from ...pipeline.stamp_repair import StampRepair
from ...recording import Samples
from ..predictions import Prediction, Predictions
from .counts import Counts
from .steps import StepGate, counts_steps

if TYPE_CHECKING:
    from ..model import Model

BATCH = 32  # windows to a call: more would push the network's activations out of the cache


class ReferenceEngine:
    """An `Engine` for any model."""

    def __init__(self, model: "Model", patience: float) -> None:
        self._model, about = model, model.metadata
        self._stamps = StampRepair(max(patience, about.pipeline.max_gap))
        self._windower = Windower(about.pipeline, patience)
        self._decoder = about.decision.new_decoder(about.classes)
        self._starts: list[float] = []  # of the windows that have not been taken
        self._follows_gap: list[bool] = []
        self._decided = [np.empty((0, len(about.classes)))]
        self._is_in_run = False
        self._gate = StepGate(about) if counts_steps(about) else None
        self.steps: Seconds = np.empty(0)
        self._step_count = 0

    def push(self, time: Array, acc: Floats | None, gyro: Floats | None) -> None:
        for samples in self._stamps.push(time, acc, gyro):
            self._classify(self._windower.push(samples) if samples else self._windower.close())

    def add(self, samples: Samples) -> None:
        self._classify(self._windower.push(samples))

    def close(self) -> None:
        self._classify(self._windower.close())

    def _classify(self, batches: Iterable[Windows | None]) -> None:
        inputs = self._model.metadata.pipeline.inputs
        for windows in batches:
            if windows is None:
                self._decided.append(self._decoder.close())
            else:
                start, values = windows
                self._starts += start.tolist()
                self._follows_gap += [not self._is_in_run] + [False] * (len(start) - 1)
                for i in range(0, len(values), BATCH):
                    probabilities = self._model.run(inputs(values[i : i + BATCH]))
                    self._decided.append(self._decoder.push(probabilities))
            if self._gate:
                self._gate.end_run() if windows is None else self._gate.see(windows)
            self._is_in_run = windows is not None

    def take(self) -> Predictions:
        about, shares = self._model.metadata, np.concatenate(self._decided)
        count = len(shares)
        start, follows_gap = (
            np.array(self._starts[:count]),
            np.array(self._follows_gap[:count], bool),
        )
        del self._starts[:count], self._follows_gap[:count], self._decided[1:]
        if self._gate:
            self.steps = self._gate.kept(shares)
            self._step_count += len(self.steps)
        return Predictions.decide(about, start, about.pipeline.seconds, shares, follows_gap)

    def predictions(self) -> list[Prediction]:
        self.steps = self.steps[:0]
        return self.take().to_list() if self._decided[1:] else []

    def lacking(self, sensor: str) -> int:
        return self._windower.tally[sensor]

    @property
    def longest(self) -> float:
        return self._windower.gridder.longest

    @property
    def irregular(self) -> int:
        counts = self.counts
        dropped = counts.missing + counts.wild + counts.stale + counts.late_gyro
        lacking = counts.without_gyro * (counts.last_gyro > -np.inf)
        return dropped + counts.isolated + counts.slow + lacking

    @property
    def counts(self) -> Counts:
        windower, stamps = self._windower, self._stamps
        return Counts(
            **stamps.tally,
            isolated=windower.gridder.isolated,
            windows=windower.tally["windows"],
            slow=windower.tally["slow"],
            without_gyro=windower.tally["gyro"],
            slow_rate=windower.gridder.slow_rate,
            steps=self._step_count,
            last=stamps.last,
            last_gyro=stamps.last_gyro,
        )

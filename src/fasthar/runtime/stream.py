"""Classifying samples as they arrive."""

from typing import Any

import numpy as np

from ..errors import FastharError
from ..kernels import _checks as check
from ..recording import SENSORS
from .engine import Engine
from .model import ModelName, load
from .timeline import Prediction


class Stream:
    """Classifies live samples, with the predictions that `classify` gives for all of them.

    Args:
        model: The name of a shipped model, or the path of a model file.
    """

    def __init__(self, model: ModelName = None) -> None:
        self._model = load(model)
        self.classes = self._model.metadata.classes
        self.reset()

    def reset(self) -> None:
        """Forget every sample. The next one is at time zero."""
        self._engine = Engine(self._model)
        self._origin: float | None = None
        self._last = -np.inf

    def push(self, time: Any, acc: Any, gyro: Any = None) -> list[Prediction]:
        """Add any number of samples, and return the predictions that they complete.

        Args:
            time: (n,) sorted stamps, as float seconds or integer nanoseconds.
            acc: (n, 3) m/s², with gravity and the Android sign.
            gyro: (n, 3) rad/s, or None.
        """
        given = {"acc": acc} if gyro is None else {"acc": acc, "gyro": gyro}
        pipeline = self._model.metadata.pipeline
        for lacking in set(pipeline.sensors) - set(pipeline.optional) - set(given):
            raise FastharError(f"this model needs a {SENSORS[lacking]}")
        for name, values in given.items():
            given[name] = values = check.floats(values, name, "samples", "3")
            if values.shape[1] != 3:
                raise FastharError(f"{name} must have shape (n, 3), not {values.shape}")
            time = check.stamps(time, len(values))
        if not len(time):
            return []
        origin = time.item(0) if self._origin is None else self._origin
        seconds = (time - origin) / 1e9 if time.dtype.kind == "i" else time - origin
        if not (np.isfinite(seconds).all() and (np.diff(seconds, prepend=self._last) >= 0).all()):
            raise FastharError("time must be finite and sorted, within a push and between pushes")
        fresh = np.diff(seconds, prepend=self._last) > 0
        self._origin, self._last = origin, seconds[-1]
        samples = {}
        for name, values in given.items():
            keep = fresh & np.isfinite(values).all(axis=1)
            samples[name] = seconds[keep], values[keep]
        return self._engine.push(samples)

    def flush(self) -> list[Prediction]:
        """The predictions still held back. Samples pushed afterwards start new windows."""
        return self._engine.close()

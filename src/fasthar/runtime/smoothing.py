"""Smoothing of probabilities over consecutive windows."""

import numpy as np

from ..arrays import Array


class Smoother:
    """A triangular moving average of probabilities, `radius` windows to each side.

    It holds back `radius` windows, until `close` ends the run.
    """

    def __init__(self, radius: int, classes: int) -> None:
        self._weights = (radius + 1 - np.abs(np.arange(-radius, radius + 1.0))).tolist()
        self._padding = self._held = np.zeros((radius, classes))

    def push(self, probabilities: Array) -> Array:
        rows = np.concatenate([self._held, probabilities])
        count = max(len(rows) - len(self._weights) + 1, 0)
        self._held = rows[count:]
        total = sum(weight * rows[i : i + count] for i, weight in enumerate(self._weights))
        return total / np.sum(total, axis=1, keepdims=True)

    def close(self) -> Array:
        rest = self.push(self._padding)
        self._held = self._padding
        return rest

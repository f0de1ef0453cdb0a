"""Smoothing of probabilities over consecutive windows."""

import numpy as np

from ..arrays import Array


class Smoother:
    """A triangular moving average of probabilities, `radius` windows to each side.

    It holds back `radius` windows, until `close` ends the run.
    """

    def __init__(self, radius: int, classes: int) -> None:
        self._weights = (radius + 1 - np.abs(np.arange(-radius, radius + 1.0))) / (radius + 1) ** 2
        self._padding = self._held = np.zeros((radius, classes))
        self._whole = 0  # rows since the run began

    def push(self, probabilities: Array) -> Array:
        size = len(self._weights)
        if size == 1:
            return probabilities
        rows = np.concatenate([self._held, probabilities])
        count = max(len(rows) - size + 1, 0)
        self._held = rows[count:]
        self._whole = 0 if probabilities is self._padding else self._whole + len(probabilities)
        if count == 1 and self._whole >= size:  # the usual case of a live stream
            return self._weights.dot(rows)[None]
        total = sum(weight * rows[i : i + count] for i, weight in enumerate(self._weights))
        return total / np.sum(total, axis=1, keepdims=True)

    def close(self) -> Array:
        rest = self.push(self._padding)
        self._held = self._padding
        return rest

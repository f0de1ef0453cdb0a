"""A queue of array rows in one reused buffer."""

from typing import Any

import numpy as np

from ..arrays import Array


class Backlog:
    """Rows are added at the back and dropped from the front; `rows` is always contiguous.

    The buffer grows only when the rows held outgrow it, so a steady stream never allocates.
    """

    __slots__ = ("_buffer", "_end", "_start")

    def __init__(self, dtype: Any, *shape: int) -> None:
        self._buffer = np.empty((1024, *shape), dtype)
        self._start = self._end = 0

    def __len__(self) -> int:
        return self._end - self._start

    @property
    def rows(self) -> Array:
        """A view, valid until the next `extend`."""
        return self._buffer[self._start : self._end]

    def extend(self, rows: Array) -> None:
        end = self._end + len(rows)
        if end > len(self._buffer):
            held = self.rows
            end = len(held) + len(rows)
            if end > len(self._buffer):
                self._buffer = np.empty((end + end // 2, *held.shape[1:]), held.dtype)
            self._buffer[: len(held)] = held
            self._start, self._end = 0, len(held)
        self._buffer[self._end : end] = rows
        self._end = end

    def drop(self, count: int) -> None:
        self._start += count

    def clear(self) -> None:
        self._start = self._end = 0

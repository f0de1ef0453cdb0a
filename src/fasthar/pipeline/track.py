"""The recent samples of one sensor, in reused buffers."""

import numpy as np

from ..arrays import Floats, Seconds


class Track:
    """Samples are added at the back and dropped from the front, and stay contiguous.

    The buffers grow only when one push outgrows them, so a steady stream never allocates.
    """

    __slots__ = ("_end", "_start", "_time", "_values")

    def __init__(self) -> None:
        self._time, self._values = np.empty(2048), np.empty((2048, 3), np.float32)
        self._start = self._end = 0

    def __len__(self) -> int:
        return self._end - self._start

    @property
    def time(self) -> Seconds:
        """A view, valid until the next `extend`; and so is `values`."""
        return self._time[self._start : self._end]

    @property
    def values(self) -> Floats:
        return self._values[self._start : self._end]

    def extend(self, time: Seconds, values: Floats) -> None:
        end = self._end + len(time)
        if end > len(self._time):
            held_time, held_values, held = self.time, self.values, len(self)
            end = held + len(time)
            if end > len(self._time):
                size = end + end // 2
                self._time, self._values = np.empty(size), np.empty((size, 3), np.float32)
            self._time[:held], self._values[:held] = held_time, held_values
            self._start, self._end = 0, held
        self._time[self._end : end] = time
        self._values[self._end : end] = values
        self._end = end

    def truncate(self, count: int) -> None:
        self._end = self._start + count

    def drop(self, count: int) -> None:
        self._start += count

    def forget(self, before: float) -> None:
        """Drop what interpolation at `before` and later will not need."""
        self._start += max(int(self.time.searchsorted(before)) - 2, 0)

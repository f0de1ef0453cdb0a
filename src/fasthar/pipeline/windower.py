"""From samples to raw windows that bridge no gap."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, Floats, Seconds
from ..recording import Samples
from .backlog import Backlog
from .description import Pipeline
from .grid import Gridder, Rows


class Windows(NamedTuple):
    """Consecutive windows."""

    start: Seconds  # (w,)
    values: Floats  # (w, channels, length)


def fill_holes(pipeline: Pipeline, windows: Floats) -> Array:
    """Blank each sensor in the windows that it does not cover; say which, as (w, sensors)."""
    count = len(pipeline.sensors)
    by_sensor = windows[:, : 3 * count].reshape(len(windows), count, 3, -1)
    missing = np.isnan(by_sensor[:, :, 0].sum(axis=2))
    for i in range(1, count):
        windows[missing[:, i], 3 * i : 3 * i + 3] = 0
    return missing


class Windower:
    """Cuts windows incrementally. None follows the last windows of a run of consecutive ones.

    A window is left out if its source is too slow or it lacks a sensor that is not optional.
    `tally` counts "windows" given out, "slow" ones, and by name those that lack each sensor.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        self.gridder = Gridder(pipeline)
        self.tally: Counter[str] = Counter()
        self._grid = Backlog(np.float32, pipeline.channels)
        self._holes_until = 0  # the row after the last that may be NaN

    def push(self, samples: Samples) -> Iterator[Windows | None]:
        return self._cut(self.gridder.push(samples))

    def close(self) -> Iterator[Windows | None]:
        return self._cut(self.gridder.close())

    def _cut(self, blocks: Iterable[Rows | None]) -> Iterator[Windows | None]:
        pipeline = self.pipeline
        for rows in blocks:
            if rows is None:
                self._grid.clear()
                self._holes_until = 0
                yield None
                continue
            first = rows.first - len(self._grid)
            if rows.has_holes:
                self._holes_until = rows.first + len(rows.values)
            self._grid.extend(rows.values)
            values = kernels.windows(self._grid.rows, pipeline.length, pipeline.hop)
            if len(values):
                used = len(values) * pipeline.hop
                self._grid.drop(used)
                start = np.arange(first, first + used, pipeline.hop) / pipeline.rate + rows.origin
                yield from self._usable(Windows(start, values), first < self._holes_until)

    def _usable(self, windows: Windows, has_holes: bool) -> Iterator[Windows | None]:
        pipeline = self.pipeline
        unusable = self.gridder.sample_counts(windows.start) < pipeline.min_rate * pipeline.seconds
        self.tally["slow"] += int(np.count_nonzero(unusable))
        if has_holes:
            for name, missing in zip(
                pipeline.sensors, fill_holes(pipeline, windows.values).T, strict=True
            ):
                self.tally[name] += int(np.count_nonzero(missing))
                if name not in pipeline.optional:
                    unusable |= missing
        start = 0
        for end in [*unusable.nonzero()[0].tolist(), len(unusable)]:
            if end > start:
                self.tally["windows"] += end - start
                yield Windows(windows.start[start:end], windows.values[start:end])
            if end < len(unusable):
                yield None
            start = end + 1

"""From samples to raw windows that bridge no gap."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, Floats, Seconds
from ..recording import Samples
from .description import Pipeline
from .grid import Gridder, Rows


class Windows(NamedTuple):
    """Consecutive windows."""

    start: Seconds  # (w,)
    values: Floats  # (w, channels, length)


def fill_holes(pipeline: Pipeline, windows: Floats) -> Array:
    """Blank each sensor in the windows that it does not cover; say which, as (w, sensors)."""
    count = len(pipeline.sensors)
    by_sensor = windows[:, : 3 * count].reshape(len(windows), count, 3, windows.shape[2])
    missing = np.isnan(by_sensor[:, :, 0].sum(axis=2))
    for i in range(1, count):
        windows[missing[:, i], 3 * i : 3 * i + 3] = 0
    return missing


class Windower:
    """Cuts windows incrementally. None follows the last windows of a run of consecutive ones.

    A window is left out if its source is too slow or it lacks a sensor that is not optional.
    `tally` counts all "windows", the "slow" ones, and by name those that lack each sensor.
    """

    def __init__(self, pipeline: Pipeline, patience: float = 0.0) -> None:
        self.pipeline = pipeline
        self.gridder = Gridder(pipeline, patience)
        self.tally: Counter[str] = Counter()

    def push(self, samples: Samples) -> Iterator[Windows | None]:
        return self._cut(self.gridder.push(samples))

    def close(self) -> Iterator[Windows | None]:
        return self._cut(self.gridder.close())

    def _cut(self, blocks: Iterable[Rows | None]) -> Iterator[Windows | None]:
        pipeline = self.pipeline
        for rows in blocks:
            if rows is None:
                yield None
                continue
            values = kernels.windows(rows.values, pipeline.length, pipeline.hop)
            start = (
                rows.first + pipeline.hop * np.arange(len(values))
            ) / pipeline.rate + rows.origin
            yield from self._usable(Windows(start, values), rows.has_holes)

    def _usable(self, windows: Windows, has_holes: bool) -> Iterator[Windows | None]:
        pipeline = self.pipeline
        samples = self.gridder.sample_counts(windows.start)
        unusable = samples < pipeline.min_rate * pipeline.seconds
        self.tally.update(windows=len(samples), slow=int(np.count_nonzero(unusable)))
        if unusable.any():
            self.gridder.slow_rate = samples[unusable].item(-1) / pipeline.seconds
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
                yield Windows(windows.start[start:end], windows.values[start:end])
            if end < len(unusable):
                yield None
            start = end + 1

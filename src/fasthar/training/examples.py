"""Labelled windows, cut by the very pipeline that inference runs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .. import kernels
from ..arrays import Array, Floats
from ..datasets.base import Trial
from ..errors import FastharError
from ..pipeline import Gridder, Pipeline, Rows
from ..pipeline.windower import fill_holes
from ..recording import SENSORS, Recording, between_breaks
from . import augment
from .recipe import Augment, Data


@dataclass(frozen=True, eq=False)
class Examples:
    """Every window of some trials, labelled or not. Each array has one entry for a window.

    Windows are kept as offsets into one grid of rows, so that augmentation can shift and stretch
    them into the neighbouring samples.
    """

    pipeline: Pipeline
    targets: Floats  # (n, classes): 1 for each class that the window's label allows
    label: Array
    person: Array
    dataset: Array
    position: Array
    trial: Array
    run: Array  # shared by consecutive windows
    offset: Array  # of the window in the grid
    room: Array  # (n, 2): the rows around the window that have its label
    grid: Floats

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def labelled(self) -> Array:
        return self.targets.sum(axis=1) > 0

    def windows(self, rows: Array) -> Floats:
        """Raw windows, as the pipeline's windower would give them."""
        views = np.lib.stride_tricks.sliding_window_view(self.grid, self.pipeline.length, axis=0)
        return self._filled(views[self.offset[rows]])

    def inputs(self, rows: Array) -> dict[str, Array]:
        return self.pipeline.inputs(self.windows(rows))

    def augmented(
        self, rows: Array, settings: Augment, rng: np.random.Generator
    ) -> dict[str, Array]:
        if settings.stretch:
            speed = augment.speeds(settings, self.label[rows], rng)
            windows = self._stretched(rows, speed, rng)
        else:
            windows = self.windows(rows)
        augment.apply(settings, windows, self.label[rows], self.pipeline, rng)
        return self.pipeline.inputs(windows)

    def _stretched(self, rows: Array, speed: Array, rng: np.random.Generator) -> Floats:
        """Windows played at `speed`, and shifted by up to half a hop."""
        length, hop = self.pipeline.length, self.pipeline.hop
        low, high = self.room[rows].T
        speed = np.minimum(speed, (high - low - 1) / (length - 1))
        size = np.minimum(np.ceil((length - 1) * speed).astype(int) + 1, high - low)
        shift = rng.integers(-hop // 2, hop // 2 + 1, len(rows))
        start = np.clip(self.offset[rows] + shift, low, high - size)
        clock = np.arange(size.max(), dtype=np.float64)
        windows = np.empty((len(rows), self.grid.shape[1], length), np.float32)
        for i, (first, count) in enumerate(zip(start.tolist(), size.tolist(), strict=True)):
            values = self.grid[first : first + count]
            windows[i] = kernels.resample(clock[:count], values, 1 / speed[i])[:length].T
        if "gyro" in self.pipeline.sensors:  # a faster movement also turns faster
            gyro = 3 * self.pipeline.sensors.index("gyro")
            windows[:, gyro : gyro + 3] *= speed[:, None, None]
        return self._filled(windows)

    def _filled(self, windows: Floats) -> Floats:
        windows = np.ascontiguousarray(windows)
        fill_holes(self.pipeline, windows)
        return windows


def _segments(recording: Recording, pipeline: Pipeline) -> Iterator[tuple[float, Floats]]:
    """The start and the rows of each gap-free stretch that holds a window."""
    gridder = Gridder(pipeline)
    held: list[Rows] = []
    for samples in between_breaks(recording):
        for rows in chain(gridder.push(samples), gridder.close()):
            if rows is not None:
                held.append(rows)
                continue
            yield held[0].origin, np.concatenate([part.values for part in held])
            held = []


def _label_windows(
    trial: Trial, origin: float, size: int, pipeline: Pipeline, purity: float
) -> dict[str, Array]:
    starts, names = zip(*trial.spans, strict=True)
    vocabulary, codes = np.unique(names, return_inverse=True)
    time = origin + (np.arange(size) + 1e-3) / pipeline.rate
    span = np.maximum(np.searchsorted(starts, time, "right") - 1, 0)
    offset = np.arange(0, size - pipeline.length + 1, pipeline.hop)
    views = np.lib.stride_tricks.sliding_window_view(codes[span], pipeline.length)[offset]
    major = kernels.majority(codes[span], pipeline.length, pipeline.hop)
    share = (views == major[:, None]).mean(axis=1)
    middle = span[offset + pipeline.length // 2]
    low = np.minimum(np.searchsorted(span, middle), offset)
    high = np.maximum(np.searchsorted(span, middle, "right"), offset + pipeline.length)
    label = np.where(share >= purity, vocabulary[major], "")
    return {"label": label, "offset": offset, "room": np.stack([low, high], axis=1)}


def cut(trials: Mapping[str, Iterable[Trial]], pipeline: Pipeline, data: Data) -> Examples:
    """The windows of trials, which are given by the name of their dataset."""
    wanted = {label for labels in data.classes.values() for label in labels}
    required = [i for i, name in enumerate(pipeline.sensors) if name not in pipeline.optional]
    grids: list[Floats] = []
    parts: list[dict[str, Array]] = []
    rows = 0
    named = ((dataset, trial) for dataset, group in trials.items() for trial in group)
    for number, (dataset, trial) in enumerate(named):
        if not wanted & {label for _, label in trial.spans}:
            continue
        for name in (pipeline.sensors[i] for i in required):
            if name not in trial.recording.sensors:
                raise FastharError(
                    f"{trial.recording.source}: has no {SENSORS[name]}, which the recipe needs"
                )
        for origin, grid in _segments(trial.recording, pipeline):
            part = _label_windows(trial, origin, len(grid), pipeline, data.purity)
            holes = np.cumsum(np.append(0, np.isnan(grid[:, ::3][:, required]).any(axis=1)))
            part["label"][holes[part["offset"] + pipeline.length] > holes[part["offset"]]] = ""
            part["offset"] += rows
            part["room"] += rows
            shared = {
                "person": trial.person,
                "dataset": dataset,
                "position": trial.position,
                "trial": number,
                "run": len(parts),
            }
            count = len(part["label"])
            parts.append(part | {key: np.full(count, value) for key, value in shared.items()})
            grids.append(grid)
            rows += len(grid)
    if not parts:
        raise FastharError(
            f"no recording of {', '.join(trials)} holds a whole window ({pipeline.seconds:g} s) "
            "with a label from data.classes"
        )
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    targets = np.stack([np.isin(columns["label"], labels) for labels in data.classes.values()], 1)
    return Examples(pipeline, targets.astype(np.float32), grid=np.concatenate(grids), **columns)

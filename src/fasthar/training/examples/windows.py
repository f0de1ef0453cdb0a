"""Labelled windows, cut by the very pipeline that inference runs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import kernels
from ...arrays import Array, Floats
from ...datasets import own
from ...datasets.base import UNLABELLED, Table, Trial
from ...errors import FastharError
from ...pipeline import Gridder, Pipeline, Rows
from ...pipeline.windower import fill_holes
from ...recording import SENSORS, Recording, between_breaks
from .. import augment
from ..augment_settings import Augment
from ..recipe import Data
from . import Examples


@dataclass(frozen=True, eq=False)
class WindowExamples(Examples):
    """Windows are kept as offsets into one grid of rows, so that augmentation can shift and
    stretch them into the neighbouring samples."""

    pipeline: Pipeline
    label: Array
    offset: Array  # of the window in the grid
    room: Array  # (n, 2): the rows around the window that have its label
    grid: Floats

    def windows(self, rows: Array) -> Floats:
        """Raw windows, as the pipeline's windower would give them."""
        views = sliding_window_view(self.grid, self.pipeline.length, axis=0)
        return self._filled(views[self.offset[rows]])

    def inputs(self, rows: Array) -> dict[str, Array]:
        return self.pipeline.inputs(self.windows(rows))

    def augmented(
        self, rows: Array, altered: Array, settings: Augment, rng: np.random.Generator
    ) -> dict[str, Array]:
        if settings.stretch:
            speed = augment.speeds(settings, self.label[rows], rng)
            windows = self._stretched(rows, speed, rng)
        else:
            windows = self.windows(rows)
        vectors = windows[:, : windows.shape[1] // 3 * 3]  # a table may have a column or two more
        augment.apply(settings, vectors, self.label[rows], self.pipeline, rng)
        windows[~altered] = self.windows(rows[~altered])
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
            yield (
                held[0].origin,
                np.concatenate(
                    [a.values[: b.first - a.first] for a, b in pairwise(held)] + [held[-1].values]
                ),
            )
            held = []


def _table_segments(table: Table, pipeline: Pipeline) -> Iterator[tuple[float, Floats]]:
    """The same of a table. A missing reading is interpolated, as a slow sensor's must be."""
    if max(pipeline.columns) > table.values.shape[1]:
        raise FastharError(f"pipeline.columns must be at most the files' {table.values.shape[1]}")
    for time in np.split(table.time, np.flatnonzero(np.diff(table.time) > pipeline.max_gap) + 1):
        clock = time[0] + np.arange((time[-1] - time[0]) * pipeline.rate + 1e-3) / pipeline.rate
        if len(clock) >= pipeline.length:
            grid = np.zeros((len(clock), pipeline.channels), np.float32)
            for i, column in enumerate(pipeline.columns):
                values = table.values[:, column - 1]
                if (read := np.isfinite(values)).any():
                    grid[:, i] = np.interp(clock, table.time[read], values[read])
            yield float(time[0]), grid


def _label_windows(
    trial: Trial | Table, origin: float, size: int, pipeline: Pipeline, data: Data
) -> dict[str, Array]:
    """Each window's majority label. Labels of the same class count as one."""
    starts, names = zip(*trial.spans, strict=True)
    classes = [tuple(name in labels for labels in data.classes.values()) for name in names]
    first_alike = np.array([classes.index(one) for one in classes])
    time = origin + (np.arange(size) + 1e-3) / pipeline.rate
    span = np.maximum(np.searchsorted(starts, time, "right") - 1, 0)
    codes, length = first_alike[span], pipeline.length
    offset = np.arange(0, size - length + 1, pipeline.hop)
    major = kernels.majority(codes, length, pipeline.hop)
    share = (sliding_window_view(codes, length)[offset] == major[:, None]).mean(axis=1)
    middle = offset + length // 2
    named_by = np.where(codes[middle] == major, span[middle], major)
    stretch = np.cumsum(np.diff(codes, prepend=codes[0]) != 0)
    low = np.minimum(np.searchsorted(stretch, stretch[middle]), offset)
    high = np.maximum(np.searchsorted(stretch, stretch[middle], "right"), offset + length)
    label = np.where(share >= data.purity, np.array(names)[named_by], UNLABELLED)
    return {"label": label, "offset": offset, "room": np.stack([low, high], axis=1)}


def cut(
    trials: Mapping[str, Iterable[Trial | Table]], pipeline: Pipeline, data: Data
) -> WindowExamples:
    """The windows of trials, which are given by the name of their dataset."""
    wanted = {label for labels in data.classes.values() for label in labels}
    required = [i for i, name in enumerate(pipeline.sensors) if name not in pipeline.optional]
    grids: list[Floats] = []
    parts: list[dict[str, Array]] = []
    lacking: set[str] = set()
    recordings: dict[int, Recording] = {}
    rows = 0
    named = ((dataset, trial) for dataset, group in trials.items() for trial in group)
    for number, (dataset, trial) in enumerate(named):
        if not wanted & {label for _, label in trial.spans}:
            continue
        if isinstance(trial, Table):
            segments = _table_segments(trial, pipeline)
        elif absent := {pipeline.sensors[i] for i in required} - set(trial.recording.sensors):
            lacking |= absent
            continue
        else:
            segments = _segments(trial.recording, pipeline)
        for origin, grid in segments:
            if dataset == own.NAME and isinstance(trial, Trial):
                recordings[number] = trial.recording
            part = _label_windows(trial, origin, len(grid), pipeline, data)
            holes = np.cumsum(np.append(0, np.isnan(grid[:, ::3][:, required]).any(axis=1)))
            part["label"][holes[part["offset"] + pipeline.length] > holes[part["offset"]]] = ""
            part["offset"] += rows
            part["room"] += rows
            shared = {
                "person": trial.person,
                "dataset": dataset,
                "source": trial.source or dataset,
                "position": trial.position,
                "trial": number,
                "run": len(parts),
                "fold": -1,
            }
            count = len(part["label"])
            parts.append(part | {key: np.full(count, value) for key, value in shared.items()})
            grids.append(grid)
            rows += len(grid)
    if lacking and not parts:
        sensor = SENSORS[min(lacking)]
        raise FastharError(
            f"no recording of {', '.join(trials)} has the {sensor} that the recipe needs"
        )
    if not parts:
        raise FastharError(
            f"no recording of {', '.join(trials)} holds a whole window ({pipeline.seconds:g} s) "
            "with a label from data.classes"
        )
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    marks = columns["label"], np.char.add("position:", columns["position"])
    targets = np.stack(
        [np.isin(marks, labels).any(axis=0) for labels in data.classes.values()], 1
    ).astype(np.float32)
    if data.multi_label:
        targets[~np.isin(columns["label"], list(wanted))] = np.nan
    return WindowExamples(
        data.multi_label,
        targets,
        pipeline=pipeline,
        grid=np.concatenate(grids),
        recordings=recordings,
        **columns,
    )

"""The work that is timed. `fasthar bench` and the suite in benches/ both take it from here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from .. import kernels, simulate
from ..arrays import Array, Floats
from ..kernels import _backends
from ..kernels._pack import LAYOUTS
from ..kernels._threads import spread
from .timing import Call

SOURCE_RATE, RATE, LENGTH, HOP = 100, 50, 125, 62
LAYOUT = 4  # the one that takes six channels
MOTION_LENGTH = 800  # samples in one of ExtraSensory's recordings
BAND = (0.5, 15)  # Hz
HOUR = 3600.0
FLOOR = "copy"


class Data:
    """Six jittered channels at 100 Hz, and the input of each later stage."""

    def __init__(self, seconds: float, repeats: int = 1) -> None:
        minutes = max(round(seconds / 60), 1)
        bouts = [(name, s * seconds / 60 / minutes) for name, s in simulate.DEMO] * minutes
        time, acc, gyro = simulate.motion(bouts, SOURCE_RATE)
        # Repeating is far quicker than simulating ten hours, and the work is the same.
        self.time = (time + seconds * np.arange(repeats)[:, None]).ravel()
        self.values = np.tile(np.hstack([acc, gyro]), (repeats, 1))

    @cached_property
    def grid(self) -> Floats:
        return kernels.resample(self.time, self.values, RATE)

    @cached_property
    def windows(self) -> Floats:
        return kernels.windows(self.grid, LENGTH, HOP)

    @cached_property
    def labels(self) -> Array:
        """One for each point of the grid, changing every 20 s."""
        return np.arange(len(self.grid), dtype=np.int64) // (20 * RATE) % 3


@cache
def recording(seconds: float = HOUR, repeats: int = 1) -> Data:
    return Data(seconds, repeats)


class Job(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    reads: int | None = None  # bytes, where the kernel does not read all of its arguments


def _features(data: Data) -> Job:
    return Job(kernels.basic_features, (data.windows,), data.windows[:, :3].nbytes)


def _pack(data: Data) -> Job:
    length = LAYOUTS[LAYOUT].length
    return Job(kernels.pack, (kernels.windows(data.grid, length, length // 2), LAYOUT))


def _zscore(data: Data) -> Job:
    return Job(kernels.zscore, (data.windows, data.grid.mean(axis=0), data.grid.std(axis=0)))


def _motion(function: Callable[..., Any], data: Data) -> Job:
    windows = kernels.windows(data.grid[:, :3], MOTION_LENGTH, MOTION_LENGTH // 4)
    return Job(function, (windows, RATE))


def _from_samples(function: Callable[..., Any]) -> Callable[[Data], Job]:
    return lambda data: Job(function, (data.time, data.values, RATE))


def _from_windows(function: Callable[..., Any]) -> Callable[[Data], Job]:
    return lambda data: Job(function, (data.windows,))


@dataclass(frozen=True)
class Workload:
    name: str
    job: Callable[[Data], Job]
    inner: str = ""  # the backend's function that does the work, if it has another name
    length: int = LENGTH
    threaded: bool = True

    def backends(self, among: list[str]) -> list[str]:
        """Those that have the kernel. The others would only time NumPy's under their name."""
        return [name for name in among if hasattr(_backends.load(name), self.inner or self.name)]

    def one_window(self) -> Data:
        return recording((self.length + 1) / RATE)


WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("resample", _from_samples(kernels.resample)),
        Workload("windows", lambda data: Job(kernels.windows, (data.grid, LENGTH, HOP))),
        Workload("orient", _from_windows(kernels.orient)),
        Workload("center", _from_windows(kernels.center)),
        Workload("basic_features", _features),
        Workload("pack", _pack, length=LAYOUTS[LAYOUT].length),
        Workload("preprocess", _from_samples(kernels.preprocess)),
        Workload("zscore", _zscore),
        Workload("vertical_horizontal", _from_windows(kernels.vertical_horizontal)),
        Workload("motion_features", partial(_motion, kernels.motion_features), "", MOTION_LENGTH),
        Workload(
            "watch_features",
            partial(_motion, kernels.watch_features),
            inner="motion_features",
            length=MOTION_LENGTH,
        ),
        Workload("feature_bank", _from_windows(kernels.FeatureBank(RATE))),
        Workload("majority", lambda data: Job(kernels.majority, (data.labels, LENGTH, HOP))),
        Workload(
            "gravity",
            lambda data: Job(kernels.GravityFilter(SOURCE_RATE), (data.values,)),
            inner="sosfilt",
            threaded=False,
        ),
        Workload(
            "zero_phase",
            lambda data: Job(kernels.Butterworth(SOURCE_RATE, BAND).zero_phase, (data.values,)),
            inner="sosfilt",
            threaded=False,
        ),
        Workload("antialias", _from_samples(partial(kernels.resample, antialias=True)), "sosfilt"),
    )
}


def available_backends() -> list[str]:
    return list(filter(_backends.is_available, _backends.MODULES))


class Prepared:
    """A workload with its input and one output, which all its calls share."""

    def __init__(self, workload: Workload, data: Data) -> None:
        self.job = workload.job(data)
        self.out = self.job.function(*self.job.arguments)

    def call(self, backend: str | None = None, threads: int = 1) -> Call:
        options = {} if threads == 1 else {"threads": threads}
        function, arguments, _ = self.job
        return partial(function, *arguments, out=self.out, backend=backend, **options)

    def floor(self, threads: int = 1) -> Call:
        """A plain copy that moves as many bytes as the kernel must read and write together."""
        inputs = [array for array in self.job.arguments if isinstance(array, np.ndarray)]
        outputs = self.out if isinstance(self.out, tuple) else (self.out,)
        source, target = inputs[0], outputs[0]
        if source.shape != target.shape:
            reads = self.job.reads or sum(array.nbytes for array in inputs)
            moved = reads + sum(array.nbytes for array in outputs)
            # Not zeros: untouched pages all map to one, which would never leave the cache.
            source, target = np.ones(moved // 8, np.float32), np.ones(moved // 8, np.float32)
        if threads == 1:
            return partial(np.copyto, target, source)
        return partial(spread, lambda a, b: np.copyto(target[a:b], source[a:b]), target, threads)

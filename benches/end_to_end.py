"""From a CSV file to predictions."""

import atexit
import shutil
import tempfile
from functools import cache, partial
from pathlib import Path

import polars as pl

import fasthar
from fasthar import kernels, simulate
from fasthar.bench.startup import processes
from fasthar.bench.timing import QUICK, interleaved
from fasthar.bench.workloads import recording
from fasthar.runtime.model import load

from .comparison import Comparisons

END_TO_END = Comparisons()
BATCHES = (4, 8, 16, 32, 64, 128, 512)


@cache
def csv_file(seconds, repeats=1):
    folder = tempfile.mkdtemp(prefix="fasthar-bench-")
    atexit.register(shutil.rmtree, folder)
    data, path = recording(seconds, repeats), Path(folder) / "recording.csv"
    simulate.write_csv(path, data.time, data.values[:, :3], data.values[:, 3:])
    return path


def bare_network(seconds):
    """The count of a recording's windows, and a pass over them at the fastest batch size."""
    model, data = load(), recording(seconds)
    pipeline = model.metadata.pipeline
    grid = kernels.resample(data.time, data.values[:, : pipeline.channels], pipeline.rate)
    windows = kernels.windows(grid, pipeline.length, pipeline.hop)

    def one_pass(size, part):
        batches = [pipeline.inputs(part[i : i + size]) for i in range(0, len(part), size)]
        return lambda: [model.session.run(None, batch) for batch in batches]

    trials = {size: one_pass(size, windows[: max(BATCHES)]) for size in BATCHES}
    timings = interleaved(trials, QUICK._replace(turns=5))
    return len(windows), one_pass(min(timings, key=timings.get), windows)


@END_TO_END.add("classify a one-hour CSV", "a bare polars read and ONNX Runtime pass")
def overhead(seconds):
    path, (count, network) = csv_file(seconds), bare_network(seconds)
    assert abs(len(fasthar.classify(path).windows) - count) <= 1
    return partial(fasthar.classify, path), lambda: (pl.read_csv(path), network())


@END_TO_END.add("classify a ten-hour CSV", "a one-hour CSV")
def growth(seconds):
    return tuple(partial(fasthar.classify, csv_file(seconds, repeats)) for repeats in (10, 1))


def classify_in_process_of_its_own(seconds, repeats):
    """Its "seconds" from start to exit, and its "peak_bytes"."""
    program = f"import fasthar; fasthar.classify({str(csv_file(seconds, repeats))!r})"
    return processes({"classify": program}, turns=1)[0]

"""The whole job: from an hour of motion, in a CSV file or in memory, to a timeline."""

import atexit
import shutil
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

import fasthar
from fasthar import kernels, simulate
from fasthar.bench.startup import processes
from fasthar.bench.timing import QUICK, interleaved
from fasthar.readers import Options, read_chunks
from fasthar.runtime.engines.compiled.engine import compile_model
from fasthar.runtime.model import Model, load

from .comparison import Comparisons

END_TO_END = Comparisons()
BATCHES = (4, 8, 16, 32, 64, 128)
FLOAT = "default-float"


@cache
def in_motion(seconds, repeats=1):
    """Six jittered channels at 100 Hz, of walking and running by turns."""
    bouts = [("walking", 35), ("running", 25)] * max(round(seconds / 60), 1)
    time, *sensors = simulate.motion(bouts)
    time = (time + len(time) / 100 * np.arange(repeats)[:, None]).ravel()
    return fasthar.Recording(*(fasthar.Sensor(time, np.tile(one, (repeats, 1))) for one in sensors))


@cache
def csv_file(seconds, repeats=1):
    folder = tempfile.mkdtemp(prefix="fasthar-bench-")
    atexit.register(shutil.rmtree, folder)
    data, path = in_motion(seconds, repeats), Path(folder) / "recording.csv"
    simulate.write_csv(path, data.acc.time, data.acc.values, data.gyro.values)
    return path


def raw_windows(seconds):
    data, pipeline = in_motion(seconds), load().metadata.pipeline
    grid = kernels.resample(
        data.acc.time, np.hstack([data.acc.values, data.gyro.values]), pipeline.rate
    )
    return kernels.windows(grid, pipeline.length, pipeline.hop)


def script(path, session, batch):
    """What a user would write in place of fasthar. It leaves out orienting, checks, decoding and
    steps, so its labels are poorer, and it is only the faster for that."""
    import pandas

    table = pandas.read_csv(path).to_numpy()
    grid = np.arange(table[0, 0], table[-1, 0], 1 / 50)
    even = np.stack([np.interp(grid, table[:, 0], one) for one in table.T[1:]]).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(even, 200, axis=1)[:, ::50].swapaxes(0, 1)
    labels = []
    for i in range(0, len(windows), batch):
        part = windows[i : i + batch].copy()
        part[:, :3] -= part[:, :3].mean(axis=2, keepdims=True)
        inputs = {"windows": part, "has_gravity": np.ones((len(part), 1), np.float32)}
        labels.append(session.run(None, inputs)[0].argmax(axis=1))
    return np.concatenate(labels)


def onnx_runtime(name, raw):
    """The fastest batch size, and a pass at that size over ready-made inputs."""
    model = load(name)

    def one_pass(size, part):
        inputs = model.metadata.pipeline.inputs
        batches = [inputs(part[i : i + size]) for i in range(0, len(part), size)]
        return lambda: [model.session.run(None, batch) for batch in batches]

    trials = {size: one_pass(size, raw[: 4 * max(BATCHES)]) for size in BATCHES}
    timings = interleaved(trials, QUICK._replace(turns=5))
    best = min(timings, key=timings.get)
    return best, one_pass(best, raw)


@END_TO_END.add(
    "`classify` of an hour's CSV file", "a script of pandas, NumPy and ONNX Runtime", ("pandas",)
)
def against_a_script(seconds):
    path, batch = csv_file(seconds), onnx_runtime(FLOAT, raw_windows(seconds))[0]
    theirs = partial(script, path, load(FLOAT).session, batch)
    assert abs(len(fasthar.classify(path).windows) - len(theirs())) <= 1
    return partial(fasthar.classify, path), theirs


@END_TO_END.add("`classify` of a minute's CSV file", "that script", ("pandas",))
def a_minute_against_a_script(seconds):
    return against_a_script(60)


@END_TO_END.add("the int8 network, with orienting", "ONNX Runtime's int8 in batches, without")
def network(seconds):
    raw, model = raw_windows(seconds), load()
    few, theirs = raw[:32].copy(), onnx_runtime("default", raw[:32].repeat(len(raw) // 32, 0))[1]
    assert np.abs(model.compiled.score(few) - model.run(model.compiled.inputs(few))).max() < 1e-4
    return lambda: [model.compiled.score(few) for _ in range(len(raw) // 32)], theirs


def threads(source):
    """Calls on two threads, and on one."""
    return tuple(partial(fasthar.classify, source, threads=count) for count in (2, 1))


def stages(seconds):
    """Calls that each go one stage further, by the name of that stage."""
    path, data, model = csv_file(seconds), in_motion(seconds), load()
    samples = {name: (one.time, one.values) for name, one in data.sensors.items()}
    few, rounds = raw_windows(seconds)[:32].copy(), round(seconds / 32)
    stepless = Model(model.content)
    stepless.compiled = compile_model(model.layout()._replace(step_thresholds=None))

    def read_bytes(block=bytearray(1 << 20)):  # noqa: B008
        with path.open("rb", buffering=0) as file:
            while file.readinto(block):
                pass

    def run(model):
        engine = model.new_engine()
        engine.add(samples), engine.close(), engine.take()

    return {
        "bytes": read_bytes,
        "read": lambda: [None for _ in read_chunks(path, Options())],
        "orient": lambda: [model.compiled.inputs(few) and None for _ in range(rounds)],
        "score": lambda: [model.compiled.score(few) for _ in range(rounds)],
        "stepless": partial(run, stepless),
        "engine": partial(run, model),
        "in memory": partial(fasthar.classify, data),
        "summary": lambda: fasthar.classify(data).summary("1m"),
        "file": partial(fasthar.classify, path),
    }


def classify_in_process_of_its_own(seconds, repeats):
    """Its "seconds" from start to exit, and its "peak_bytes"."""
    program = f"import fasthar; fasthar.classify({str(csv_file(seconds, repeats))!r})"
    return processes({"classify": program}, turns=1)[0]

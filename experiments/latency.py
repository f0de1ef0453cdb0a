"""ONNX Runtime's time for every model at hand, by turns in one process, on one core."""

from functools import partial

import numpy as np

from fasthar.bench import machine
from fasthar.bench.timing import FULL, interleaved
from fasthar.runtime.model import load

from .measure import MODELS, save, stored

KEY = "latency"


def _call(path):
    model, rng = load(path), np.random.default_rng(0)
    inputs = {
        name: rng.normal(size=(1, *shape)).astype(np.uint8 if name == "image" else np.float32)
        for name, shape in model.metadata.shapes().items()
    }
    return partial(model.run, inputs)


def measure():
    """Microseconds for one window. A model that is not at hand keeps its stored figure."""
    paths = {path.stem: path for path in MODELS.glob("*.onnx")}
    calls = {key: _call(path) for key, path in paths.items()}
    with machine.pinned(1):
        seconds = interleaved(calls, FULL)
    measured = {key: round(1e6 * seconds[key], 1) for key in sorted(calls)}
    save(KEY, (stored(KEY) or {}) | measured)

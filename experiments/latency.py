"""ONNX Runtime's time for every model at hand, by turns in one process, on one core."""

from functools import partial

import numpy as np

from fasthar.bench import machine
from fasthar.bench.timing import FULL, interleaved
from fasthar.runtime.model import load, locate, shipped_names

from .measure import MODELS, save, stored

KEY = "latency"


def _call(path, batch):
    model, rng = load(path), np.random.default_rng(0)
    inputs = {
        name: rng.normal(size=(batch, *shape)).astype(np.uint8 if name == "image" else np.float32)
        for name, shape in model.metadata.shapes().items()
    }
    return partial(model.run, inputs)


def measure():
    """Microseconds for one window. A model that is not at hand keeps its stored figure."""
    paths = {path.stem: path for path in MODELS.glob("*.onnx")}
    paths |= {name: locate(name) for name in shipped_names()}
    calls = {key: (_call(path, 1), 1) for key, path in paths.items()}
    for key in {"default", "default-int8", "cnn-autoencoder-plain"} & paths.keys():
        calls[f"{key} in batches"] = _call(paths[key], 32), 32
    with machine.pinned(1):
        seconds = interleaved({key: call for key, (call, _) in calls.items()}, FULL)
    measured = {key: round(1e6 * seconds[key] / calls[key][1], 1) for key in sorted(calls)}
    save(KEY, (stored(KEY) or {}) | measured)

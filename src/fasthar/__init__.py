"""Activities from raw phone motion data, whichever way the phone is held."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import FastharError

if TYPE_CHECKING:
    from . import kernels
    from .readers import read
    from .recording import Recording, Sensor
    from .runtime.batch import classify
    from .runtime.predictions import Prediction
    from .runtime.stream import Stream
    from .runtime.timeline import Timeline
    from .workflows.evaluate import evaluate
    from .workflows.train import train
    from .workflows.windows import load_windows

__version__ = "0.2.0"
__all__ = [
    "FastharError",
    "Prediction",
    "Recording",
    "Sensor",
    "Stream",
    "Timeline",
    "classify",
    "evaluate",
    "kernels",
    "load_windows",
    "read",
    "train",
]

# Each name is imported on first use, so that users of one part do not pay for the others.
_HOMES = {
    "Prediction": "runtime.predictions",
    "Recording": "recording",
    "Sensor": "recording",
    "Stream": "runtime.stream",
    "Timeline": "runtime.timeline",
    "classify": "runtime.batch",
    "evaluate": "workflows.evaluate",
    "load_windows": "workflows.windows",
    "read": "readers",
    "train": "workflows.train",
}


def __getattr__(name: str) -> Any:
    if name == "kernels":
        return import_module("fasthar.kernels")
    if name not in _HOMES:
        raise AttributeError(f"module 'fasthar' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"fasthar.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)

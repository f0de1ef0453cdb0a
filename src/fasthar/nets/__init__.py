"""Network architectures, by the names that recipes use."""

import inspect
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..settings import build, ensure
from .base import Network, Task

ARCHITECTURES = {
    "compact": "compact:Compact",
    "cnn-autoencoder": "cnn_autoencoder:CnnAutoencoder",
    "code-feed-forward": "cnn_autoencoder:CodeFeedForward",
    "code-neighbours": "cnn_autoencoder:CodeNeighbours",
    "tensor-cnn": "tensor_cnn:TensorCnn",
    "convae-lstm": "convae_lstm:ConvAeLstm",
    "cnn-lstm": "convae_lstm:CnnLstm",
    "lstm": "convae_lstm:Lstm",
    "shallow": "convae_lstm:Shallow",
    "lstm-cnn": "lstm_cnn:LstmCnn",
    "lstm-cnn-parallel": "lstm_cnn:Parallel",
    "lstm-cnn-sandwich": "lstm_cnn:Sandwich",
    "minutes-baseline": "extrasensory:Baseline",
    "minutes-perceptron": "extrasensory:Perceptron",
    "minutes-bilstm": "extrasensory:BiLstm",
    "branches": "extrasensory_raw:Branches",
    "raw-minutes": "extrasensory_raw:RawMinutes",
    "user": "user:UserNetwork",
}
RATES = ("dropout", "sensor_dropout", "input_dropout", "l2", "reconstruction")  # may be zero


def create(settings: Mapping[str, Any], task: Task) -> Network:
    """The network that a recipe's [network] table describes."""
    options = dict(settings)
    name = options.pop("name", None)
    known = isinstance(name, str) and name in ARCHITECTURES
    ensure(known, "network.name", f"must be one of {', '.join(ARCHITECTURES)}, not {name!r}")
    module, attribute = ARCHITECTURES[name].split(":")
    architecture = getattr(import_module(f"{__name__}.{module}"), attribute)
    for key, value in options.items():
        if isinstance(value, int | float) and not isinstance(value, bool):
            ensure(value > 0 or (key in RATES and not value), f"network.{key}", "must be positive")
            ensure("dropout" not in key or value < 1, f"network.{key}", "must be below 1")
    takes = inspect.signature(architecture.forward).parameters
    needs = {key for key, one in takes.items() if one.default is one.empty and key != "self"}
    fits = name == "user" or needs <= set(task.shapes) <= set(takes)
    ensure(
        fits,
        "network.name",
        f"{name} does not take what the pipeline gives: {', '.join(task.shapes)}",
    )
    return build(architecture, options, "network", task)

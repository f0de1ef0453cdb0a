"""Choosing the decoder's settings, one at a time, on a network's stored probabilities."""

from dataclasses import asdict, replace

import numpy as np

from fasthar.runtime.decoder import Decoder
from fasthar.settings import SettingError, build

from .data import LEFT_OUT
from .score import figures

FACTORS = (0.4, 0.8, 1.25, 2.5)
LEAST_GAIN = 0.0005  # that moves a setting, so that it does not follow noise


def merit(found):
    """The score, less what harms most: exercise and rides that did not happen."""
    return found["score"] - 0.2 * found["false_exercise"] - 0.1 * found["false_vehicle"]


def _numbers(table, path=()):
    """The paths of the settings that are neither at 0 nor left at 1."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _numbers(value, (*path, key))
        elif isinstance(value, float) and value not in (0, 1) and key != "temperature":
            yield (*path, key)


def _scaled(decision, path, factor):
    table = inner = asdict(decision.decoder)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = float(f"{inner[path[-1]] * factor:.2g}")
    try:
        return replace(decision, decoder=build(Decoder, table))
    except SettingError:
        return decision


def tuned(probabilities, cases, decision, classes, rounds=2):
    def value(candidate):
        return merit(figures(probabilities, cases, candidate, classes))

    best = value(decision)
    for path in list(_numbers(asdict(decision.decoder))) * rounds:
        for candidate in [_scaled(decision, path, factor) for factor in FACTORS]:
            if (found := value(candidate)) > best + LEAST_GAIN:
                best, decision = found, candidate
    return decision


def temperature(model, validation, cases):
    """That under which the right answers are likeliest, on the sources that the model never saw."""
    probabilities = np.concatenate(
        [
            model.run(examples.inputs(rows))
            for examples in validation
            for rows in np.array_split(np.arange(len(examples)), len(examples) // 32)
        ]
    )
    unseen = ~np.isin(np.concatenate([one.source for one in validation]), LEFT_OUT)[cases.rows]
    cases = cases._replace(weights={name: say * unseen for name, say in cases.weights.items()})
    decision, classes = model.metadata.decision, model.metadata.classes

    def loss(value):
        candidate = replace(decision, decoder=replace(decision.decoder, temperature=value))
        return figures(probabilities, cases, candidate, classes)["loss"]

    return min((tenths / 10 for tenths in range(10, 50, 2)), key=loss)

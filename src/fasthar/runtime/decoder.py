"""Decoding consecutive windows with a hidden Markov model, a fixed lag behind the newest."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..settings import ensure

MAX_STATES = 24
MAX_LAG = 32  # windows
FLOOR = 1e-6  # under every likelihood, so that no one window rules a state out


@dataclass(frozen=True)
class State:
    """How one hidden state differs from the plain state of a class.

    Attributes:
        enter, leave: Factors on the odds of every change into it, and out of it.
        start: A factor on its chance at the start of a run.
        after: By state, the odds of changing from there to here, in place of those above.
        evidence: By class, how much its probability counts for this state. Unless it is named, the
            state's own class counts 1, and another counts 0.
    """

    enter: float = 1.0
    leave: float = 1.0
    start: float = 1.0
    after: dict[str, float] = field(default_factory=dict)
    evidence: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in ("enter", "start"):
            ensure(0 <= getattr(self, key) <= 100, key, "must be from 0 to 100")
        ensure(0.001 <= self.leave <= 100, "leave", "must be from 0.001 to 100")
        for key in ("after", "evidence"):
            fits = all(0 <= value <= 1 for value in getattr(self, key).values())
            ensure(fits, key, "must have values from 0 to 1")


class Tables(NamedTuple):
    """A decoder in numbers, for S states and K classes."""

    initial: Array  # (S,)
    transitions: Array  # (S, S), from row to column
    evidence: Array  # (S, K)
    reports: Array  # (S,), the class of each state
    power: float
    lag: int
    temperature: float


@dataclass(frozen=True)
class Decoder:
    """The settings of the hidden Markov model.

    Attributes:
        lag: The later windows that have a say in a window's answer.
        change: The odds, at each window, of changing to one particular other state.
        power: The weight of a window's evidence. Windows overlap, so it is below 1.
        temperature: Softens the answers, to calibrate them.
        states: Every class has a state of its own name. A name such as "vehicle/stopped" adds one
            more for a class. Names of classes that a model lacks are ignored, so that a recipe can
            inherit a decoder and replace the classes.
    """

    lag: int = 3
    change: float = 0.01
    power: float = 0.5
    temperature: float = 1.0
    states: dict[str, State] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ensure(0 <= self.lag <= MAX_LAG, "lag", f"must be from 0 to {MAX_LAG}")
        ensure(1e-6 <= self.change <= 1, "change", "must be from 0.000001 to 1")
        ensure(0 < self.power <= 1, "power", "must be above 0 and at most 1")
        ensure(0.5 <= self.temperature <= 10, "temperature", "must be from 0.5 to 10")

    def reported(self, classes: Sequence[str]) -> list[tuple[str, int]]:
        """The name of each state, and the index of its class."""
        further = [(name, name.rpartition("/")[0]) for name in self.states if name not in classes]
        return [(name, i) for i, name in enumerate(classes)] + [
            (name, classes.index(owner)) for name, owner in further if owner in classes
        ]

    def tables(self, classes: Sequence[str]) -> Tables:
        names, reports = zip(*self.reported(classes), strict=True)
        states = [self.states.get(name, State()) for name in names]
        odds = self.change * np.outer([s.leave for s in states], [s.enter for s in states])
        evidence = np.eye(len(classes))[list(reports)]
        for i, state in enumerate(states):
            odds[:, i] = [state.after.get(*pair) for pair in zip(names, odds[:, i], strict=True)]
            evidence[i] = [
                state.evidence.get(*pair) for pair in zip(classes, evidence[i], strict=True)
            ]
        np.fill_diagonal(odds, 1)
        start = np.array([state.start for state in states])
        return Tables(
            _normalised(start if start.any() else start + 1),
            _normalised(odds),
            evidence,
            np.array(reports),
            self.power,
            self.lag,
            self.temperature,
        )


def _normalised(rows: Array) -> Array:
    return rows / rows.sum(axis=-1, keepdims=True)


class FixedLagDecoder:
    """Each class's probability, given all earlier windows of a run and the next `lag`.

    It holds back `lag` windows, until `close` ends the run.
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._prior = tables.initial  # of the next window's state
        self._forward = self._likelihood = np.empty((0, len(tables.initial)))  # of those held

    def push(self, probabilities: Array) -> Array:
        tables = self._tables
        # A window whose probabilities are NaN says nothing, and must not spoil the rest of the run.
        likelihood = (np.nan_to_num(probabilities) @ tables.evidence.T + FLOOR) ** tables.power
        forward = np.empty_like(likelihood)
        for i, row in enumerate(likelihood):
            forward[i] = _normalised(self._prior * row)
            self._prior = forward[i] @ tables.transitions
        self._forward = np.concatenate([self._forward, forward])
        self._likelihood = np.concatenate([self._likelihood, likelihood])
        return self._release(max(len(self._forward) - tables.lag, 0))

    def close(self) -> Array:
        self._prior = self._tables.initial
        nothing = np.ones((self._tables.lag, len(self._prior)))
        self._likelihood = np.concatenate([self._likelihood, nothing])
        rest = self._release(len(self._forward))
        self._likelihood = self._forward
        return rest

    def _release(self, count: int) -> Array:
        tables = self._tables
        backward = np.ones_like(self._forward[:count])
        for ahead in range(tables.lag, 0, -1):
            later = backward * self._likelihood[ahead : ahead + count]
            backward = _normalised(later @ tables.transitions.T)
        by_state = _normalised(self._forward[:count] * backward)
        self._forward, self._likelihood = self._forward[count:], self._likelihood[count:]
        by_class = by_state @ np.eye(tables.evidence.shape[1])[tables.reports]
        return _normalised(by_class ** (1 / tables.temperature))

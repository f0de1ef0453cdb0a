"""Counting steps."""

from typing import Any

import numpy as np

from ...arrays import Seconds
from ...errors import FastharError
from .. import _backends
from .. import _checks as check

RATES = 8.0, 25_000.0  # Hz
WILD = 1e4


def step_counter(rate: float, backend: str | None = None) -> Any:
    """An incremental counter, with `push` and `close`. Numba's backend uses the reference."""
    name = backend or _backends.backend()
    _backends.load(name)
    if name == "cython":
        from ._steps import StepCounter

        return StepCounter(rate)
    from .._numpy import steps as reference

    return reference.StepCounter(rate)


def steps(
    acc: Any, rate: float, *, min_regularity: float = 0.35, backend: str | None = None
) -> Seconds:
    """The time of each step, from a sensor carried anywhere, at 41 to 250 steps a minute.

    It knows only that gait repeats, so pedalling and other rhythmic motion count too.
    `fasthar.classify` leaves those out, by what the model says.

    Args:
        acc: (n, 3) evenly spaced acceleration in m/s², with or without gravity. Rows that hold NaN
            are a gap.
        rate: Its samples per second, 8 or more.
        min_regularity: From 0 to 1: how well the motion around a step must repeat, a stride apart.
            Lower finds more of the steps on stairs, and takes more handling for steps.

    Returns:
        (steps,) float64 seconds from the first sample.
    """
    acc, rate = check.vectors(acc, "acc"), check.positive(rate, "rate")
    if not RATES[0] <= rate <= RATES[1]:
        raise FastharError(f"rate must be from {RATES[0]:g} to {RATES[1]:g} Hz, not {rate:g}")
    if not 0 <= min_regularity <= 1:
        raise FastharError(f"min_regularity must be from 0 to 1, not {min_regularity}")
    counter, found = step_counter(rate, backend), [np.empty(0)]
    if len(acc) and -WILD < acc.min() <= acc.max() < WILD:
        edges = np.array([0, len(acc)])
    else:
        sound = np.isfinite(acc).all(axis=1)
        if (np.abs(acc[sound]) >= WILD).any():
            raise FastharError(f"acc reads {WILD:,.0f} or more, but must be in m/s²")
        edges = np.flatnonzero(np.diff(sound, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        level = np.linalg.norm(acc[first:end][: int(10 * rate)].mean(axis=0))
        if end - first > 10 * rate and (0.8 < level < 1.2 or level > 100) and len(found) == 1:
            check.warn(f"acc averages {level:.3g}, but must be in m/s², in which 1 g is 9.8")
        for seconds, regularity in (counter.push(acc[first:end]), counter.close()):
            found.append(seconds[regularity > min_regularity] + first / rate)
    return np.concatenate(found)

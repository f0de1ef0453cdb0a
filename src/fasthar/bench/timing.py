"""Timing rivals by turns, so that a change in the machine's load falls on them all."""

import gc
import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from statistics import median, quantiles
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

Call = Callable[[], Any]
Key = TypeVar("Key")


class Effort(NamedTuple):
    seconds: float  # of recording
    turns: int
    turn: float  # the least duration of a turn, in seconds
    calls: int  # to a turn, for latency
    shared: bool = False  # whether another process competes for the core


FULL = Effort(3600.0, 7, 0.01, 150)
QUICK = Effort(60.0, 3, 0.001, 20)


@contextmanager
def _without_collection() -> Iterator[None]:
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _turn(call: Call, least: float) -> float:
    """The mean of a run of calls, which counts any time that another process took the core."""
    start, count = perf_counter(), 0
    while True:
        call()
        count += 1
        if (elapsed := perf_counter() - start) >= least:
            return elapsed / count


def interleaved(calls: Mapping[Key, Call], effort: Effort) -> dict[Key, float]:
    """Seconds for each call: the median of single calls, taken in turn with its rivals'.

    Repeating a call would warm the caches as no user's call does. Only a shared core is timed
    over runs of calls, since a single one mostly falls within one of the scheduler's slices.
    """
    for call in calls.values():
        call()  # compiles, and touches the memory
    times: dict[Key, list[float]] = {key: [] for key in calls}
    rounds, until = 0, perf_counter() + effort.turns * effort.turn * len(calls)
    with _without_collection():
        while rounds < effort.turns or perf_counter() < until:
            for key, call in calls.items():
                times[key].append(_turn(call, effort.turn if effort.shared else 0))
            rounds += 1
    return {key: median(seconds) for key, seconds in times.items()}


def latencies(calls: Mapping[Key, Call], effort: Effort) -> dict[Key, tuple[float, float]]:
    """The 50th and 99th percentiles, in seconds, of calls timed one by one."""
    samples: dict[Key, list[float]] = {key: [] for key in calls}
    with _without_collection():
        for _ in range(effort.turns):
            for key, call in calls.items():
                for _ in range(5):
                    call()
                for _ in range(effort.calls):
                    start = perf_counter()
                    call()
                    samples[key].append(perf_counter() - start)
    return {
        key: (median(seconds), quantiles(seconds, n=100, method="inclusive")[-1])
        for key, seconds in samples.items()
    }


def peak_bytes(call: Call) -> int:
    """The most that a call holds at once through Python's and NumPy's allocators."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()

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


FULL = Effort(3600.0, 7, 0.01, 150)
QUICK = Effort(60.0, 3, 0.001, 20)
SLOW = 0.2  # seconds; a call this long gains nothing from a warm cache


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
    """Seconds for each call: the median of its turns."""
    for call in calls.values():
        call()  # compiles, and touches the memory
    turns: dict[Key, list[float]] = {key: [] for key in calls}
    with _without_collection():
        for _ in range(effort.turns):
            for key, call in calls.items():
                # The first call refills the cache that a rival emptied.
                first = _turn(call, 0)
                turns[key].append(first if first > SLOW else _turn(call, effort.turn))
    return {key: median(seconds) for key, seconds in turns.items()}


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

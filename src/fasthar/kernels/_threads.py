"""Sharing a batch between threads."""

import os
from _thread import start_new_thread
from collections.abc import Callable
from itertools import pairwise
from queue import SimpleQueue
from typing import Any, TypeVar

from ..arrays import Array, Floats
from . import _checks as check
from ._backends import implementation

T = TypeVar("T")
GRAIN = 1 << 21  # values that take several times as long to copy as a thread takes to start
PIECES = 8  # for each thread, at most


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def shares(rows: Array, threads: int, cost: float = 1) -> tuple[int, int]:
    """The slices and the threads that are worth using on `rows`, for work that takes about `cost`
    times as long as copying them."""
    threads, count = check.count(threads, "threads"), int(rows.size * cost) // GRAIN
    if count < 2 or threads == 1:
        return 1, 1
    count = min(count, len(rows), PIECES * threads)
    threads = min(threads, count, cores())
    return count - count % threads, threads


def spread(work: Callable[[int, int], T], rows: Array, threads: int, cost: float = 1) -> list[T]:
    """Call ``work(start, end)`` for slices of the first axis of `rows`, on several threads.

    Each thread takes the next slice when it is free, and the caller waits for slices, never for
    threads, so one that starts late or gets no core delays nothing. The threads last for one
    call: a pool would be quicker to wake, but does not survive a fork.
    """
    count, threads = (1, 1) if threads == 1 else shares(rows, threads, cost)
    if threads == 1:
        return [work(0, len(rows))] if rows.size else []
    waiting = list(pairwise(len(rows) * i // count for i in range(count + 1)))
    finished: SimpleQueue[T | BaseException] = SimpleQueue()

    def run() -> None:
        while True:
            try:
                bounds = waiting.pop(0)
            except IndexError:
                return
            try:
                finished.put(work(*bounds))
            except BaseException as error:
                finished.put(error)

    for _ in range(threads - 1):
        start_new_thread(run, ())  # `Thread.start` would wait for it to run
    run()
    results = []
    for result in [finished.get() for _ in range(count)]:
        if isinstance(result, BaseException):
            raise result
        results.append(result)
    return results


def by_window(
    name: str,
    windows: Floats,
    settings: tuple[Any, ...],
    out: Array,
    backend: str | None,
    threads: int,
) -> Array:
    """Run a kernel that takes each window of the input to the same one of the output."""
    kernel = implementation(name, backend)
    if threads != 1 and shares(windows, threads)[1] > 1:
        spread(lambda a, b: kernel(windows[a:b], *settings, out[a:b]), windows, threads)
    elif out.size:
        kernel(windows, *settings, out)
    return out

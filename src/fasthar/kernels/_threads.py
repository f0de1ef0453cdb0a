"""Sharing a batch between threads."""

from collections.abc import Callable
from itertools import pairwise
from threading import Thread
from typing import Any, TypeVar

from ..arrays import Array, Floats
from . import _checks as check
from ._backends import implementation

T = TypeVar("T")
GRAIN = 1 << 15  # output values that are worth starting a thread for


def spread(work: Callable[[int, int], T], out: Array, threads: int) -> list[T]:
    """Call ``work(start, end)`` for slices of `out`'s first axis, one for each thread.

    The threads last for one call. A pool would be quicker to wake, but does not survive a fork.
    """
    parts = 1 if threads == 1 else min(check.count(threads, "threads"), len(out), out.size // GRAIN)
    if parts <= 1:
        return [work(0, len(out))] if out.size else []
    results: list[T] = []
    errors: list[BaseException] = []

    def run(start: int, end: int) -> None:
        try:
            results.append(work(start, end))
        except BaseException as error:
            errors.append(error)

    own, *others = pairwise(len(out) * i // parts for i in range(parts + 1))
    helpers = [Thread(target=run, args=bounds) for bounds in others]
    for helper in helpers:
        helper.start()
    run(*own)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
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
    if threads != 1:
        spread(lambda a, b: kernel(windows[a:b], *settings, out[a:b]), out, threads)
    elif out.size:
        kernel(windows, *settings, out)
    return out

"""Spreading the work. Each public function yields every recording's outcome exactly once."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from multiprocessing import get_context

from ..errors import FastharError, require
from .work import Order, Outcome, process

Outcomes = Iterator[tuple[str, Outcome]]
AHEAD = 3  # recordings in hand for each worker, so that none idles and the queue stays small
CONNECT_SECONDS = 10


def _drain(
    executor: Executor, waiting: deque[str], order: Order, room: Callable[[], int]
) -> Iterator[tuple[str, Outcome | BaseException]]:
    """Work through `waiting`, and stop early if the executor breaks."""
    running: dict[Future[Outcome], str] = {}
    is_open = True
    while running or (waiting and is_open):
        for _ in range(min(room() - len(running), len(waiting)) * is_open):
            try:
                future = executor.submit(process, os.path.abspath(waiting[0]), waiting[0], order)
            except BrokenExecutor:
                is_open = False
                break
            running[future] = waiting.popleft()
        for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
            error = BrokenExecutor("cancelled") if future.cancelled() else future.exception()
            yield running.pop(future), error or future.result()


def _settled(result: Outcome | BaseException) -> Outcome:
    if isinstance(result, Outcome):
        return result
    return Outcome.failure(f"its worker failed: {type(result).__name__}: {result}".splitlines()[0])


def here(names: Sequence[str], order: Order) -> Outcomes:
    for name in names:
        yield name, process(name, name, order)


def in_processes(names: Sequence[str], order: Order, jobs: int) -> Outcomes:
    """When a process dies, all that were running are tried again alone, to find the culprit."""
    for variable in ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # for the children: the processes are the parallelism
    waiting, suspects = deque(names), deque[str]()
    while waiting or suspects:
        alone = bool(suspects)
        room = 1 if alone else AHEAD * jobs
        # Forking would copy the locks of threads that polars and ONNX Runtime may be holding.
        pool = ProcessPoolExecutor(1 if alone else jobs, get_context("spawn"))
        try:
            for name, result in _drain(pool, suspects if alone else waiting, order, room.__int__):
                if isinstance(result, BrokenExecutor) and not alone:
                    suspects.append(name)
                else:
                    yield name, _settled(result)
        finally:
            pool.shutdown(cancel_futures=True)


def on_dask(
    names: Sequence[str], order: Order, address: str, note: Callable[[str], None]
) -> Outcomes:
    """The scheduler gives a dead worker's recordings to another."""
    require("dask", "distributed")
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FastharError(
            f"{address}: no Dask scheduler answers; start `dask scheduler`"
        ) from error

    def room() -> int:
        threads = sum(client.nthreads().values())
        if not threads:
            note(f"waiting for a worker: start one with `dask worker {address}`")
        return AHEAD * max(threads, 1)

    with client:
        try:
            for name, result in _drain(client.get_executor(pure=False), deque(names), order, room):
                yield name, _settled(result)
        except (OSError, RuntimeError) as error:
            raise FastharError(f"{address}: lost the scheduler; run again to resume") from error

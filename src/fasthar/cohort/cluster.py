"""Spreading the work over a Dask cluster."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from ..errors import FastharError, require
from .work import Order, Outcome, Outcomes, one_line, process

if TYPE_CHECKING:
    from distributed import Client

AHEAD = 3  # recordings in hand for each thread, so that none idles and the queue stays small
CONNECT_SECONDS = 10


@contextmanager
def _no_logs() -> Iterator[None]:
    """Dask, and Tornado and asyncio under it, log a traceback for each call that a fault ends."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


def on_dask(
    names: Sequence[str], order: Order, address: str, note: Callable[[str], None]
) -> Outcomes:
    """The scheduler gives a dead worker's recordings to another.

    Raises:
        FastharError: The cluster has failed, which says nothing of the recordings in hand.
    """
    require("dask", "distributed")
    from distributed import Client

    with _no_logs():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FastharError(
                f"{address}: no Dask scheduler answers; start `dask scheduler`"
            ) from error
        idle = partial(note, f"waiting for a worker: start one with `dask worker {address}`")
        with client:
            try:
                yield from _outcomes(client, deque(names), order, idle)
            except Exception as error:  # Dask's errors share no base class
                if client.status != "running" or isinstance(error, OSError):
                    cause = "lost the scheduler"
                elif isinstance(error, CancelledError):
                    cause = "the scheduler cancelled the work"
                else:
                    cause = f"the cluster cannot run this version of fasthar: {one_line(error)}"
                raise FastharError(f"{address}: {cause}") from error


def _outcomes(
    client: "Client", waiting: deque[str], order: Order, on_idle: Callable[[], None]
) -> Outcomes:
    from distributed import KilledWorker

    executor, had_workers = client.get_executor(pure=False), True
    running: dict[Future[Outcome], str] = {}
    while waiting or running:
        threads = sum(client.nthreads().values())
        if had_workers and not threads:
            on_idle()
        had_workers = threads > 0
        while waiting and len(running) < AHEAD * max(threads, 1):
            name = waiting.popleft()
            running[executor.submit(process, os.path.abspath(name), name, order)] = name
        done = wait(running, timeout=5, return_when=FIRST_COMPLETED).done
        # What has finished comes first, so that it is saved before a fault ends the run.
        for future in sorted(done, key=lambda one: one.cancelled() or bool(one.exception())):
            is_fatal = isinstance(future.exception(), KilledWorker)
            yield running.pop(future), Outcome.fatal() if is_fatal else future.result()

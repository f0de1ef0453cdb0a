"""Spreading the work over processes of this machine.

Each worker has a pipe of its own and one recording in hand. So a death points at one recording,
and a worker can be killed at any moment, which would hang the shared queues of a standard pool.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import get_context, parent_process, resource_tracker
from multiprocessing.connection import Connection, wait

from .work import Order, Outcome, Outcomes, process


def _exit_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(process(*pipe.recv()))


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Ctrl-C reaches a terminal's every process. Those started in here never see it."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # later, its start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    def __init__(self) -> None:
        # Forking would copy the locks of threads that polars and ONNX Runtime may be holding.
        context = get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.name: str | None = None  # of the recording in hand
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with theirs, _ctrl_c_held_back():
            self._process.start()

    def give(self, name: str, order: Order) -> None:
        self.name = name
        with suppress(OSError):  # it has died, as `take` will find
            self.pipe.send((name, name, order))

    def take(self) -> Outcome | None:
        """None if it has died."""
        self.name = None
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def in_processes(names: Sequence[str], order: Order, jobs: int) -> Outcomes:
    """A recording whose worker dies is tried once more. No worker outlives the generator."""
    for variable in ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # for the children: the processes are the parallelism
    waiting, retried = deque(names), set()
    workers: list[_Worker] = []
    finished: list[tuple[str, Outcome]] = []
    try:
        while True:
            while waiting and len(workers) < min(jobs, len(names)):
                workers.append(_Worker())
            for worker in workers:
                if waiting and worker.name is None:
                    worker.give(waiting.popleft(), order)
            yield from finished  # only now, so that no worker idles while results are written
            finished.clear()
            busy = {worker.pipe: (worker, worker.name) for worker in workers if worker.name}
            if not busy:
                return
            ready = wait(busy)
            for worker, name in (busy[pipe] for pipe in busy if pipe in ready):
                if outcome := worker.take():
                    finished.append((name, outcome))
                    continue
                worker.stop()
                workers.remove(worker)
                if name in retried:
                    finished.append((name, Outcome.fatal()))
                else:
                    retried.add(name)
                    waiting.appendleft(name)
    finally:
        for worker in workers:
            worker.stop()

"""The C engine as an `Engine`. Importing this fails where it has not been compiled."""

import os
from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np

from .... import __version__
from ....arrays import Floats
from ....errors import FastharError
from . import _engine
from .layout import Layout

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    from ...model import Model

# Values in a batch of windows. More would push ONNX Runtime's activations out of the cache; and
# for the compiled network, fewer would not repay waking another thread.
BATCH_VALUES, THREAD_BATCH_VALUES = 32 * 1200, 128 * 1200


def compile_model(layout: Layout) -> _engine.Model:
    """For the best instruction set of this processor, up to the one that FASTHAR_ISA names.
    The kernels have refused a wrong name; AVX-512 without VNNI is one that only they have."""
    present = _engine.instruction_sets()
    wanted = os.environ.get("FASTHAR_ISA", "").lower()
    return _engine.Model(layout, wanted if wanted in present else present[0])


class CompiledEngine(_engine.Engine):
    """It runs an int8 network itself, and calls back to ONNX Runtime for any other. With a `pool`
    of `workers` threads, the network runs in whichever of those and this thread is free."""

    def __init__(
        self, model: "Model", patience: float, pool: "Executor | None" = None, workers: int = 0
    ) -> None:
        assert model.compiled
        self._model, self._compiled, self._patience = model, model.compiled, patience
        self._pool, self._workers = pool, workers
        self._scoring: deque[Future[Floats] | Floats] = deque()
        layout, batches = self._compiled.layout, None
        self._is_int8 = layout.network.is_int8
        self._depth = 6 * workers + 1  # batches that may be under way
        if pool or not self._is_int8:
            values = THREAD_BATCH_VALUES if self._is_int8 else BATCH_VALUES
            size = -(-values // (6 * layout.length))
            batches = np.empty((self._depth, size, 6, layout.length), np.float32)
        super().__init__(self._compiled, patience, batches)

    def _score(self, raw: Floats) -> Floats:
        if self._is_int8:
            return self._compiled.score(raw)
        return np.ascontiguousarray(self._model.run(self._compiled.inputs(raw)), np.float32)

    def hand_over(self, raw: Floats, wait: bool) -> None:
        """Score a batch, and decode those that are ready; with `wait`, all."""
        try:
            self._hand_over(raw, wait)
        except BaseException:
            self._scoring.clear()
            raise

    def _hand_over(self, raw: Floats, wait: bool) -> None:
        scoring = self._scoring
        unfinished = sum(not (isinstance(one, np.ndarray) or one.done()) for one in scoring)
        if self._pool and not wait and unfinished < 3 * self._workers:
            scoring.append(self._pool.submit(self._score, raw))
        elif len(raw):
            scoring.append(self._score(raw))
        while scoring:
            oldest = scoring[0]
            if not isinstance(oldest, np.ndarray):
                if not (wait or len(scoring) == self._depth or oldest.done()):
                    break
                oldest = oldest.result()
            scoring.popleft()
            self.decode(oldest)

    def lacking(self, sensor: str) -> int:
        return self.counts.without_gyro if sensor == "gyro" else 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._model, self._patience, __version__, self.save())


def _restored(
    model: "Model", patience: float, version: str, state: tuple[bytes, bytes, bytes]
) -> CompiledEngine:
    if version != __version__ or not model.compiled:
        raise FastharError(f"the stream needs the compiled engine of fasthar {version}")
    engine = CompiledEngine(model, patience)
    engine.restore(*state)
    return engine

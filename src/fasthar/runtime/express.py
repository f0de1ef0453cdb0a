"""The short way through one window, for samples that need no care.

A live push is a few hundred numbers, so the general code spends far longer in NumPy's calls than
ONNX Runtime spends on the network. This takes the usual push, on a pipeline that only orients
and centres, through two compiled calls. It keeps no state of its own beyond scratch space.
"""

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..kernels._backends import backend, load
from ..pipeline import Gridder, Pipeline
from ..recording import GRAVITY
from .model import Model


def suits(pipeline: Pipeline) -> bool:
    plain = pipeline.shapes().keys() <= {"windows", "has_gravity"} and not pipeline.gravity_cutoff
    return (
        plain
        and pipeline.orient
        and pipeline.center
        and pipeline.sensors == ("acc", "gyro")
        and backend() == "cython"
    )


class Express:
    def __init__(self, model: Model, gridder: Gridder) -> None:
        self._gridder, self._pipeline = gridder, gridder.pipeline
        native = load("cython")
        self._is_steady, self._window = native.is_steady, native.one_window
        self._max_step = min(self._pipeline.max_gap, 1 / max(self._pipeline.min_rate, 1e-9))
        self._gyro_is_optional = "gyro" in self._pipeline.optional
        self._inputs = {
            name: np.ones((1, *shape), np.float32)
            for name, shape in self._pipeline.shapes().items()
        }
        self._raw, self._tensor = np.empty_like(self._inputs["windows"]), self._inputs["windows"]
        self._model = model
        self._run = model.bound(self._inputs)

    def push(
        self, time: Seconds, acc: Floats, gyro: Floats | None
    ) -> list[tuple[float, Array]] | None:
        """Each completed window's start and probabilities; or None, with nothing changed, if
        these samples or the recent ones need the general code."""
        gridder = self._gridder
        last = gridder.steady_since_window(gyro is not None)
        if last is None or (gyro is None and not self._gyro_is_optional):
            return None
        if len(time) > gridder.STEADY_ROWS or not self._is_steady(
            time, acc, gyro, last, self._max_step
        ):
            return None
        found = []
        for origin, first, stamps, sensors in gridder.push_steady(time, acc, gyro):
            rate = self._pipeline.rate
            gravity = self._window(stamps, *sensors, origin, rate, first, self._raw, self._tensor)
            if gravity > 0.51 * GRAVITY or not self._pipeline.gravity_free:
                probabilities = self._run().copy()
            else:
                probabilities = self._model.run(self._pipeline.inputs(self._raw))
            found.append((first / rate + origin, probabilities))
        return found

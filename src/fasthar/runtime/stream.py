"""Classifying samples as they arrive."""

import warnings
from collections.abc import Sequence
from copy import deepcopy
from typing import Any, Self

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..errors import FastharError
from ..kernels import _checks as check
from ..recording import with_article
from .ensemble import Ensemble
from .input_checker import InputChecker
from .model import ModelName, load
from .predictions import Prediction

LONGEST_PATIENCE = 3600.0  # seconds; the engine keeps room for that long


def _samples(values: Any, name: str, is_one: bool) -> Floats | None:
    if values is None:
        return None
    if is_one and np.shape(values) == (3,):
        values = [values]
    elif isinstance(values, list | tuple | np.ndarray) and np.size(values[:1]) == 0:
        values = np.empty((len(values), 0) if len(values) else (0, 3))
    return check.vectors(values, name)


def _checked(time: Any, acc: Any, gyro: Any) -> tuple[Array, Floats | None, Floats | None]:
    """A push as arrays that an engine takes."""
    is_one = np.isscalar(time) or getattr(time, "ndim", None) == 0
    acc, gyro = _samples(acc, "acc", is_one), _samples(gyro, "gyro", is_one)
    if acc is None and gyro is None:
        raise FastharError("a push needs acc, gyro or both")
    time = [time] if is_one else time
    for values in (acc, gyro):
        time = time if values is None else check.stamps(time, len(values))
    return time, acc, gyro


def _is_ready(time: Any, acc: Any, gyro: Any) -> bool:
    """Whether a push has samples, and needs no conversion."""
    if not (type(time) is np.ndarray and time.ndim == 1 and time.flags.carray and len(time)):
        return False
    shape = len(time), 3
    for values in (gyro,) if acc is None else (acc,) if gyro is None else (acc, gyro):
        is_array = type(values) is np.ndarray and values.dtype is check.FLOAT32
        if not (is_array and values.shape == shape and values.flags.carray):
            return False
    return time.dtype is check.FLOAT64 or time.dtype is check.INT64


def _span(time: Array) -> float:
    return (time.item(-1) - time.item(0)) / (1e9 if time.dtype.kind == "i" else 1)


class Stream:
    """Classifies live samples, with the predictions that `classify` gives for all of them.

    It works in the caller's thread, in buffers of a fixed size. A prediction comes out `delay`
    seconds after its window ends, because later windows have a say in it. A stream can be copied
    and pickled in mid-run.

    Args:
        model: The name of a shipped model, or the path of a model file; or several, which vote.
        patience: Seconds by which the gyroscope may lag before windows go without it.
        threads: For ONNX Runtime, which runs float networks. One is the fastest for small ones.

    Attributes:
        classes: The model's, in the order of a prediction's `probabilities`.
        delay: In seconds.
    """

    def __init__(
        self,
        model: ModelName | Sequence[ModelName] = None,
        *,
        patience: float = 2.0,
        threads: int = 1,
    ) -> None:
        names = model if isinstance(model, list | tuple) else [model]
        self._models = [load(name, check.count(threads, "threads")) for name in names]  # type: ignore[arg-type]
        self._patience = min(check.positive(patience, "patience"), LONGEST_PATIENCE)
        abouts = [one.metadata for one in self._models]
        self._needs_gyro = all(
            "gyro" in set(a.pipeline.sensors) - set(a.pipeline.optional) for a in abouts
        )
        self.reset()
        self.classes = abouts[0].classes
        self.delay = max(a.decision.lag * a.pipeline.hop / a.pipeline.rate for a in abouts)
        for about in abouts:
            for name in set(about.pipeline.sensors) - {*about.pipeline.optional, "acc", "gyro"}:
                raise FastharError(f"this model needs {with_article(name)}, which a stream lacks")

    def __copy__(self) -> Self:
        return deepcopy(self)

    @property
    def steps(self) -> Seconds:
        """The times of the steps that the last push or flush added."""
        return self._engine.steps

    @property
    def step_count(self) -> int:
        """All steps since the last reset."""
        return self._engine.counts.steps

    def reset(self) -> None:
        """Forget every sample. The next one is at time zero."""
        models, patience = self._models, self._patience
        self._engine = (
            models[0].new_engine(patience) if len(models) == 1 else Ensemble(models, patience)
        )
        self._checker = InputChecker(models[0].metadata.pipeline, patience)
        self._awaits_gyro = self._needs_gyro
        self._gyro_came_last = False  # whether the last push was of the gyroscope alone
        self._held: tuple[Array, Floats] | None = None

    def push(self, time: Any, acc: Any, gyro: Any = None) -> list[Prediction]:
        """Add any number of samples, and return the predictions that they complete.

        Sensors on their own stamps are pushed separately, with None for the other. Samples with
        NaN, and those not later than the last, are dropped. A gap, or a clock that jumps back by
        over a second, starts new windows; after such a jump, time runs on from where it was.

        Args:
            time: (n,) stamps, as float seconds or integer nanoseconds; or one stamp, with three
                numbers for each sensor.
            acc: (n, 3) m/s², with the Android sign, and with gravity if the device gives it.
            gyro: (n, 3) rad/s.
        """
        if not _is_ready(time, acc, gyro):
            time, acc, gyro = _checked(time, acc, gyro)
            if not len(time):
                return self._engine.predictions()
        if acc is None or self._gyro_came_last or self._held or self._awaits_gyro:
            self._push_apart(time, acc, gyro)
        else:
            self._engine.push(time, acc, gyro)
        predictions, checker = self._engine.predictions(), self._checker
        if checker.is_starting or checker.irregular != self._engine.irregular:
            checker.irregular = self._engine.irregular
            for fault in checker.faults(self._engine.counts, acc, gyro, bool(predictions)):
                warnings.warn(fault, stacklevel=2)
        elif gyro is not None and (found := checker.spot_check(gyro)):
            warnings.warn(found, stacklevel=2)
        return predictions

    def _push_apart(self, time: Array, acc: Floats | None, gyro: Floats | None) -> None:
        """Where the sensors take turns, a batch of acceleration that would outrun the patience
        waits for the gyroscope's."""
        engine = self._engine
        if acc is None:
            engine.push(time, None, gyro)
            self._release()
        else:
            self._release()
            counts = engine.counts
            reach = max(counts.last, 0) + _span(time)
            if gyro is None and self._awaits_gyro and reach > self._patience:
                raise FastharError("this model needs a gyroscope, and none has been pushed")
            outruns = counts.kept and reach - counts.last_gyro > 0.9 * self._patience
            if gyro is None and self._gyro_came_last and outruns:
                engine.push(time[:1], acc[:1], None)  # so that stamps of a wrong kind are refused
                self._held = time[1:].copy(), acc[1:].copy()
            else:
                engine.push(time, acc, gyro)
        self._gyro_came_last = acc is None
        self._awaits_gyro &= gyro is None

    def _release(self) -> None:
        held, self._held = self._held, None
        if held and len(held[0]):
            self._engine.push(*held, None)

    def flush(self) -> list[Prediction]:
        """The predictions still held back. Samples pushed afterwards start new windows."""
        self._release()
        self._engine.close()
        return self._engine.predictions()

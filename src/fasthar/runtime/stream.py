"""Classifying samples as they arrive."""

import warnings
from collections import deque
from collections.abc import Sequence
from typing import Any

from ..arrays import Array, Floats
from ..errors import FastharError
from ..kernels import _checks as check
from ..recording import with_article
from .engine import Engine
from .intake import Intake
from .model import ModelName, load
from .timeline import Prediction
from .voting import Committee
from .watch import Watch

EARLY_PUSHES = 4096  # of the gyroscope, that are kept until the accelerometer starts


class Stream:
    """Classifies live samples, with the predictions that `classify` gives for all of them.

    It works in the caller's thread, in buffers of a fixed size. A prediction comes out `delay`
    seconds after its window ends, because later windows have a say in it.

    Args:
        model: The name of a shipped model, or the path of a model file; or several, which vote.
        patience: Seconds by which the gyroscope may lag before windows go without it.
        threads: For ONNX Runtime. One is the fastest for small models.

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
        self._patience = check.positive(patience, "patience")
        self.reset()
        abouts = [one.metadata for one in self._models]
        self.classes = abouts[0].classes
        self.delay = max(a.decision.smoothing * a.pipeline.hop / a.pipeline.rate for a in abouts)
        for about in abouts:
            for name in set(about.pipeline.sensors) - {*about.pipeline.optional, "acc", "gyro"}:
                raise FastharError(f"this model needs {with_article(name)}, which a stream lacks")
        self._needs_gyro = all(
            "gyro" in set(a.pipeline.sensors) - set(a.pipeline.optional) for a in abouts
        )

    def reset(self) -> None:
        """Forget every sample. The next one is at time zero."""
        engines = [Engine(model, self._patience) for model in self._models]
        self._engine = engines[0] if len(engines) == 1 else Committee(engines)
        self._intake = Intake()
        self._early: deque[tuple[Array, Floats]] = deque(maxlen=EARLY_PUSHES)
        self._has_had_gyro = False
        pipeline = self._models[0].metadata.pipeline
        self._watch: Watch | None = Watch(pipeline.min_rate, pipeline.seconds)  # until a prediction

    def push(self, time: Any, acc: Any, gyro: Any = None) -> list[Prediction]:
        """Add any number of samples, and return the predictions that they complete.

        Sensors on their own stamps are pushed separately, with None for the other. Samples with
        NaN, and those not later than the last, are dropped. A gap, or a clock that jumps back by
        over a second, starts new windows; after such a jump, time runs on from where it was.

        Args:
            time: (n,) stamps, as float seconds or integer nanoseconds.
            acc: (n, 3) m/s², with the Android sign, and with gravity if the device gives it.
            gyro: (n, 3) rad/s.
        """
        if acc is not None:
            acc = check.vectors(acc, "acc")
            time = check.stamps(time, len(acc))
        if gyro is not None:
            gyro = check.vectors(gyro, "gyro")
            time = check.stamps(time, len(gyro))
            self._has_had_gyro = True
        elif acc is None:
            raise FastharError("a push needs acc, gyro or both")
        if not len(time):
            return []
        intake = self._intake
        if acc is not None and self._watch is None and intake.has_started:
            seconds = intake.seconds(time)
            predictions = self._engine.push_steady(seconds, acc, gyro)
            if predictions is not None:
                intake.accept(seconds.item(-1), gyro is not None)
                return predictions
        return self._push_anything(time, acc, gyro)

    def _push_anything(
        self, time: Array, acc: Floats | None, gyro: Floats | None
    ) -> list[Prediction]:
        intake, watch, predictions = self._intake, self._watch, []
        if watch and acc is not None:
            watch.pushed += len(acc)
        if not intake.start(time, acc):
            if gyro is not None and acc is None:
                self._early.append((time.copy(), gyro.copy()))
            if watch:
                self._check_start(watch, predicted=False)
            return []
        if (
            self._needs_gyro
            and not self._has_had_gyro
            and intake.seconds(time)[-1] > self._patience
        ):
            raise FastharError("this model needs a gyroscope, and none has been pushed")
        pushes = [*((stamps, None, values) for stamps, values in self._early), (time, acc, gyro)]
        self._early.clear()
        for samples in (samples for push in pushes for samples in intake.mend(*push)):
            predictions += self._engine.close() if samples is None else self._engine.push(samples)
            if watch and samples:
                watch.see(samples)
        if watch:
            self._check_start(watch, bool(predictions))
        return predictions

    def _check_start(self, watch: Watch, predicted: bool) -> None:
        fault = watch.about_the_units() if predicted else watch.about_the_clock(self._intake.last)
        if predicted or fault:
            self._watch = None
        if fault:
            warnings.warn(fault, stacklevel=4)

    def flush(self) -> list[Prediction]:
        """The predictions still held back. Samples pushed afterwards start new windows."""
        return self._engine.close()

"""Classifying a whole recording."""

import math
import os
from collections.abc import Callable, Iterable
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from ..errors import FastharError
from ..recording import SENSORS, Recording, between_breaks, with_article
from .engine import Engine
from .model import Model, ModelName, load
from .timeline import Prediction, Timeline

if TYPE_CHECKING:
    from ..readers import Options


def classify(recording: Any, model: ModelName = None, **options: Any) -> Timeline:
    """Find the activities in a recording.

    Args:
        recording: A `Recording`, or anything that `read` takes. A file is worked through in
            chunks, so its length does not matter.
        model: The name of a shipped model, or the path of a model file.
        options: Those of `read`, such as ``acc_unit="g"``.

    Raises:
        FastharError: The recording cannot be read, or holds no window that the model can use.
    """
    loaded = load(model)
    if isinstance(recording, Recording) and not options:
        return classify_chunks([recording], loaded)
    from ..readers import Options

    return classify_source(recording, loaded, Options(**options))


def classify_source(
    source: Any, model: Model, options: "Options", progress: Callable[[float], None] | None = None
) -> Timeline:
    from ..readers import Options, read_chunks
    from ..readers.feature_file import read_features
    from .context import classify_minutes

    if model.metadata.minutes and isinstance(source, str | os.PathLike):
        if options != Options():
            raise FastharError("the options for reading do not apply to a file of features")
        return classify_minutes(read_features(source), model)
    return classify_chunks(read_chunks(source, options, progress), model)


class _Recorder(Engine):
    """An engine that remembers where its runs of consecutive windows start."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.run_starts: set[int] = set()

    def run_ended(self) -> None:
        self.run_starts.add(self.count)


def classify_chunks(chunks: Iterable[Recording], model: Model) -> Timeline:
    engine = _Recorder(model)
    windows: list[Prediction] = []
    present: set[str] = set()
    pauses: list[tuple[float, float]] = []
    pipeline, rate = model.metadata.pipeline, 0.0
    for chunk in chunks:
        if not (chunk.has_gravity or pipeline.gravity_free or "acc" not in pipeline.sensors):
            raise FastharError(
                f"{chunk.source}: this model needs acceleration with gravity, and this has none"
            )
        pauses += zip_longest(chunk.breaks, chunk.pauses, fillvalue=math.nan)
        present |= chunk.sensors.keys()
        if not windows:
            rate = max(rate, chunk.acc.rate)
        for i, samples in enumerate(between_breaks(chunk)):
            if i:
                windows += engine.close()
            windows += engine.push(samples)
    windows += engine.close()
    if not windows:
        raise FastharError(f"{chunk.source}: {_why_no_window(engine, present, rate)}")
    notes = (*chunk.notes, *_notes(engine, present, chunk.has_gravity))
    about, run_starts = model.metadata, frozenset(engine.run_starts)
    return Timeline(
        windows,
        about.classes,
        notes,
        chunk.source,
        chunk.started,
        about.multi_label,
        run_starts,
        tuple(pauses),
    )


def _why_no_window(engine: Engine, present: set[str], rate: float) -> str:
    pipeline, tally = engine.metadata.pipeline, engine.windower.tally
    for name in pipeline.sensors:
        if name not in pipeline.optional and (name not in present or tally[name]):
            lack = "never runs for a whole window" if name in present else "is not in the recording"
            return f"this model needs {with_article(name)}, which {lack}"
    if 0 < rate < pipeline.min_rate or tally["slow"]:
        return (
            f"sampled at {rate:.2g} Hz, which is too slow to show gait: this model needs "
            f"{pipeline.min_rate:g} Hz or more, so record again at 50 Hz if you can"
        )
    return (
        f"too short: the longest stretch without a gap is {engine.windower.gridder.longest:.2f} s, "
        f"and one window takes {pipeline.seconds:g} s"
    )


def _notes(engine: Engine, present: set[str], has_gravity: bool) -> Iterable[str]:
    pipeline, tally = engine.metadata.pipeline, engine.windower.tally
    if not has_gravity:
        yield "without gravity, up is guessed from the motion, so accuracy is lower"
    if tally["slow"]:
        yield f"left out {tally['slow']} window(s) sampled at under {pipeline.min_rate:g} Hz"
    for name in pipeline.sensors:
        if name not in present:
            yield f"no {SENSORS[name]}: classified without it"
        elif tally[name]:
            outcome = "classified without it" if name in pipeline.optional else "left out"
            yield f"the {SENSORS[name]} does not cover {tally[name]} window(s): {outcome}"

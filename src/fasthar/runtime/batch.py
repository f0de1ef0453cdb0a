"""Classifying a whole recording."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import FastharError
from ..kernels import _checks as check
from ..pipeline import Pipeline
from ..recording import SENSORS, Recording, between_breaks, with_article
from .model import Model, ModelName, load
from .predictions import Collector
from .timeline import Timeline, timeline_of
from .timeline.intensity import IntensityMeter

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..readers import Options
    from .engines import Engine


class Job(NamedTuple):
    threads: int = 1
    calibrate: bool = False
    probabilities: bool = True  # whether to keep them; they are most of a timeline's memory


PLAIN = Job()


def classify(
    recording: Any,
    model: ModelName = None,
    *,
    threads: int = 1,
    calibrate: bool = False,
    **options: Any,
) -> Timeline:
    """Find the activities in a recording.

    Args:
        recording: A `Recording`, or anything that `read` takes. A file is worked through in
            chunks, so its length does not matter.
        model: The name of a shipped model, or the path of a model file.
        threads: How many share the work on a long recording. The result is the same.
        calibrate: Whether to correct the accelerometer's offsets and scales first, from its still
            stretches. A note says what that changed.
        options: Those of `read`, such as ``acc_unit="g"``.

    Raises:
        FastharError: The recording cannot be read, or holds no window that the model can use.
    """
    loaded, job = load(model), Job(check.count(threads, "threads"), calibrate)
    if isinstance(recording, Recording) and not (options or calibrate):
        return classify_chunks([recording], loaded, job)
    from ..readers import Options

    for key in sorted(options.keys() - {field.name for field in fields(Options)}):
        hint = "; it is one of Timeline.summary" * (key == "timezone")
        raise TypeError(f"classify() got an unexpected keyword argument {key!r}{hint}")
    return classify_source(recording, loaded, Options(**options), job=job)


def classify_source(
    source: Any,
    model: Model,
    options: "Options",
    progress: Callable[[float], None] | None = None,
    job: Job = PLAIN,
) -> Timeline:
    from ..readers import Options

    if model.metadata.minutes and isinstance(source, str | os.PathLike):
        from ..readers.feature_file import read_features
        from .context import classify_minutes

        if options != Options():
            raise FastharError("the options for reading do not apply to a file of features")
        return classify_minutes(read_features(source), model)
    return classify_chunks(chunks_of(source, options, progress, job.calibrate), model, job)


def chunks_of(
    source: Any, options: "Options", progress: Callable[[float], None] | None, calibrate: bool
) -> Iterable[Recording]:
    from ..readers import read_chunks

    read = partial(read_chunks, source, options, progress)
    if not calibrate:
        return read()
    from .calibration import calibrated

    if hasattr(source, "read") or (
        isinstance(source, str | os.PathLike) and not _is_stored(source)
    ):
        return calibrated(list(read()).copy)  # it can be read only once
    return calibrated(read)


def _is_stored(path: str | os.PathLike[str]) -> bool:
    return path != "-" and (os.path.isfile(path) or os.path.isdir(path))


def _read_ahead(chunks: Iterable[Recording], pool: "Executor") -> Iterator[Recording]:
    source = iter(chunks)
    upcoming = pool.submit(next, source, None)
    while (chunk := upcoming.result()) is not None:
        upcoming = pool.submit(next, source, None)
        yield chunk


def classify_chunks(chunks: Iterable[Recording], model: Model, job: Job = PLAIN) -> Timeline:
    workers = min(job.threads, 2 * (os.cpu_count() or 1)) - 1
    if not workers:
        return _classify(chunks, model, model.new_engine(), job)
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(workers, "fasthar") as pool:
        return _classify(_read_ahead(chunks, pool), model, model.new_engine(0, pool, workers), job)


def _classify(chunks: Iterable[Recording], model: Model, engine: "Engine", job: Job) -> Timeline:
    present: set[str] = set()
    pauses: list[tuple[float, float]] = []
    pipeline, rate = model.metadata.pipeline, 0.0
    collector, meter = Collector(model.metadata, job.probabilities), None
    for chunk in chunks:
        if not (chunk.has_gravity or pipeline.gravity_free or "acc" not in pipeline.sensors):
            raise FastharError(
                f"{chunk.source}: this model needs acceleration with gravity, and this has none"
            )
        pauses += zip_longest(chunk.breaks, chunk.pauses, fillvalue=math.nan)
        present |= chunk.sensors.keys()
        for i, samples in enumerate(between_breaks(chunk)):
            if i:
                engine.close()
            engine.add(samples)
        collector.add(engine.take(), engine.steps)
        meter = meter or IntensityMeter(chunk)
        meter.add(chunk)
        if engine.counts.windows == engine.counts.slow:
            rate = max(rate, chunk.acc.rate)
    engine.close()
    collector.add(engine.take(), engine.steps)
    if not collector.count:
        raise FastharError(f"{chunk.source}: {_why_no_window(engine, pipeline, present, rate)}")
    windows, steps = collector.result()
    return timeline_of(
        windows,
        model.metadata,
        notes=(*chunk.notes, *_notes(engine, pipeline, present, chunk.has_gravity)),
        source=chunk.source,
        started=chunk.started,
        steps=steps,
        _intensity=meter and meter.result(),
        _pauses=tuple(pauses),
    )


def _why_no_window(engine: "Engine", pipeline: Pipeline, present: set[str], rate: float) -> str:
    for name in pipeline.sensors:
        if name not in pipeline.optional and (name not in present or engine.lacking(name)):
            lack = "never runs for a whole window" if name in present else "is not in the recording"
            return f"this model needs {with_article(name)}, which {lack}"
    if 0 < rate < pipeline.min_rate or engine.counts.slow:
        return (
            f"sampled at {rate:.2g} Hz, which is too slow to show gait: this model needs "
            f"{pipeline.min_rate:g} Hz or more, so record again at 50 Hz if you can"
        )
    return (
        f"too short: the longest stretch without a gap is {engine.longest:.2f} s, "
        f"and one window takes {pipeline.seconds:g} s"
    )


def _notes(
    engine: "Engine", pipeline: Pipeline, present: set[str], has_gravity: bool
) -> Iterable[str]:
    if not has_gravity:
        yield "without gravity, up is guessed from the motion, so accuracy is lower"
    if slow := engine.counts.slow:
        yield f"left out {slow} window(s) sampled at under {pipeline.min_rate:g} Hz"
    for name in pipeline.sensors:
        if name not in present:
            yield f"no {SENSORS[name]}: classified without it"
        elif lacking := engine.lacking(name):
            outcome = "classified without it" if name in pipeline.optional else "left out"
            yield f"the {SENSORS[name]} does not cover {lacking} window(s): {outcome}"

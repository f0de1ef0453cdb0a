"""Calibrating a recording to gravity, which takes a first pass over it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from .. import kernels
from ..errors import FastharError
from ..recording import Recording, Sensor
from .timeline.intensity import EPOCH


def calibrated(read: Callable[[], Iterable[Recording]]) -> Iterator[Recording]:
    """The chunks that `read` gives, with a note of what was changed, or of why nothing was."""
    accumulator, correct = kernels.EpochAccumulator(EPOCH, unit="s"), None
    for chunk in read():
        accumulator.push(chunk.acc.time, chunk.acc.values)
    try:
        if not chunk.has_gravity:
            raise FastharError("the acceleration has no gravity")
        correct = kernels.calibration(accumulator.result())
        note = str(correct)
    except FastharError as error:
        note = f"not calibrated: {error}"
    for chunk in read():
        acc = Sensor(chunk.acc.time, correct(chunk.acc.values)) if correct else chunk.acc
        yield replace(chunk, acc=acc, notes=(*chunk.notes, note))

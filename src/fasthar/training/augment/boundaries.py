"""Windows that hold a change of activity, which datasets of single activities lack."""

import numpy as np

from ...arrays import Array, Floats
from ...recording import GRAVITY
from .. import physics
from .batch import Batch

MOST = 0.45  # of a window that the other activity takes, so that the label is still its middle's


def _turned(vectors: Floats, source: Floats, target: Floats) -> Floats:
    """Rotated so that the unit vector `source` becomes `target`, by two reflections."""
    for normal in (physics.unit(source + target), target):
        vectors = vectors - 2 * normal * (normal * vectors).sum(axis=1, keepdims=True)
    return vectors


def splice(batch: Batch, rows: Array, donors: Array, lacks_gyro: Array) -> None:
    """Let one end of each window fade into one of `donors`, which is turned to the same tilt."""
    if not len(donors):
        return
    others = batch.rng.choice(donors, len(rows))
    has_gravity = np.linalg.norm(batch.acc.mean(axis=2), axis=1) > GRAVITY / 2
    alike = has_gravity[rows] & has_gravity[others]
    rows, others = rows[alike], others[alike]

    seconds = batch.time[-1]
    from_end = np.where(batch.sometimes(rows, 0.5), batch.time, seconds - batch.time)
    inside = batch.uniform(rows, 0.1, MOST) * seconds - from_end
    share = (0.5 + inside / batch.draw(rows, 0.2, 1)).clip(0, 1)
    source, target = batch.up(others), batch.up(rows)
    for sensor in (batch.acc, batch.gyro):
        sensor[rows] += share * (_turned(sensor[others], source, target) - sensor[rows])
    lacks_gyro[rows] |= lacks_gyro[others]

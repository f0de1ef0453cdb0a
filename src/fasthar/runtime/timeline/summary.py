"""What each period of a recording came to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Seconds
from ..metadata import UNKNOWN
from ..predictions import JOINER, PART, Predictions
from .intensity import Intensity
from .wall_clock import WallClock


class Periods(NamedTuple):
    edges: Seconds  # wall-clock seconds from the first sample; one more than there are periods
    figures: dict[str, Array]  # by the name of their column


def covered(start: Seconds, end: Seconds, edges: Seconds) -> Seconds:
    """The seconds of each period that sorted stretches cover."""
    if not len(start):
        return np.zeros(len(edges) - 1)
    so_far = np.append(0, np.cumsum(end - start)).repeat(2)[1:-1]
    return np.diff(np.interp(edges, np.column_stack([start, end]).ravel(), so_far))


def summarise(
    bouts: Predictions,
    classes: Sequence[str],
    multi_label: bool,
    steps: Seconds,
    intensity: Intensity | None,
    clock: WallClock,
    period: int,
) -> Periods:
    def skipped(seconds: Seconds) -> Seconds | float:
        return clock.skipped(seconds) if clock.is_whole else 0.0

    start, end = bouts.start + skipped(bouts.start), bouts.end + skipped(bouts.start)
    edges = clock.edges(period, min(0, start.min(initial=0)), end.max(initial=0))

    def totals(seconds: Seconds, weights: Array | None = None) -> Array:
        places = edges[1:-1].searchsorted(seconds + skipped(seconds), "right")
        return np.bincount(places, weights, len(edges) - 1)

    labels = [name.split(JOINER) if multi_label else [name] for name in bouts.names]
    figures: dict[str, Array] = {}
    for activity in dict.fromkeys([*classes, UNKNOWN, *(one for held in labels for one in held)]):
        rows = np.array([activity in held for held in labels], bool)[bouts.activity]
        figures[f"{activity}_seconds"] = covered(start[rows], end[rows], edges)
    recorded = covered(start, end, edges)
    enmo = not_worn = np.full(len(recorded), np.nan)
    if intensity:
        middle, samples, unworn = intensity.middle, intensity.samples, intensity.not_worn
        with np.errstate(invalid="ignore"):
            enmo = 1000 * totals(middle, intensity.enmo * samples) / totals(middle, samples)
        since, until = (unworn + skipped(unworn[:, :1])).T
        not_worn = np.minimum(covered(since, until, edges), recorded)
    figures |= {
        "steps": sum(map(totals, np.array_split(steps, len(steps) // PART + 1)), totals(steps[:0])),
        "enmo_mg": enmo,
        "not_worn_seconds": not_worn,
        "not_recorded_seconds": np.maximum(np.diff(edges) - recorded, 0),
    }
    return Periods(edges, figures)

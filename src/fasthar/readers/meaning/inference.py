"""Telling a sensor's unit, and whether it includes gravity, from its values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import FastharError
from ...recording import GRAVITY, quantile
from ..formats.tables import Table
from ..notes import Notes
from ..options import flag
from .columns import Feed
from .units import ACC_UNITS, GYRO_UNITS, USUAL_ACC_UNITS

ROWS = 8192  # that are judged, at most
STRETCH = 128  # rows over which a mean is taken: a few steps at the usual rates
NO_VALUE = -9999  # as some loggers write it
FASTEST_TURN = 35.0  # rad/s, the range of a phone's gyroscope


class Measures(NamedTuple):
    steady: float  # the typical length of the mean vector over a stretch
    size: float  # the typical length of a sample
    peak: float  # its 99th percentile
    spread: float  # the root mean square of the change about those means
    whole: bool  # whether every value is a whole number


def first_rows(table: Table, columns: Sequence[int]) -> Floats:
    """The first complete rows, apart from the zeros that some sensors start with."""
    for block, _ in table.blocks(dict.fromkeys(columns, np.float32), Notes()):
        axes = np.stack([block[i] for i in columns])
        sound = ((np.abs(axes) < 1e30) & (axes != NO_VALUE)).all(axis=0) & (axes != 0).any(axis=0)
        if sound.any():
            return (axes if sound.all() else axes[:, sound]).T
    return np.zeros((1, len(columns)), np.float32)


def measure(feed: Feed) -> Measures:
    if feed.measures is None:
        values = first_rows(feed.table, feed.columns)
        stretch = min(STRETCH, len(values))
        stretches = values[: len(values) // stretch * stretch].reshape(-1, stretch, 3)
        stretches = (
            stretches[:: max(len(values) // ROWS, 1)]
            .transpose(2, 0, 1)
            .astype(np.float64, order="C")
        )
        means, lengths = stretches.mean(axis=2, keepdims=True), np.linalg.norm(stretches, axis=0)
        feed.measures = Measures(
            quantile(np.linalg.norm(means[..., 0], axis=0)),
            quantile(lengths.ravel()),
            quantile(lengths.ravel(), 0.99),
            float(np.sqrt(3 * np.mean((stretches - means) ** 2))),
            bool((stretches == np.rint(stretches)).all()),
        )
    return feed.measures


def _shows_gravity(measures: Measures, factor: float) -> bool:
    """Gravity is a steady vector of about 1 g. The mean length would not do: running without
    gravity has a mean length of 1 g too, but a mean vector near zero."""
    return 0.5 < measures.steady * factor / GRAVITY < 2.5 and measures.steady > 0.4 * measures.size


def gravity_unit(measures: Measures) -> str | None:
    """The unit in which the values would show gravity, if any."""
    if measures.whole and measures.steady > 1500:
        return None  # raw counts, such as 2048 to the g
    return next((u for u in USUAL_ACC_UNITS if _shows_gravity(measures, ACC_UNITS[u])), None)


def _acc_unit(feed: Feed, measures: Measures, gravity: bool | None, notes: Notes) -> str:
    # Told that there is no gravity, take a steady vector near 1 for a bias in m/s².
    evident = gravity_unit(measures) if gravity is not False or measures.steady > 2.5 else None
    remedy = f"state the unit with {flag('acc_unit')}"
    if feed.unit in ACC_UNITS:
        # A bias in a sensor without gravity can look like gravity in a smaller unit.
        biased = feed.kind == "linear" and measures.steady * ACC_UNITS[feed.unit] < GRAVITY / 2
        if evident and not (biased or _shows_gravity(measures, ACC_UNITS[feed.unit])):
            raise FastharError(
                f"the acceleration is marked as {feed.unit}, but its values show gravity in "
                f"{evident}: {remedy}"
            )
        return feed.unit
    if evident:
        notes.add(f"took the acceleration to be in {evident}, from gravity (--acc-unit overrides)")
        return evident
    is_steady = measures.steady > 0.8 * measures.size
    if gravity or (is_steady and measures.steady > 2.5):
        raise FastharError(
            f"the acceleration rests at {measures.steady:.4g}, which is 1 g in no usual unit: "
            f"{remedy}, as a name or as the raw counts in 1 g"
        )
    # People average under 2.5 g, so without gravity only large or tiny values settle the unit.
    is_large = (measures.size > 2.5 or measures.peak > 12) and measures.peak < 80
    unit = feed.usual_unit or ("m/s2" if is_large or measures.peak < 0.02 else None)
    if unit is None:
        raise FastharError(
            f"the acceleration has no gravity and peaks at {measures.peak:.3g}, "
            f"which could be in more than one unit: {remedy}"
        )
    notes.add(f"took the acceleration to be in {unit} (--acc-unit overrides)")
    return unit


def acc_scale(
    feed: Feed, unit: str | float | None, gravity: bool | None, notes: Notes
) -> tuple[float, bool]:
    """The factor to m/s², and whether gravity is included."""
    measures = measure(feed)
    if isinstance(unit, float):
        factor = GRAVITY / unit
    else:
        factor = ACC_UNITS[unit or _acc_unit(feed, measures, gravity, notes)]
    if unit is None and measures.size * factor > 20 * GRAVITY:
        raise FastharError(
            f"the acceleration is typically {measures.size:.3g}, beyond any phone's range: the "
            f"file has lost its decimal marks, or needs {flag('acc_unit')}"
        )
    resting = measures.steady * factor / GRAVITY
    if gravity is None:
        gravity = resting > 0.5
    if gravity and not 0.6 < resting < 1.4:
        notes.add(
            f"the acceleration averages {resting:.2g} g, not 1 g: check its calibration or unit"
        )
    return factor, gravity


def turns_forever(feed: Feed) -> bool:
    """Whether the values are too steady and too large to be angular velocity in any unit."""
    measures = measure(feed)
    is_frozen = measures.whole and not measures.spread and measures.steady > 0  # a label or an id
    return is_frozen or measures.steady > max(7, 0.7 * measures.size)


def gyro_scale(feed: Feed, unit: str | float | None, shaking: float, notes: Notes) -> float | None:
    """The factor to rad/s, or None if it cannot be told. `shaking` is the acceleration's spread
    in m/s²: a body turns about 0.1 to 1 rad/s for each, which is 6 to 60 deg/s."""
    if isinstance(unit, float):
        return GYRO_UNITS["deg/s"] / unit
    if unit or feed.unit in GYRO_UNITS:
        return GYRO_UNITS[str(unit or feed.unit)]
    measures = measure(feed)
    ratio = measures.spread / max(shaking, 0.02)
    if measures.peak > 3500 or (measures.whole and ratio > 150):
        notes.add("ignored the gyroscope, which seems to be in raw counts: state --gyro-unit")
        return None
    unit = "deg/s" if measures.peak > FASTEST_TURN or (ratio > 4 and shaking > 0.002) else "rad/s"
    notes.add(f"took the gyroscope to be in {unit}, from its size (--gyro-unit overrides)")
    return GYRO_UNITS[unit]

"""Telling whether columns hold angular velocity, and in what unit."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import FastharError
from ...recording import GRAVITY
from ..notes import Notes
from ..options import counts_of, flag
from ..vocabulary.units import GYRO_UNITS
from .acceleration import Scale
from .columns import Feed
from .measures import Measures, alignment, measure

FASTEST_TURN = 35.0  # rad/s, the range of a phone's gyroscope
DEGREE = GYRO_UNITS["deg/s"]
# A body turns about 0.1 to 1 rad/s for each m/s² by which it shakes, which is 6 to 60 deg/s.
MOST_PER_SHAKE, LEAST_PER_SHAKE = 4.0, 0.008


class Motion(NamedTuple):
    """What the accelerometer felt, against which a gyroscope is judged."""

    acc: Measures
    shaking: float  # its spread, in m/s²
    rate: float  # of the gyroscope
    in_counts: bool

    def rules_out(self, own: Measures, factor: float) -> bool:
        """Whether such turning would have tilted gravity far more than it was tilted."""
        mean = self.acc.mean
        if not (self.rate and np.linalg.norm(mean) > 0.9 * self.acc.size > 0):
            return False
        up = (mean / np.linalg.norm(mean))[:, None, None]
        across = own.stretches - up * (own.stretches * up).sum(axis=0)
        angles = np.cumsum(across, axis=2) * (factor / self.rate)
        tilt = min(float(np.sqrt(angles.var(axis=2).sum(axis=0).mean())), 1.0)
        return tilt > 0.15 and tilt * GRAVITY > 3 * self.shaking > 0


def is_gravity(feed: Feed) -> bool:
    """Whether the values have a fixed length of 1 g, as gx, gy and gz may."""
    own = measure(feed)
    is_one_g = any(abs(own.size / g - 1) < 0.01 for g in (1, GRAVITY))
    return is_one_g and own.peak - own.least < 0.01 * own.size and not own.whole


def is_too_steady(feed: Feed, motion: Motion) -> bool:
    """Whether the values cannot be rotation in any unit. A steady turn is about the vertical, or
    else it turns gravity over."""
    own, acc, shaking = measure(feed), motion.acc, motion.shaking
    if own.whole and not own.spread and own.steady > 0:  # a label or an id
        return True
    is_upright = alignment(own.mean, acc.mean) > 0.95
    if is_upright and math.isclose(own.spread * acc.steady, acc.spread * own.steady, rel_tol=0.02):
        return acc.spread > 0  # the acceleration again, in another unit
    if own.steady <= max(7, 0.7 * own.size):
        return False
    is_noisy = own.stretches.std(axis=2).any(axis=1).all()
    if own.steady < 20 and is_noisy and not is_upright:
        return False  # a bias in deg/s: weaker than the Earth's field in µT
    tumbles = math.hypot(*acc.mean) < 0.7 * acc.steady or acc.steady < 0.7 * acc.size
    # A magnetic field keeps its length as it turns; an angular velocity does not.
    varies = own.spread > 2 * max(shaking, 0.02) and own.swell > 0.25 * own.spread
    return not ((is_upright or tumbles) and varies and own.steady < 400)


def _checked(unit: str, own: Measures, motion: Motion) -> Scale:
    factor, shaking = GYRO_UNITS[unit], motion.shaking
    peak, spread = own.peak * factor, own.spread * factor
    if peak > 2 * FASTEST_TURN or (spread > 3 and spread > MOST_PER_SHAKE * shaking > 0):
        cause = f"reaches {own.peak:.3g}, faster than a body turns"
        other = "deg/s" if unit == "rad/s" and own.peak < 3500 else "the raw counts in 1 deg/s"
    elif unit == "rad/s" and motion.rules_out(own, factor / 2):
        cause, other = f"at {own.peak:.3g} it would turn gravity, which stays put", "deg/s"
    elif shaking > 1.5 and spread < LEAST_PER_SHAKE * shaking and own.spread > 0.06 * shaking:
        cause = f"reaches only {own.peak:.3g}, too little for a body that moves so much"
        other = "rad/s" if own.spread < MOST_PER_SHAKE * shaking else "deg/s"
    else:
        return Scale(factor)
    raise FastharError(
        f"the gyroscope is marked as {unit}, but {cause}: state its unit with {flag('gyro_unit')}, "
        f"probably as {other}"
    )


def _of_counts(scale: float, zero: float | None, own: Measures, notes: Notes) -> Scale:
    if zero is None and own.steady > max(100 * scale, 0.9 * own.size) / 2 and own.has_offset:
        zero, level = own.mid_scale, own.mean.mean()
        if zero is None or abs(level / zero - 1) > 0.1:
            raise FastharError(
                f"the gyroscope's axes all stay near {level:.4g}: give {flag('gyro_unit')} with "
                f"the value at rest, such as {scale:g}@{level:.4g}"
            )
        notes.add(f"took {zero:.0f} counts to be 0 deg/s (--gyro-unit {scale:g}@ZERO overrides)")
    return Scale(DEGREE / scale, zero or 0.0)


def scale(feed: Feed, unit: str | float | None, motion: Motion, notes: Notes) -> Scale | None:
    """The way to rad/s, or None if it cannot be told. `unit` is the user's."""
    if counts := counts_of(unit):
        return _of_counts(*counts, measure(feed), notes)
    if unit or feed.table.facts.device:
        return Scale(GYRO_UNITS[str(unit or feed.unit)])
    own = measure(feed)
    if feed.unit in GYRO_UNITS:
        return _checked(feed.unit, own, motion)
    shaking = motion.shaking
    ratio = own.spread / max(shaking, 0.02)
    if own.peak > 3500 or (own.whole and own.peak and (motion.in_counts or ratio > 150)):
        if counts := feed.table.facts.counts.get("gyro"):
            notes.add(
                f"took 1 deg/s to be {counts.scale:.6g} counts, as stated (--gyro-unit overrides)"
            )
            return _of_counts(*counts, own, notes)
        notes.add("ignored the gyroscope, which seems to be in raw counts: state --gyro-unit")
        return None
    is_large = own.peak > FASTEST_TURN or own.steady > 7 or motion.rules_out(own, 1)
    unit = "deg/s" if is_large or (ratio > MOST_PER_SHAKE and shaking > 0.002) else "rad/s"
    notes.add(f"took the gyroscope to be in {unit}, from its size (--gyro-unit overrides)")
    return Scale(GYRO_UNITS[unit])

"""Telling the acceleration's unit, and whether it includes gravity."""

from typing import NamedTuple

import numpy as np

from ...errors import FastharError
from ...recording import GRAVITY
from ..notes import Notes
from ..options import counts_of, flag
from ..vocabulary.units import ACC_UNITS, Counts
from .columns import Feed
from .measures import Measures, alignment, gravity_unit, measure, shows_gravity

REMEDY = f"state the unit with {flag('acc_unit')}"
EPOCH_COUNTS = (
    "holds activity counts for each epoch, not samples of acceleration, and these cannot be "
    "recovered from them: export the raw data"
)


class Scale(NamedTuple):
    """A value in SI units is (written - zero) * factor."""

    factor: float
    zero: float = 0.0


def includes_gravity(feed: Feed, gravity: Feed) -> bool:
    """Whether a feed already holds what the columns of gravity beside it do."""
    own, other = measure(feed), measure(gravity)
    if not other.steady or alignment(own.mean, other.mean) < 0.8:
        return not other.steady and feed.kind != "linear"
    if 0.7 < own.steady / other.steady < 1.3:
        return True
    return feed.kind != "linear" and own.steady / other.steady * other.size > 0.6  # in another unit


def _offset_refusal(measures: Measures) -> FastharError:
    example = "68@338 for an ADXL335 on a 5 V Arduino"
    if zero := measures.mid_scale:
        example = f"{measures.less(zero).steady:.0f}@{zero:.0f} if the zero is at mid-scale"
    unit = gravity_unit(measures, strict=True)
    return FastharError(
        f"the acceleration's axes all stay near {measures.mean.mean():.4g}, as raw values with an "
        f"offset do: give {flag('acc_unit')} as SCALE@ZERO, the change for 1 g and the value at "
        f"0 g, such as {example}" + (f"; or as {unit}, if there is no offset" if unit else "")
    )


def _of_counts(counts: Counts, measures: Measures, notes: Notes) -> Scale:
    zero = counts.zero
    if zero is None and measures.has_offset and measures.steady > 1.5 * counts.scale:
        zero = measures.mid_scale
        if not (zero and 0.8 < measures.less(zero).steady / counts.scale < 1.2):
            raise _offset_refusal(measures)
        notes.add(f"took {zero:.0f} counts to be 0 g (--acc-unit {counts.scale:g}@ZERO overrides)")
    return Scale(GRAVITY / counts.scale, zero or 0.0)


def _stated_counts(feed: Feed, measures: Measures) -> Counts | None:
    """A sensor's scale may be stated above values that were converted with it already."""
    counts = feed.table.facts.counts.get("acc")
    if not (counts and measures.whole):
        return None
    for zero in (0.0, counts.zero, measures.mid_scale):
        if zero is not None and shows_gravity(measures.less(zero), GRAVITY / counts.scale, True):
            return Counts(counts.scale, zero)
    return None


def _checked(unit: str, feed: Feed, measures: Measures, evident: str | None) -> str:
    # A bias in a sensor without gravity can look like gravity in a smaller unit.
    biased = feed.kind == "linear" and measures.steady * ACC_UNITS[unit] < GRAVITY / 2
    if evident and not (biased or shows_gravity(measures, ACC_UNITS[unit])):
        raise FastharError(
            f"the acceleration is marked as {unit}, but its values show gravity in {evident}: "
            f"{REMEDY}"
        )
    if measures.steady * ACC_UNITS[unit] > 2.5 * GRAVITY and measures.steady > 0.5 * measures.size:
        raise FastharError(
            f"the acceleration is marked as {unit}, but rests at {measures.steady:.4g}, which is "
            f"far from 1 g: {REMEDY}, as a name or as the raw counts in 1 g"
        )
    return unit


def _only_looks_offset(measures: Measures, evident: str | None) -> bool:
    """Gravity may happen to lie along the axes' diagonal. In mg that looks like counts about 512,
    except that the length keeps to 1 g while the sensor turns."""
    in_g = measures.steady * ACC_UNITS[evident or "m/s2"] / GRAVITY
    if evident == "mg" and measures.whole:
        return abs(in_g - 1) < 0.07 and measures.swell <= 0.5 * measures.spread
    return abs(in_g - 1) < 0.3 or measures.steady < 1.3


def _unit(feed: Feed, measures: Measures, gravity: bool | None, notes: Notes) -> str:
    # Told that there is no gravity, take a steady vector near 1 for a bias in m/s².
    evident = gravity_unit(measures) if gravity is not False or measures.steady > 2.5 else None
    if feed.unit in ACC_UNITS:
        return _checked(feed.unit, feed, measures, evident)
    if measures.has_offset and feed.kind != "linear" and not _only_looks_offset(measures, evident):
        raise _offset_refusal(measures)
    if evident:
        notes.add(f"took the acceleration to be in {evident}, from gravity (--acc-unit overrides)")
        return evident
    is_steady = measures.steady > (0.5 if measures.steady > 30 else 0.8) * measures.size
    if gravity or (is_steady and measures.steady > 2.5):
        raise FastharError(
            f"the acceleration rests at {measures.steady:.4g}, which is 1 g in no usual unit: "
            f"{REMEDY}, as a name or as the raw counts in 1 g"
        )
    # People average under 2.5 g, so without gravity only large or tiny values settle the unit.
    is_large = (measures.size > 2.5 or measures.peak > 12) and measures.peak < 80
    unit = feed.usual_unit or ("m/s2" if is_large or measures.peak < 0.02 else None)
    if unit is None:
        raise FastharError(
            f"the acceleration has no gravity and peaks at {measures.peak:.3g}, "
            f"which could be in more than one unit: {REMEDY}"
        )
    notes.add(f"took the acceleration to be in {unit} (--acc-unit overrides)")
    return unit


def _are_epoch_counts(feed: Feed, measures: Measures) -> bool:
    """Counts are sums of sizes: whole, never negative, and zero on all axes at rest."""
    if not (measures.whole and measures.stretches.min() >= 0 and measures.peak):
        return False
    block = feed.table.first(dict.fromkeys(feed.columns, np.float32))
    at_rest = np.mean(~np.any(list(block.values()), axis=0))
    return bool(at_rest > 0.02 and measures.spread > 0.25 * measures.steady)


def _are_unsigned(measures: Measures) -> bool:
    values = measures.stretches
    if not (measures.whole and values.min() >= 0 and 60_000 < values.max() < 1 << 16):
        return False
    return bool(np.mean(np.abs(np.diff(values)) > 60_000) > 0.002)


def scale(
    feed: Feed, unit: str | float | None, gravity: bool | None, rate: float, notes: Notes
) -> tuple[Scale, bool]:
    """The way to m/s², and whether gravity is included. `unit` and `gravity` are the user's."""
    if feed.table.facts.device and unit is None:
        return Scale(GRAVITY), gravity is not False
    measures = measure(feed)
    if feed.unit not in ACC_UNITS and _are_epoch_counts(feed, measures):
        raise FastharError(EPOCH_COUNTS)
    if _are_unsigned(measures):
        raise FastharError(
            "the acceleration leaps between 0 and 65535, as signed 16-bit counts do that were "
            "written without their sign: subtract 65536 from those over 32767"
        )
    if rate and feed.kind != "linear":
        measures = measures.allowing_for_turns(rate, bool(unit or feed.unit))
    if counts := counts_of(unit):
        found = _of_counts(counts, measures, notes)
    elif unit is None and feed.unit is None and (counts := _stated_counts(feed, measures)):
        notes.add(f"took 1 g to be {counts.scale:.6g} counts, as stated (--acc-unit overrides)")
        found = _of_counts(counts, measures, notes)
    else:
        found = Scale(ACC_UNITS[str(unit or _unit(feed, measures, gravity, notes))])
    measures = measures.less(found.zero)
    if unit is None and measures.size * found.factor > 20 * GRAVITY:
        raise FastharError(
            f"the acceleration is typically {measures.size:.3g}, beyond any phone's range: the "
            f"file has lost its decimal marks, or needs {flag('acc_unit')}"
        )
    resting = measures.steady * found.factor / GRAVITY
    if gravity is None:
        gravity = resting > 0.5
    if gravity and not 0.6 < resting < 1.4:
        notes.add(
            f"the acceleration averages {resting:.2g} g, not 1 g: check its calibration or unit"
        )
    if not measures.peak:
        notes.add("the acceleration starts with nothing but zeros: check that the sensor was on")
    return found, gravity


def scale_beside(feed: Feed, gravity: Scale, unit: str | float | None, notes: Notes) -> Scale:
    """Without a unit of its own, acceleration shares that of gravity, which is easy to tell."""
    if feed.unit in ACC_UNITS:
        return scale(feed, unit, False, 0, notes)[0]
    if unit is not None:
        return gravity
    if measure(feed).size * gravity.factor > 1.7 * GRAVITY:  # more than runners average
        notes.add("took the acceleration without gravity to be in m/s2, from its size")
        return Scale(1.0)
    notes.add("took the acceleration to be in the unit of the gravity beside it")
    return gravity

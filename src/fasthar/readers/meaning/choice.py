"""Choosing among an export's feeds, and settling each one's stamps, unit and sign."""

from dataclasses import dataclass
from typing import NamedTuple

from ...errors import FastharError
from ...recording import SENSORS
from ..errors import several
from ..export import Export
from ..options import Options
from . import inference, stamps
from .columns import Feed, kind_of_file
from .units import GYRO_UNITS

PAIR = "give a folder that holds it with its accelerometer's file"


class Channel(NamedTuple):
    feed: Feed
    timing: stamps.Timing
    factor: float  # to SI units with the Android sign
    guessed: bool = False  # whether the unit rests on the first rows alone
    never_zero: bool = False  # whether a row of zeros stands for no sample


@dataclass
class Choice:
    channels: dict[str, Channel]  # by sensor; a "gravity" channel is to be added to "acc"
    has_gravity: bool


def _best(export: Export, kind: str) -> Feed | None:
    feeds = [feed for feed in export.feeds if feed.kind == kind]
    # Where sensors are worn in several places, the accelerometer and gyroscope must share one.
    places = [{feed.place for feed in export.feeds if feed.kind == k} for k in ("acc", "gyro")]
    shared = min(
        places[0] & places[1], default=None, key=[feed.place for feed in export.feeds].index
    )
    feeds.sort(key=lambda feed: feed.place != shared)
    feeds = [feed for feed in feeds if feed.rank == min(other.rank for other in feeds)]
    files = list(dict.fromkeys(feed.table.name for feed in feeds))
    if len(files) > 1:
        plain = [
            f
            for f in feeds
            if f.table.stem in ("acc", "accel", "accelerometer", "gyro", "gyroscope")
        ]
        named = plain or [feed for feed in feeds if kind and kind_of_file(feed.table.stem) == kind]
        if len(named) == 1:
            export.notes.add(
                f"of {len(files)} files with a like sensor, took {named[0].table.name}"
            )
            return named[0]
        if kind != "mag":
            raise several(files)
    elif len(feeds) > 1 and kind != "mag":
        export.notes.add(
            f"of {len(feeds)} like sensors, took {feeds[0].label} (--columns overrides)"
        )
    return feeds[0] if feeds else None


def _acceleration(export: Export) -> tuple[Feed, Feed | None]:
    """The acceleration, and the gravity to add to it if that is the best way to the total."""
    total = _best(export, "acc")
    if total and not total.rank:
        return total, None
    linear, gravity = _best(export, "linear"), _best(export, "gravity")
    if linear and gravity and not (total and total.rank <= linear.rank):
        export.notes.add("added the gravity sensor to the acceleration, which was without it")
        return linear, gravity
    if found := total or linear:
        return found, None
    if found := _best(export, ""):
        export.notes.add(f"took {found.label} to be acceleration, as nothing names the sensor")
        return found, None
    faults = "; ".join(f"{name} {fault}" for name, fault in list(export.faults.items())[:3])
    held = sorted({SENSORS.get(feed.kind, f"{feed.kind} sensor") for feed in export.feeds})
    raise FastharError(
        "holds no accelerometer data"
        + (f": {faults}" if faults else f", only: {', '.join(held)}; {PAIR}" if held else "")
    )


def _gyroscope(export: Export, options: Options) -> Feed | None:
    gyro, mag = _best(export, "gyro"), _best(export, "mag")
    if not gyro or gyro.unit or options.gyro_unit or not inference.turns_forever(gyro):
        return gyro
    if mag and not mag.unit and not inference.turns_forever(mag):
        export.notes.add(
            f"{gyro.label} hold a steady field, not rotation: took {mag.label} to be the "
            "gyroscope, as the two seem swapped (--columns overrides)"
        )
        return mag
    export.notes.add(f"ignored {gyro.label}, which are too steady for a gyroscope: see --gyro-unit")
    return None


def _sign(export: Export, acc: Feed, options: Options) -> int:
    sign = options.sign or acc.sign
    if sign is None:
        export.notes.add("took the acceleration to have the Android sign (--sign overrides)")
    elif sign == "ios":
        export.notes.add("reversed the acceleration, which has the iOS sign (--sign overrides)")
    return -1 if sign == "ios" else 1


def choose(export: Export, options: Options) -> Choice:
    notes, rate = export.notes, options.rate or export.rate
    acc, gravity = _acceleration(export)
    for name, fault in export.faults.items():
        if "uncalibrated" not in name.lower():
            notes.add(f"ignored {name}, which {fault}")

    timings: dict[object, stamps.Timing] = {}

    def timing(feed: Feed) -> stamps.Timing:
        if (key := (feed.table, *feed.times)) not in timings:
            timings[key] = stamps.timing(feed, options.time_unit, rate, notes)
        return timings[key]

    acc_timing, sign = timing(acc), _sign(export, acc, options)
    channels = {}
    if gravity:
        factor, has_gravity = inference.acc_scale(gravity, options.acc_unit, None, notes)
        channels["gravity"] = Channel(gravity, timing(gravity), sign * factor)
        if acc.unit:  # otherwise it shares the unit of gravity, which is easy to tell
            factor, _ = inference.acc_scale(acc, options.acc_unit, False, notes)
    else:
        factor, has_gravity = inference.acc_scale(acc, options.acc_unit, options.gravity, notes)
    channels["acc"] = Channel(
        acc, acc_timing, sign * factor, never_zero=has_gravity and not gravity
    )
    if not inference.measure(acc).peak:
        notes.add("the acceleration starts with nothing but zeros: check that the sensor was on")
    if not has_gravity:
        notes.add("the acceleration has no gravity in it (--gravity overrides)")

    if gyro := _gyroscope(export, options):
        stated = bool(options.gyro_unit or gyro.unit in GYRO_UNITS)
        shaking = inference.measure(acc).spread * factor
        if to_si := inference.gyro_scale(gyro, options.gyro_unit, shaking, notes):
            channels["gyro"] = Channel(gyro, timing(gyro), to_si, guessed=not stated)
    mag = _best(export, "mag")
    if mag and mag.unit == "uT" and mag.times and mag.table is acc.table:
        channels["mag"] = Channel(mag, timing(mag), 1.0)
    return Choice(channels, has_gravity)

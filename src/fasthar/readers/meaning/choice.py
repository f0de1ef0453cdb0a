"""Choosing among an export's feeds, and settling each one's stamps, unit and sign."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import FastharError
from ...recording import SENSORS
from ..errors import NoMotionError, several
from ..export import Export
from ..options import Options, flag
from ..vocabulary.names import kind_of_file
from ..vocabulary.units import ACC_UNITS
from . import acceleration, rotation
from .acceleration import Scale
from .columns import MOTION, SPARE, Feed
from .measures import gravity_unit, measure
from .rotation import Motion
from .time.choice import clock_of
from .time.clocks import Clock

PAIR = "give a folder that holds it with its accelerometer's file"
PLAIN_NAMES = ("acc", "accel", "accelerometer", "gyro", "gyroscope")


class Channel(NamedTuple):
    feed: Feed
    clock: Clock
    factor: float  # to SI units with the Android sign
    zero: float = 0.0  # as written
    guessed: bool = False  # whether the unit was checked against the first rows alone
    never_zero: bool = False  # whether a row of zeros stands for no sample


@dataclass
class Choice:
    channels: dict[str, Channel]  # by sensor; a "gravity" channel is to be added to "acc"
    has_gravity: bool


def _best(feeds: list[Feed], kind: str, export: Export) -> Feed | None:
    feeds = [feed for feed in feeds if feed.kind == kind]
    feeds = [feed for feed in feeds if feed.rank == min(other.rank for other in feeds)]
    files = list(dict.fromkeys(feed.table.name for feed in feeds))
    if len(files) > 1:
        plain = [feed for feed in feeds if feed.table.stem in PLAIN_NAMES]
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


def _beside(acc: Feed, kind: str, export: Export) -> Feed | None:
    """A sensor of the accelerometer's device: not from another place on the body, nor from a
    table that has an accelerometer of its own."""
    feeds = [feed for feed in export.feeds if feed.kind == kind and feed.device == acc.device]
    rivals = [feed for feed in export.feeds if feed.kind == acc.kind and feed is not acc]
    feeds = [feed for feed in feeds if feed.table is acc.table] or [
        feed for feed in feeds if all(feed.table is not rival.table for rival in rivals)
    ]
    here = [feed for feed in feeds if feed.place == acc.place]
    return _best(here if rivals and here else feeds, kind, export)


def _no_accelerometer(export: Export) -> FastharError:
    faults = "; ".join(f"{name} {fault}" for name, fault in list(export.faults.items())[:3])
    held = sorted(
        {
            SENSORS.get(feed.kind, f"{feed.kind} sensor")
            for feed in export.feeds
            if feed.kind != "other"
        }
    )
    if faults:
        return FastharError(f"holds no accelerometer data: {faults}")
    if held:
        return FastharError(f"holds no accelerometer data, only: {', '.join(held)}; {PAIR}")
    return NoMotionError(
        "holds no accelerometer data that fasthar recognises: if one of its files has some, give "
        f"that file alone, or name its columns with {flag('columns')}"
    )


def accelerometer(export: Export) -> Feed:
    """With gravity, unless that is better had by adding columns of gravity, or cannot be had."""
    feeds = [feed for feed in export.feeds if feed.kind in MOTION]
    feeds = [feed for feed in feeds if feed.rank < SPARE] or feeds
    # Where sensors are worn in several places, the accelerometer and gyroscope must share one.
    places = {feed.place for feed in export.feeds if feed.kind == "gyro"}
    feeds.sort(key=lambda feed: feed.place not in places)
    like = [feed for feed in feeds if feed.kind == "acc" and feed.table is feeds[0].table]
    if len(like) > 1 and not gravity_unit(measure(like[0])):  # another may be with gravity
        feeds.sort(key=lambda feed: not (feed in like and gravity_unit(measure(feed))))
    total = _best(feeds, "acc", export)
    if total and not total.rank:
        return total
    linear = _best(feeds, "linear", export)
    if linear and not (total and total.rank <= linear.rank) and _beside(linear, "gravity", export):
        return linear
    if found := total or linear:
        return found
    if found := _best(feeds, "", export):
        export.notes.add(f"took {found.label} to be acceleration, as nothing names the sensor")
        return found
    raise _no_accelerometer(export)


def _gravity(acc: Feed, export: Export, options: Options) -> Feed | None:
    """The columns of gravity to add to the acceleration, if it needs them."""
    gravity = _beside(acc, "gravity", export)
    if gravity is None or (options.gravity and acc.kind != "linear"):
        return None
    if options.gravity is not False and acceleration.includes_gravity(acc, gravity):
        return None
    export.notes.add("added the gravity sensor to the acceleration, which was without it")
    return gravity


def _gyroscope(acc: Feed, motion: Motion, export: Export, options: Options) -> Feed | None:
    gyro, mag = _beside(acc, "gyro", export), _beside(acc, "mag", export)
    if not gyro or gyro.unit or options.gyro_unit or not rotation.is_too_steady(gyro, motion):
        return gyro
    if mag and not mag.unit and not rotation.is_too_steady(mag, motion):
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


def _note_unused(export: Export, used: list[Feed]) -> None:
    said = "\n".join(export.notes.texts())
    unused = [
        feed.label if feed.table is used[0].table else feed.table.name
        for feed in export.feeds
        if not (feed in used or feed.kind == "other" or feed.is_redundant)
        and f"ignored {feed.label}" not in said
    ]
    if unused := list(dict.fromkeys(unused)):
        shown = "; ".join(unused[:6]) + (f"; and {len(unused) - 6} more" if unused[6:] else "")
        export.notes.add(f"did not use {shown}")


def _expect(feeds: list[Feed]) -> None:
    for feed in feeds:
        times = [i for i in feed.times[:1] if feed.table.sample(i) is not None]
        feed.table.likely |= dict.fromkeys(times, np.float64)
        feed.table.likely |= dict.fromkeys(feed.columns, np.float32)


def choose(export: Export, options: Options) -> Choice:
    notes = export.notes
    _expect([feed for feed in export.feeds if feed.kind != "other" and not feed.rank][:3])
    for feed in export.feeds if not options.columns else []:
        if feed.kind == "gyro" and not feed.unit and rotation.is_gravity(feed):
            feed.kind = "gravity"
            notes.add(f"took {feed.label} to be gravity, as their length stays at 1 g")
    acc = accelerometer(export)
    gravity = _gravity(acc, export, options)
    for name, fault in export.faults.items():
        if "uncalibrated" not in name.lower():
            notes.add(f"ignored {name}, which {fault}")

    first = clock_of(acc, options, notes)
    clocks = {(acc.table, *acc.times): first}

    def clock(feed: Feed) -> Clock:
        if (key := (feed.table, *feed.times)) not in clocks:
            clocks[key] = clock_of(feed, options, notes, None if feed.table is acc.table else first)
        return clocks[key]

    def channel(feed: Feed, scale: Scale, sign: int = 1, **known: bool) -> Channel:
        return Channel(feed, clock(feed), sign * scale.factor, scale.zero, **known)

    sign = _sign(export, acc, options)
    if gravity:
        upward, has_gravity = acceleration.scale(gravity, options.acc_unit, None, first.rate, notes)
        scale = acceleration.scale_beside(acc, upward, options.acc_unit, notes)
        channels = {"gravity": channel(gravity, upward, sign), "acc": channel(acc, scale, sign)}
    else:
        unit, stated = options.acc_unit, options.gravity
        scale, has_gravity = acceleration.scale(acc, unit, stated, first.rate, notes)
        channels = {"acc": channel(acc, scale, sign, never_zero=has_gravity)}
    if not has_gravity:
        advice = " (--gravity overrides)" * (options.gravity is None)
        notes.add(f"the acceleration has no gravity in it{advice}")

    felt = measure(acc).less(scale.zero)
    motion = Motion(felt, felt.spread * scale.factor, 0, scale.factor not in ACC_UNITS.values())
    gyro = _gyroscope(acc, motion, export, options)
    motion = motion._replace(rate=clock(gyro).rate) if gyro else motion
    if gyro and (turning := rotation.scale(gyro, options.gyro_unit, motion, notes)):
        is_certain = options.gyro_unit or gyro.table.facts.device
        channels["gyro"] = channel(gyro, turning, guessed=not is_certain)
    mag = _beside(acc, "mag", export)
    if mag and mag.unit == "uT" and mag.times and mag.table is acc.table:
        channels["mag"] = channel(mag, Scale(1.0))
    _note_unused(export, [acc, *(one.feed for one in channels.values()), gyro or acc])
    return Choice(channels, has_gravity)

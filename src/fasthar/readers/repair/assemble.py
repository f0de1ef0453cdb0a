"""Reading the chosen channels side by side, into chunks of a `Recording`."""

from collections.abc import Callable, Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from ...arrays import Array, Floats, Seconds
from ...errors import FastharError
from ...recording import MAX_GAP, SENSORS, WILD, Recording, Sensor, longest_step
from ..export import Export
from ..formats.tables import Block, Table
from ..meaning.choice import Channel, Choice
from ..meaning.inference import FASTEST_TURN, NO_VALUE
from ..meaning.stamps import MISSING
from ..notes import Notes
from ..options import flag
from .clock import Clock

HELD_ROWS = 4096  # of a block, that are looked at for repeats


def _is_held(values: Floats) -> bool:
    """Whether the values move in large steps, each held for several rows. A coarse sensor at
    rest repeats itself too, but moves in small ones."""
    changes = np.abs(np.diff(values, axis=0)).sum(axis=1)
    rows = np.flatnonzero(changes)
    if not 8 < len(rows) < len(values) / 2:
        return False
    return bool(np.median(np.diff(rows)) >= 3 and np.median(changes[rows]) > 1)


class _Lane:
    """One channel's repaired samples, waiting to be given out."""

    def __init__(
        self, name: str, channel: Channel, notes: Notes, restarts: list[tuple[int, int]]
    ) -> None:
        self.channel, self._notes = channel, notes
        self._sensor = SENSORS.get(name, name)
        self._clock = Clock(self._sensor, notes, restarts)
        self.time, self.values = np.empty(0, np.int64), np.empty((0, 3), np.float32)
        self.silent = False  # whether the last block held nothing for it

    def add(self, block: Block, stamps: Array) -> None:
        values = np.empty((len(stamps), 3), np.float32)
        with np.errstate(all="ignore"):
            for axis, column in enumerate(self.channel.feed.columns):
                cells = block[column].to_numpy()
                np.multiply(cells, self.channel.factor, out=values[:, axis])
                values[cells == NO_VALUE, axis] = np.nan
        stamps, values = self._usable(stamps, values)
        self.silent = not len(stamps)
        if self.channel.guessed and np.count_nonzero(values > FASTEST_TURN * 2) > len(values) / 100:
            raise FastharError(
                f"the gyroscope outgrows the unit that its start suggests: see {flag('gyro_unit')}"
            )
        self._extend(*self._clock.push(stamps, values, final=self.silent))

    def finish(self) -> None:
        self._extend(*self._clock.push(self.time[:0], self.values[:0], final=True))

    def _usable(self, stamps: Array, values: Floats) -> tuple[Array, Floats]:
        if len(stamps) and not (
            stamps.min() > MISSING and -WILD < values.min() <= values.max() < WILD
        ):
            keep = (stamps != MISSING) & (np.abs(values) < WILD).all(axis=1)
            text = "dropped {n} row(s) with a missing or unreadable stamp or value"
            self._notes.count(f"{self._sensor}: {text}", int((~keep).sum()))
            stamps, values = stamps[keep], values[keep]
        if self.channel.never_zero and not values[:, 0].all():
            keep = values.any(axis=1)
            self._notes.count(f"{self._sensor}: dropped {{n}} row(s) of zeros", (~keep).sum())
            stamps, values = stamps[keep], values[keep]
        if self._sensor == SENSORS["acc"] and _is_held(values[:HELD_ROWS]):
            keep = np.append(True, (values[1:] != values[:-1]).any(axis=1))
            text = "dropped {n} row(s) that only repeat a slower sensor's last sample"
            self._notes.count(f"{self._sensor}: {text}", (~keep).sum())
            stamps, values = stamps[keep], values[keep]
        return stamps, values

    def _extend(self, time: Array, values: Floats) -> None:
        if len(self.time):
            time, values = np.concatenate([self.time, time]), np.concatenate([self.values, values])
        self.time, self.values = time, values

    def take(self, until: int | None, spare: int = 0) -> tuple[Array, Floats]:
        """The samples up to a stamp. With `spare`, one more to each side, which is also kept."""
        end = len(self.time) if until is None else int(self.time.searchsorted(until, "right"))
        taken = self.time[: end + spare], self.values[: end + spare]
        self.time, self.values = (
            self.time[max(end - spare, 0) :],
            self.values[max(end - spare, 0) :],
        )
        return taken


class _Pump:
    """Reads one table, a block at a time, into the lanes that it feeds."""

    def __init__(self, table: Table, lanes: list[_Lane], notes: Notes) -> None:
        self.lanes, self.share, self.done = lanes, 0.0, False
        types: dict[int, type[pl.DataType]] = {}
        for feed, timing, *_ in (lane.channel for lane in lanes):
            types |= dict.fromkeys(feed.columns, pl.Float32)
            if timing.column is not None:
                types[timing.column] = timing.kind
        self._blocks = table.blocks(types, notes)
        self._rows = 0

    def pull(self) -> None:
        block, self.share = next(self._blocks, ({}, 1.0))
        self.done = not block
        stamps: dict[int | None, Array] = {}
        count = len(next(iter(block.values()), ()))
        for lane in self.lanes:
            if self.done:
                lane.finish()
                continue
            timing = lane.channel.timing
            if timing.column not in stamps:
                if timing.column is None:
                    cells = pl.Series(np.arange(self._rows, self._rows + count))
                else:
                    cells = block[timing.column]
                stamps[timing.column] = timing.nanoseconds(cells)
            lane.add(block, stamps[timing.column])
        self._rows += count

    def catch_up(self, stamp: int | None) -> None:
        def behind(lane: _Lane) -> bool:
            return stamp is None or not (lane.silent or (len(lane.time) and lane.time[-1] >= stamp))

        while not self.done and any(map(behind, self.lanes)):
            self.pull()


def _with_gravity(acc: Sensor, gravity: Sensor) -> Sensor:
    """Android stamps the two apart, so gravity is interpolated to the acceleration's stamps."""
    if not len(gravity):
        raise FastharError("the gravity sensor has no usable samples: remove its file or columns")
    at = np.stack([np.interp(acc.time, gravity.time, axis) for axis in gravity.values.T], axis=1)
    return Sensor(acc.time, acc.values + at.astype(np.float32))


def _aligned(
    choice: Choice, notes: Notes, restarts: list[tuple[int, int]]
) -> Iterator[tuple[dict[str, tuple[Array, Floats]], float]]:
    """Every channel's samples up to the same stamp, with the share of the source read."""
    lanes = {name: _Lane(name, one, notes, restarts) for name, one in choice.channels.items()}
    leader = lanes["acc"]
    pumps = [
        _Pump(table, [lane for lane in lanes.values() if lane.channel.feed.table is table], notes)
        for table in dict.fromkeys(lane.channel.feed.table for lane in [leader, *lanes.values()])
    ]
    while len(leader.time) or not pumps[0].done:
        until = int(leader.time[-1]) if len(leader.time) else None
        if not pumps[0].done:
            pumps[0].pull()  # one block ahead, to know whether this is the last
        if until is None:
            continue
        until = None if pumps[0].done else until
        for pump in pumps:
            pump.catch_up(until)
        taken = {name: lane.take(until, spare=name == "gravity") for name, lane in lanes.items()}
        yield taken, pumps[0].share


def _count_gaps(time: Seconds, notes: Notes) -> None:
    steps = np.diff(time)
    if len(steps) and steps.max() > MAX_GAP:
        gaps = np.count_nonzero(steps > longest_step(steps))
        notes.count("accelerometer: {n} gap(s) without samples, which no window bridges", gaps)


def assemble(
    source: str, export: Export, choice: Choice, progress: Callable[[float], None] | None
) -> Iterator[Recording]:
    notes = export.notes
    restarts: list[tuple[int, int]] = []
    pauses = {round(start * 1e9): seconds for start, seconds in export.pauses.items()}
    origin, previous, started = None, 0, None
    for taken, share in _aligned(choice, notes, restarts):
        first, last = taken["acc"][0][[0, -1]].tolist()
        if origin is None:
            origin = previous = first
            started = choice.channels["acc"].timing.wall_clock(origin)
            if export.clock_zero and not started and abs(origin) < 1e17:
                waited = sum(seconds for stamp, seconds in pauses.items() if stamp <= origin)
                started = export.clock_zero + timedelta(seconds=origin / 1e9 + waited)
        sensors = {
            name: Sensor((stamps - origin) / 1e9, values)
            for name, (stamps, values) in taken.items()
        }
        if "gravity" in sensors:
            sensors["acc"] = _with_gravity(sensors["acc"], sensors.pop("gravity"))
        paused = [stamp for stamp in pauses if previous < stamp <= last]
        joins = [stamp for _, stamp in restarts if previous < stamp <= last]
        notes.count("the recording was paused {n} time(s): no window spans a pause", len(paused))
        _count_gaps(np.append((previous - origin) / 1e9, sensors["acc"].time), notes)
        breaks = sorted(paused + joins)
        yield Recording(
            **sensors,
            has_gravity=choice.has_gravity,
            breaks=tuple((stamp - origin) / 1e9 for stamp in breaks),
            pauses=tuple(pauses.get(stamp, np.nan) for stamp in breaks),
            notes=notes.texts(),
            source=source,
            format=export.format,
            started=started,
        )
        previous = last
        if progress:
            progress(share)
    if origin is None:
        label = choice.channels["acc"].feed.label
        raise FastharError(f"holds no usable samples: no row has a stamp and all of {label}")

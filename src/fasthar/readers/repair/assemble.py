"""Reading the chosen channels side by side, into chunks of a `Recording`."""

from collections.abc import Callable, Iterator

import numpy as np

from ...arrays import Array, Floats, Seconds
from ...errors import FastharError
from ...recording import MAX_GAP, SENSORS, Recording, Sensor, longest_step, sound_sensor
from ..export import Export
from ..formats.tables import Block, Table
from ..meaning.choice import Channel, Choice
from ..meaning.time.clocks import Clock
from ..notes import Notes
from ..vocabulary.moments import after
from . import rows
from .stamps import StampRepair


class _SampleQueue:
    """One channel's repaired samples, waiting to be given out."""

    def __init__(
        self, name: str, channel: Channel, notes: Notes, restarts: list[tuple[int, int]]
    ) -> None:
        self.channel, self._notes = channel, notes
        self._sensor = SENSORS.get(name, name)
        self._repair = StampRepair(self._sensor, notes, restarts)
        self.time, self.values = np.empty(0, np.int64), np.empty((0, 3), np.float32)
        self.silent = False  # whether the last block held nothing for it

    def add(self, block: Block, stamps: Array, final: bool) -> None:
        stamps, values = rows.samples(self._sensor, self.channel, block, stamps, self._notes)
        self.silent = not len(stamps)
        self._extend(*self._repair.push(stamps, values, final=final or self.silent))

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


class _TableReader:
    """Reads one table, a block at a time, into the queues that it feeds."""

    def __init__(self, table: Table, queues: list[_SampleQueue], notes: Notes) -> None:
        self.queues, self.share, self.done = queues, 0.0, False
        types: dict[int, type] = {}
        for feed, clock, *_ in (queue.channel for queue in queues):
            types |= dict.fromkeys(feed.columns, np.float32) | dict(clock.types)
        self._notes = notes
        self._blocks = table.blocks(types, notes)
        self._next = next(self._blocks, None)  # one ahead, to know which block is the last

    def pull(self) -> None:
        block, self.share = self._next or ({}, 1.0)
        stamps: dict[Clock, Array] = {}
        count = len(next(iter(block.values()), ()))
        self._next = next(self._blocks, None)
        self.done = self._next is None
        for queue in self.queues if block else []:
            clock = queue.channel.clock
            if clock not in stamps:
                stamps[clock] = clock.stamps(block, count, self._notes)
            queue.add(block, stamps[clock], final=self.done)

    def catch_up(self, stamp: int | None) -> None:
        def behind(queue: _SampleQueue) -> bool:
            return stamp is None or not (
                queue.silent or (len(queue.time) and queue.time[-1] >= stamp)
            )

        while not self.done and any(map(behind, self.queues)):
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
    queues = {
        name: _SampleQueue(name, one, notes, restarts) for name, one in choice.channels.items()
    }
    leader = queues["acc"]
    readers = [
        _TableReader(
            table, [queue for queue in queues.values() if queue.channel.feed.table is table], notes
        )
        for table in dict.fromkeys(queue.channel.feed.table for queue in [leader, *queues.values()])
    ]
    while len(leader.time) or not readers[0].done:
        if not len(leader.time):
            readers[0].pull()
            continue
        until = None if readers[0].done else int(leader.time[-1])
        for reader in readers:
            reader.catch_up(until)
        taken = {name: queue.take(until, spare=name == "gravity") for name, queue in queues.items()}
        yield taken, readers[0].share


def _seconds(stamps: Array, origin: int) -> Seconds:
    seconds = np.subtract(stamps, origin, out=np.empty(len(stamps)), casting="unsafe")
    return np.divide(seconds, 1e9, out=seconds)


def _count_gaps(time: Seconds, previous: float, notes: Notes) -> None:
    some = np.concatenate([[previous], time[::8], time[-1:]])  # a gap would show in these too
    if np.diff(some).max() > MAX_GAP:
        steps = np.diff(time, prepend=previous)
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
            if anchor := choice.channels["acc"].clock.anchor:
                waited = sum(seconds for stamp, seconds in pauses.items() if stamp <= origin)
                started = after(anchor[0], origin - anchor[1] + round(waited * 1e9))
        sensors = {
            name: sound_sensor(_seconds(stamps, origin), values)
            for name, (stamps, values) in taken.items()
        }
        if "gravity" in sensors:
            sensors["acc"] = _with_gravity(sensors["acc"], sensors.pop("gravity"))
        paused = [stamp for stamp in pauses if previous < stamp <= last]
        joins = [stamp for _, stamp in restarts if previous < stamp <= last]
        notes.count("the recording was paused {n} time(s): no window spans a pause", len(paused))
        _count_gaps(sensors["acc"].time, (previous - origin) / 1e9, notes)
        breaks = sorted(paused + joins)
        if progress:
            progress(share)
        yield Recording(
            **sensors,
            has_gravity=choice.has_gravity,
            breaks=tuple((stamp - origin) / 1e9 for stamp in breaks),
            pauses=tuple(pauses.get(stamp, np.nan) for stamp in breaks),
            notes=notes.texts(),
            source=source,
            format=choice.channels["acc"].feed.table.facts.device or export.format,
            started=started,
        )
        previous = last
    if origin is None:
        label = choice.channels["acc"].feed.label
        raise FastharError(f"holds no usable samples: no row has a stamp and all of {label}")

"""From sensors on their own stamps to gap-free stretches of evenly spaced rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..kernels import GravityFilter
from ..kernels._backends import implementation
from ..kernels._windowed import window_count
from ..recording import Samples
from .description import Pipeline
from .track import Track

BLOCK = 256  # windows at a time, which bounds the working memory
ROUNDING = 1e-7  # seconds by which a stamp may miss the row that it is on
HOLD = 60.0  # seconds for which a sensor's samples wait for the leader's


class Rows(NamedTuple):
    """Part of a segment's grid, from the start of a window: row i is at
    ``origin + (first + i) / rate``. It overlaps the part before as windows do."""

    origin: float
    first: int
    values: Floats  # (n, channels); NaN where a sensor after the first has no samples
    has_holes: bool


class Gridder:
    """Resamples incrementally, with the same result however the input is cut.

    The first sensor leads: its gaps end a segment, and each segment has its own grid, which
    starts at its first sample. Rows are given out when they complete a window, and None follows
    the last rows of a segment.

    Args:
        patience: Seconds by which a push may leave another sensor behind the leader.
    """

    def __init__(self, pipeline: Pipeline, patience: float = 0.0) -> None:
        self.pipeline, self._patience = pipeline, max(patience, pipeline.max_gap)
        self._resample = implementation("resample")
        self._tracks = {name: Track() for name in pipeline.sensors}
        self._leader, *self._followers = self._tracks.values()
        cutoff = pipeline.gravity_cutoff
        self._gravity = GravityFilter(pipeline.rate, cutoff) if cutoff else None
        self._filtered = np.empty((0, 3), np.float32)  # from the next window's first row on
        self._origin = 0.0
        self._last: float | None = None  # the leader's last stamp, while a segment is open
        self._next = 0  # the first row of the next window
        self.longest = 0.0  # the longest segment that has ended, in seconds
        self.isolated = 0  # samples with a gap on both sides
        self.slow_rate = 0.0  # in Hz, at the latest of those or the latest window that was too slow

    def push(self, samples: Samples) -> Iterator[Rows | None]:
        leader, *followers = self.pipeline.sensors
        for name in followers:
            if name in samples and len(samples[name][0]):
                self._follow(self._tracks[name], *samples[name])
        if leader not in samples or not len(samples[leader][0]):
            if self._last is not None:
                yield from self._advance(self._last, self._settled(self._last), final=False)
            return
        time, values = samples[leader]
        start, max_gap = 0, self.pipeline.max_gap
        for end in [*((time[1:] - time[:-1] > max_gap).nonzero()[0] + 1).tolist(), len(time)]:
            if self._last is not None and time.item(start) - self._last > max_gap:
                if self._last == self._origin:
                    self.isolated += 1
                    self.slow_rate = 1 / (time.item(start) - self._last)
                yield from self._end_segment()
            if self._last is None:
                self._origin, self._next = time.item(start), 0
            self._leader.extend(time[start:end], values[start:end])
            self._last = time.item(end - 1)
            yield from self._advance(self._last, self._settled(self._last), final=False)
            start = end

    def close(self) -> Iterator[Rows | None]:
        """End the segment; nothing pushed afterwards is joined to it."""
        yield from self._end_segment()
        for track in self._followers:
            track.drop(len(track))

    def sample_counts(self, starts: Seconds) -> Array:
        """The leader's samples in each window of the rows just given out. Of those from its last
        row on, only one counts, since the others need not have come yet."""
        pipeline = self.pipeline
        edges = np.array([[0], [pipeline.length - 1], [pipeline.length]]) / pipeline.rate
        first, last, end = self._leader.time.searchsorted(starts - ROUNDING + edges)
        return last - first + (end > last)

    def _follow(self, track: Track, time: Seconds, values: Floats) -> None:
        """After its clock has jumped back, a follower's later samples are void; and all of them
        are, if some of those have been used."""
        kept = int(track.time.searchsorted(time[0], "right"))
        was_in_use = kept < len(track) and self._last is not None and track.time[kept] <= self._last
        track.truncate(0 if was_in_use else kept)
        if track:
            track.forget(track.time.item(-1) - HOLD - self.pipeline.seconds)
        track.extend(time, values)

    def _end_segment(self) -> Iterator[Rows | None]:
        last, self._last = self._last, None
        if last is None:
            return
        yield from self._advance(last, last + 1e-8, final=True)
        self.longest = max(self.longest, last - self._origin)
        self._leader.drop(len(self._leader))
        for track in self._followers:
            track.forget(last)
        if self._next:
            yield None

    def _settled(self, last: float) -> float:
        """The time up to which no later sample can change a row."""
        settled, max_gap = last, self.pipeline.max_gap
        for track in self._followers:
            ahead = int(track.time.searchsorted(last, "right"))
            heard = max(track.time.item(ahead - 1), self._origin) if ahead else self._origin
            if ahead < len(track):  # the step across `last` may yet turn out to be a hole
                waits = last - heard <= max_gap < track.time.item(ahead) - heard
            else:
                waits = last - heard <= (self._patience if track else max_gap)
            settled = min(settled, heard) if waits else settled
        return settled

    def _advance(self, last: float, until: float, final: bool) -> Iterator[Rows]:
        rate, length, hop = self.pipeline.rate, self.pipeline.length, self.pipeline.hop
        points = int((until - self._origin) * rate) + 1
        while left := window_count(points - self._next, length, hop):
            count = min(left, BLOCK)
            # Training also shifts windows into the rows after a segment's last one.
            rows = points - self._next if final and left == count else (count - 1) * hop + length
            yield self._rows(rows, count * hop, last)
            self._next += count * hop
            for track in self._tracks.values():
                track.forget(self._origin + self._next / rate)

    def _rows(self, count: int, used: int, last: float) -> Rows:
        origin, first, rate = self._origin, self._next, self.pipeline.rate
        until = origin + (first + count) / rate
        values = np.empty((count, self.pipeline.channels), np.float32)
        part = np.empty((count, 3), np.float32)
        has_holes = False
        for i, track in enumerate(self._tracks.values()):
            needed, known = track.time.searchsorted((until, last + self.pipeline.max_gap), "right")
            time = track.time[: min(needed + 1, known)]
            if len(time):
                self._resample(time, track.values[: len(time)], origin, rate, first, part)
            if i:
                has_holes |= self._mark_holes(time, last, part)
            values[:, 3 * i : 3 * i + 3] = part
        if self._gravity:
            if not first:
                self._gravity.reset()
            known = self._filtered if first else self._filtered[:0]
            gravity = np.concatenate([known, self._gravity(values[len(known) :, :3])])
            values[:, -3:], self._filtered = values[:, :3] - gravity, gravity[used:]
        return Rows(origin, first, values, has_holes)

    def _mark_holes(self, time: Seconds, last: float, part: Floats) -> bool:
        """Set to NaN the rows in which a follower is silent for longer than a gap."""
        edges = np.concatenate(([-np.inf], time, [np.inf]))
        inside = np.minimum(np.maximum(edges, self._origin), last)
        holes = (inside[1:] - inside[:-1] > self.pipeline.max_gap).nonzero()[0]
        marked = False
        for hole in holes if len(time) else [0]:
            rows = np.arange(self._next, self._next + len(part))
            before, after = (edges[hole : hole + 2] - self._origin) * self.pipeline.rate
            silent = (rows > before) & (rows < after)
            part[silent] = np.nan
            marked |= bool(silent.any())
        return marked

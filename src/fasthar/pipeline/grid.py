"""From sensors on their own stamps to gap-free stretches of evenly spaced rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..kernels._backends import implementation
from ..kernels._windowed import window_count
from ..recording import Samples
from .backlog import Backlog
from .description import Pipeline

BLOCK = 256  # windows' worth of rows at a time, which bounds the working memory


class Rows(NamedTuple):
    """Part of a segment's grid: row i is at ``origin + (first + i) / rate``."""

    origin: float
    first: int
    values: Floats  # (n, channels); NaN where a sensor after the first has no samples
    has_holes: bool


class _Track:
    def __init__(self) -> None:
        self.time, self.values = Backlog(np.float64), Backlog(np.float32, 3)

    def extend(self, time: Seconds, values: Floats) -> None:
        self.time.extend(time)
        self.values.extend(values)

    def drop(self, count: int) -> None:
        self.time.drop(count)
        self.values.drop(count)

    def forget(self, before: float) -> None:
        """Drop what interpolation at `before` and later will not need."""
        self.drop(max(int(self.time.rows.searchsorted(before)) - 2, 0))


class Gridder:
    """Resamples incrementally, with the same result however the input is cut.

    The first sensor leads: its gaps end a segment, and each segment has its own grid, which
    starts at its first sample. Rows are given out when they complete a window, and None follows
    the last rows of a segment. A push must bring every sensor up to the leader's last stamp.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        self._resample = implementation("resample")
        self._tracks = {name: _Track() for name in pipeline.sensors}
        self._leader, *self._followers = self._tracks.values()
        self._origin = 0.0
        self._last: float | None = None  # the leader's last stamp, while a segment is open
        self._done = 0  # rows of this segment that were given out
        self.longest = 0.0  # the longest segment that has ended, in seconds

    def push(self, samples: Samples) -> Iterator[Rows | None]:
        leader, *followers = self.pipeline.sensors
        for name in followers:
            if name in samples:
                self._tracks[name].extend(*samples[name])
        if leader not in samples or not len(samples[leader][0]):
            return
        time, values = samples[leader]
        start, max_gap = 0, self.pipeline.max_gap
        for end in [*((time[1:] - time[:-1] > max_gap).nonzero()[0] + 1).tolist(), len(time)]:
            if self._last is not None and time.item(start) - self._last > max_gap:
                yield from self._end_segment()
            if self._last is None:
                self._origin, self._done = time.item(start), 0
            self._leader.extend(time[start:end], values[start:end])
            self._last = time.item(end - 1)
            yield from self._advance(self._last, self._settled(self._last), final=False)
            start = end

    def close(self) -> Iterator[Rows | None]:
        """End the segment; nothing pushed afterwards is joined to it."""
        yield from self._end_segment()
        for track in self._followers:
            track.drop(len(track.time))

    def sample_counts(self, starts: Seconds) -> Array:
        """The leader's samples in each window that ends in the rows just given out."""
        time = self._leader.time.rows
        return time.searchsorted(starts + self.pipeline.seconds) - time.searchsorted(starts)

    def _end_segment(self) -> Iterator[Rows | None]:
        last, self._last = self._last, None
        if last is None:
            return
        yield from self._advance(last, last + 1e-8, final=True)
        self.longest = max(self.longest, last - self._origin)
        self._leader.drop(len(self._leader.time))
        for track in self._followers:
            track.forget(last)
        if self._done:
            yield None

    def _settled(self, last: float) -> float:
        """The time up to which no later sample can change a row."""
        settled = last
        for track in self._followers:
            heard = max(track.time.rows.item(-1), self._origin) if track.time else self._origin
            if last - heard <= self.pipeline.max_gap:
                settled = min(settled, heard)
        return settled

    def _advance(self, last: float, until: float, final: bool) -> Iterator[Rows]:
        rate, length, hop = self.pipeline.rate, self.pipeline.length, self.pipeline.hop
        points = int((until - self._origin) * rate) + 1
        if points < length:
            return
        if not final:
            points = (window_count(points, length, hop) - 1) * hop + length
        while self._done < points:
            count = min(points - self._done, BLOCK * hop)
            yield self._rows(count, last)
            self._done += count
            for track in self._tracks.values():
                track.forget(self._origin + (self._done - length) / rate)

    def _rows(self, count: int, last: float) -> Rows:
        origin, first, rate = self._origin, self._done, self.pipeline.rate
        until = origin + (first + count) / rate
        values = np.empty((count, 3 * len(self._tracks)), np.float32)
        part = np.empty((count, 3), np.float32)
        has_holes = False
        for i, track in enumerate(self._tracks.values()):
            time = track.time.rows
            needed, known = time.searchsorted((until, last + self.pipeline.max_gap), "right")
            time = time[: min(needed + 1, known)]
            if len(time):
                self._resample(time, track.values.rows[: len(time)], origin, rate, first, part)
            if i:
                has_holes |= self._mark_holes(time, last, part)
            values[:, 3 * i : 3 * i + 3] = part
        return Rows(origin, first, values, has_holes)

    def _mark_holes(self, time: Seconds, last: float, part: Floats) -> bool:
        """Set to NaN the rows in which a follower is silent for longer than a gap."""
        if not len(time):
            part[:] = np.nan
            return True
        origin, rate = self._origin, self.pipeline.rate
        edges = np.concatenate(([-np.inf], time, [np.inf]))
        inside = np.minimum(np.maximum(edges, origin), last)
        holes = (inside[1:] - inside[:-1] > self.pipeline.max_gap).nonzero()[0]
        marked = False
        for hole in holes:
            rows = np.arange(self._done, self._done + len(part))
            before, after = (edges[hole : hole + 2] - origin) * rate
            silent = (rows > before) & (rows < after)
            part[silent] = np.nan
            marked |= bool(silent.any())
        return marked

"""Repairing a sensor's stamps, a block at a time."""

from itertools import pairwise
from typing import SupportsInt

import numpy as np

from ...arrays import Array, Floats
from ...errors import FastharError
from ...recording import quantile
from ..meaning.time.bursts import burst_limit
from ..notes import Notes

SECOND = 10**9
STRAY_ROWS = 3  # a run of this many rows or fewer, cut off by jumps, is not part of the recording
BATCHED = 0.2  # with a larger share of repeated stamps, they mark batches
FEW = 20  # rows


def _burst_limit(time: Array, values: Floats) -> float:
    """Bursts are the link's, not the sensor's, if values change as much within as between them."""
    steps = np.diff(time)
    limit = burst_limit(steps) if len(steps) and steps.min() >= 0 else 0.0
    if not limit or quantile(steps[steps > limit]) > 2.5 * SECOND:
        return 0.0
    changes = np.abs(np.diff(values, axis=0)).sum(axis=1)
    within, between = (quantile(changes[rows]) for rows in (steps <= limit, steps > limit))
    return limit if within >= between / 2 else 0.0


class StampRepair:
    """Takes stamps as written, and gives them out strictly increasing.

    Args:
        restarts: Shared by a recording's sensors, so that they stay aligned: for each restart of
            the clock, the shift that makes time run on, and the shifted stamp of the join.
    """

    def __init__(self, sensor: str, notes: Notes, restarts: list[tuple[int, int]]) -> None:
        self._sensor, self._notes, self._restarts = sensor, notes, restarts
        self._time, self._values = np.empty(0, np.int64), np.empty((0, 3), np.float32)
        self._step = 0  # the usual one between different stamps
        self._burst: float | None = None  # the longest step within one, if stamps come in bursts
        self._received: tuple[int, int] | None = None  # the last such stamp, and its burst's first
        self._pace = 0.0  # of the samples in the last batches
        self._restarted = 0
        self._shift = 0
        self._last: int | None = None  # given out

    def _count(self, text: str, number: SupportsInt) -> None:
        self._notes.count(f"{self._sensor}: {text}", number)

    def push(self, time: Array, values: Floats, final: bool) -> tuple[Array, Floats]:
        """Unless `final`, the latest rows are held back: the next may belong among them."""
        if self._burst is None and len(time):
            self._burst = _burst_limit(time[:4096], values[:4096])
        if self._burst and len(time):
            time = self._batched(time, self._burst)
        time = np.concatenate([self._time, time + self._shift if self._shift else time])
        values = np.concatenate([self._values, values])
        steps = np.diff(time)
        if not self._step and steps.any():
            self._learn(steps[:4096])
        jump = max(SECOND, 10 * self._step)
        tail = len(time)
        least = steps.min(initial=1)
        if least < 0 or steps.max(initial=0) > jump:
            time, values, tail = self._mend_jumps(time, values, jump, final)
            time[:tail], values[:tail] = self._sorted(time[:tail], values[:tail])
        ready = tail if final or not tail else int(time[:tail].searchsorted(time[tail - 1] - jump))
        if ready and not final and time[0] == time[ready - 1]:
            ready = 0  # one stamp alone does not show whether its rows are a batch
        self._time, self._values = time[ready:].copy(), values[ready:].copy()
        following = int(time[ready]) if ready < len(time) else None
        time, values = self._timely(time[:ready], values[:ready])
        if least <= 0:
            time, values = self._distinct(time, values, following)
        if len(time):
            self._last = int(time[-1])
        return time, values

    def _batched(self, time: Array, limit: float) -> Array:
        """Every row under the first stamp of its burst, to be spread out like any batch."""
        last, first = self._received or (int(time[0]), int(time[0]))
        steps = np.diff(time, prepend=last)
        starts = np.where((steps < 0) | (steps > limit), np.arange(len(time)), -1)
        batched = np.append(time, first)[np.maximum.accumulate(starts)]
        self._received = int(time[-1]), int(batched[-1])
        return batched

    def _learn(self, steps: Array) -> None:
        moves = steps[steps != 0]
        if len(moves) >= 20 and np.mean(moves < 0) > 0.4:
            raise FastharError("its rows run backwards in time, or are shuffled: sort them by time")
        self._step = int(quantile(np.abs(moves))) if len(moves) else 0

    def _mend_jumps(
        self, time: Array, values: Floats, jump: int, final: bool
    ) -> tuple[Array, Floats, int]:
        """Drop strays and undo restarts. Also returns where an undecided last run starts."""
        runs = list(pairwise([0, *(np.flatnonzero(np.abs(np.diff(time)) > jump) + 1), len(time)]))
        keep = np.ones(len(time), bool)
        any_long = self._last is not None or any(b - a > STRAY_ROWS for a, b in runs)
        latest, undecided = self._last, 0
        for start, end in runs:
            # Only a run's last rows are held back, so a short one at the front may be a long one.
            continues = start == 0 and self._last is not None and abs(time[0] - self._last) <= jump
            if end - start <= STRAY_ROWS and not continues:
                if end == len(time) and not final:
                    undecided = end - start
                    break
                if any_long:
                    keep[start:end] = False
                    continue
            if latest is not None and time[start] < latest - jump:
                time[start:] += self._restart(int(time[start]), latest)
            latest = int(time[start:end].max())
        self._count("dropped {n} stale or stray row(s), far in time from the rest", (~keep).sum())
        time, values = time[keep], values[keep]
        return time, values, len(time) - undecided

    def _restart(self, stamp: int, latest: int) -> int:
        """The further shift that puts a restarted clock after `latest`."""
        if self._restarted == len(self._restarts):
            join = latest + max(self._step, 1)
            self._restarts.append((self._shift + join - stamp, join))
            self._notes.count("the clock restarts {n} time(s): each part follows the last", 1)
        change = self._restarts[self._restarted][0] - self._shift
        if stamp + change < latest - SECOND:  # this sensor's restart is not the others'
            change = latest + max(self._step, 1) - stamp
        self._restarted += 1
        self._shift += change
        if abs(self._shift) > 1 << 61:
            raise FastharError("its stamps jump about by decades: the time column is damaged")
        return change

    def _sorted(self, time: Array, values: Floats) -> tuple[Array, Floats]:
        self._count("sorted {n} backward step(s) in time", np.count_nonzero(np.diff(time) < 0))
        order = np.argsort(time, kind="stable")
        if len(time) > 100 and quantile(np.abs(np.diff(order))) > 4 and quantile(np.diff(time)) > 0:
            raise FastharError(
                "its time column starts over again and again, as a fraction of a second does: "
                "name another with --columns, or give --rate"
            )
        return time[order], values[order]

    def _timely(self, time: Array, values: Floats) -> tuple[Array, Floats]:
        if len(time) and self._last is not None and time[0] <= self._last:
            late = int(time.searchsorted(self._last, "right"))
            self._count("dropped {n} row(s) that came too late to sort", late)
            time, values = time[late:], values[late:]
        return time, values

    def _distinct(self, time: Array, values: Floats, following: int | None) -> tuple[Array, Floats]:
        repeats = time[1:] == time[:-1]
        count = int(np.count_nonzero(repeats))
        if not count:
            return time, values
        firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
        # A logger that rewrites an old sample repeats its values too; a batch does not.
        changes = (values[1:] != values[:-1]).any(axis=1)
        if len(time) < FEW and self._last is not None:  # too few to judge: as the rows before
            are_batches = bool(self._pace)
        else:
            are_batches = BATCHED * len(time) < count < len(repeats) and bool(
                changes[repeats].mean() >= changes[~repeats].mean() / 2
            )
        if are_batches or (count == len(repeats) and self._pace):
            self._count("spread {n} sample(s) that were stamped in batches", count)
            if len(firsts) > 1:
                self._pace = quantile(np.diff(time[firsts]) / np.diff(firsts))
            return self._spread(time, firsts, following, self._pace), values
        if changes[repeats].mean() > 0.9 and self._is_truncated(time, count):
            self._count("spread {n} sample(s) whose stamps were cut to the same step", count)
            return self._spread(time, firsts, following, self._step), values
        self._count("dropped {n} row(s) that repeat a stamp, keeping the first of each", count)
        return time[firsts], values[firsts]

    def _is_truncated(self, time: Array, repeats: int) -> bool:
        """Stamps that are cut to about one step repeat here, and skip a step there."""
        steps = np.diff(time) / max(self._step, 1)
        is_on_grid = np.mean(np.abs(steps - np.rint(steps)) < 0.01) > 0.98
        return bool(is_on_grid and np.count_nonzero(np.rint(steps) == 2) >= repeats / 2)

    def _spread(self, time: Array, firsts: Array, following: int | None, usual: float) -> Array:
        """Each batch evenly up to the next one, or at the usual pace where a gap follows."""
        sizes = np.diff(firsts, append=len(time))
        spans = np.diff(time[firsts], append=following or time[-1] + (1 << 50))
        pace = np.where(spans / sizes > 3 * usual, usual, spans / sizes)
        if following is None:
            pace[-1] = usual
        if usual > SECOND or quantile(sizes) > 2500:
            raise FastharError("its stamps are too coarse to place the samples: give --rate")
        place = np.arange(len(time)) - np.repeat(firsts, sizes)
        return time + (place * np.repeat(pace, sizes)).astype(np.int64)

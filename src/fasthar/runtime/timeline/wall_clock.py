"""From a timeline's seconds to the time of day, and the periods of a calendar."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import count

import numpy as np

from ...arrays import Array, Seconds
from ...errors import FastharError
from .intensity import EPOCH

DAY = 86_400
UNITS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
MOST_PERIODS = 2_000_000
Zone = str | tzinfo | None


def period_seconds(period: str) -> int:
    found = re.fullmatch(r"(\d{1,6}) ?([a-z]+)", period) if isinstance(period, str) else None
    seconds = int(found[1]) * UNITS.get(found[2], 0) if found else 0
    if not seconds or seconds % EPOCH or (DAY % seconds and seconds % DAY):
        raise FastharError(
            f"{period!r} is not a period: give whole days, or a multiple of {EPOCH} s that divides "
            "a day, such as 30s, 1m, 15m, 1h, 1d or 1w"
        )
    return seconds


def zone_named(zone: Zone) -> tzinfo | None:
    if zone is None or isinstance(zone, tzinfo):
        return zone
    from zoneinfo import ZoneInfo

    try:
        is_offset = zone[:1] in ("+", "-")
        return datetime.strptime(zone, "%z").tzinfo if is_offset else ZoneInfo(zone)
    except (KeyError, OSError, TypeError, ValueError):
        raise FastharError(
            f"{zone!r} is not a time zone: give one such as Europe/Berlin, UTC or +05:30"
        ) from None


class WallClock:
    """A file that tells the time without a zone is taken to have started in `zone`.

    Attributes:
        started: Time zero, in that zone or else the file's own; None if the file has no clock.
    """

    def __init__(
        self, started: datetime | None, pauses: Sequence[tuple[float, float]], zone: Zone = None
    ) -> None:
        zone = zone_named(zone)
        if started and zone:
            started = started.astimezone(zone) if started.tzinfo else started.replace(tzinfo=zone)
        self.started = started
        # Arithmetic on a zoned time follows the clock's face, so it is done in UTC.
        self._zero = (
            started.astimezone(UTC) if started and started.tzinfo else started or datetime.min
        )
        self._breaks, hidden = np.reshape(pauses, (-1, 2)).T
        self._skipped = np.cumsum([0, *hidden])

    @property
    def is_whole(self) -> bool:
        """Whether it tells the time throughout, which it does not after its clock has restarted."""
        return self.started is not None and bool(np.isfinite(self._skipped).all())

    @property
    def zone_label(self) -> str:
        """The zone's name in brackets, if there is one."""
        name = self.started and (getattr(self.started.tzinfo, "key", None) or self.started.tzname())
        return f"({name})" if name else ""

    def skipped(self, seconds: Seconds) -> Seconds:
        """The wall-clock seconds that pauses have hidden by then; NaN where that is not known."""
        return self._skipped[self._breaks.searchsorted(seconds, "right")]

    def stamps(self, elapsed: Seconds) -> Array:
        """Wall-clock seconds from the start as datetime64: in UTC, if there is a zone."""
        since = np.rint(elapsed * 1e6).astype("timedelta64[us]")
        return np.datetime64(self._zero.replace(tzinfo=None), "us") + since

    def local(self, elapsed: float) -> datetime | None:
        """To the nearest millisecond."""
        if not self.started or elapsed != elapsed:
            return None
        moment, zone = self._zero + timedelta(seconds=elapsed + 5e-4), self.started.tzinfo
        moment -= timedelta(microseconds=moment.microsecond % 1000)
        return moment.astimezone(zone) if zone else moment

    def edges(self, period: int, first: float, last: float) -> Seconds:
        """The wall-clock seconds from the start at which periods begin, from the one that holds
        `first` to the one after `last`. Without a whole clock, they count from the start."""
        if (last - first) / period > MOST_PERIODS:
            raise FastharError(
                f"the recording spans over {MOST_PERIODS:,} periods: take longer ones"
            )
        if not self.is_whole:
            return period * np.arange(
                first // period, max(-(-last // period), first // period + 1) + 1.0
            )
        days = []
        for edges in self._days(period, first):
            days.append(edges)
            if len(days) > 1 and edges[0] >= last:
                break
        edges = np.sort(np.concatenate(days))
        edges = edges[np.append(True, np.diff(edges) > 1e-3)]
        return edges[edges.searchsorted(first, "right") - 1 : edges.searchsorted(last) + 1]

    def _days(self, period: int, first: float) -> Iterator[Seconds]:
        """Each day's edges: the moments at which its clock shows a multiple of the period."""
        today = self.local(first - 5e-4) or self._zero
        marks = np.arange(0, DAY, period, dtype=np.float64)
        for day in count(0, max(period // DAY, 1)):
            midnight = datetime.combine(today.date() + timedelta(day), time(), today.tzinfo)
            if len({(midnight + timedelta(days)).utcoffset() for days in (-1, 1)}) == 1:
                yield np.add(marks, (midnight - self._zero).total_seconds())
                continue
            shown = [midnight + timedelta(seconds=mark) for mark in marks.tolist()]
            early, late = (
                np.array(
                    [
                        (one.replace(fold=fold).astimezone(UTC) - self._zero).total_seconds()
                        for one in shown
                    ]
                )
                for fold in (0, 1)
            )
            # In the hour that comes twice, periods of up to an hour come twice too.
            yield np.append(early, late[late > early]) if period <= 3600 else early

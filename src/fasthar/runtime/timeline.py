"""Predictions, and their merging into bouts."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import require

if TYPE_CHECKING:
    import pandas
    import polars

JOINER = ";"  # between the labels of a model that gives several at once


@dataclass(slots=True)
class Prediction:
    """One activity over a stretch of time: a window, or a bout.

    Attributes:
        start, end: Seconds from the first accelerometer sample.
        activity: One of the model's classes, or "unknown". Where several can hold at once, those
            that do, joined by semicolons.
        confidence: The probability of the likeliest class, or the mean of those that hold.
        probabilities: That of every class, in the order of the timeline's or stream's `classes`.
    """

    start: float
    end: float
    activity: str
    confidence: float
    probabilities: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Timeline:
    """The result of classifying a recording.

    Attributes:
        windows: One prediction for each window, in order. Neighbours overlap.
        classes: The model's classes.
        notes: What was assumed, repaired or left out.
        source: The name of the file.
        started: The wall-clock time of time zero, where the source says; with a zone if it does.
        multi_label: Whether several classes can hold at once.
    """

    windows: list[Prediction]
    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    source: str = "recording"
    started: datetime | None = None
    multi_label: bool = False
    _run_starts: frozenset[int] = frozenset()  # the windows that follow a gap or a break
    _pauses: tuple[tuple[float, float], ...] = ()  # each break, and the seconds that it hides

    def __repr__(self) -> str:
        totals = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in self.totals.items())
        return f"Timeline({self.source!r}, {len(self.windows)} windows: {totals})"

    @cached_property
    def bouts(self) -> list[Prediction]:
        """Runs of one activity, with their mean confidence. A gap always ends a bout; otherwise
        neighbours meet in the middle of their windows' overlap."""
        windows = self.windows
        if not windows:
            return []
        changes = [
            i
            for i, (before, window) in enumerate(pairwise(windows), 1)
            if window.activity != before.activity or i in self._run_starts
        ]
        bouts: list[Prediction] = []
        for first, after in pairwise([0, *changes, len(windows)]):
            run = windows[first:after]
            start = run[0].start
            if bouts and bouts[-1].end > start:
                bouts[-1].end = start = (bouts[-1].end + start) / 2
            confidence = sum(window.confidence for window in run) / len(run)
            mean = np.mean([window.probabilities for window in run], axis=0).tolist()
            bouts.append(Prediction(start, run[-1].end, run[0].activity, confidence, tuple(mean)))
        return bouts

    @property
    def totals(self) -> dict[str, float]:
        """Seconds spent in each activity, the main one first."""
        seconds: defaultdict[str, float] = defaultdict(float)
        for bout in self.bouts:
            for label in bout.activity.split(JOINER) if self.multi_label else [bout.activity]:
                seconds[label] += bout.end - bout.start
        return dict(sorted(seconds.items(), key=lambda item: -item[1]))

    def _columns(self, windows: bool) -> dict[str, Any]:
        listed = self.windows if windows else self.bouts
        names = ("start", "end", "activity", "confidence")
        columns: dict[str, Any] = {name: [getattr(one, name) for one in listed] for name in names}
        if self.started:
            breaks, hidden = np.reshape(self._pauses, (-1, 2)).T
            skipped = np.cumsum([0, *hidden])[breaks.searchsorted(columns["start"], "right")]
            zero = self.started.astimezone(UTC) if self.started.tzinfo else self.started
            for name in ("start", "end"):
                since = np.rint((columns[name] + skipped) * 1e6).astype("timedelta64[us]")
                columns[f"{name}_time"] = np.datetime64(zero.replace(tzinfo=None), "us") + since
        return columns

    def _zoned_columns(self) -> tuple[str, ...]:
        return ("start_time", "end_time") if self.started and self.started.tzinfo else ()

    def to_polars(self, *, windows: bool = False) -> "polars.DataFrame":
        """The bouts or the windows: start, end, activity and confidence.

        Where the file tells the wall-clock time, start_time and end_time follow: in UTC if it
        gives a zone, and null after its clock has restarted.
        """
        import polars

        zoned = polars.col(self._zoned_columns()).dt.replace_time_zone("UTC")
        return polars.DataFrame(self._columns(windows)).with_columns(zoned)

    def to_pandas(self, *, windows: bool = False) -> "pandas.DataFrame":
        """As `to_polars`."""
        require("pandas", "pandas")
        import pandas

        frame = pandas.DataFrame(self._columns(windows))
        return frame.assign(**{c: frame[c].dt.tz_localize("UTC") for c in self._zoned_columns()})

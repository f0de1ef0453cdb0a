"""The result of classifying a recording."""

from collections import Counter
from copy import copy
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import require
from .metadata import Metadata
from .predictions import JOINER, Prediction, Predictions

if TYPE_CHECKING:
    import pandas
    import polars


class _ListOnUse:
    """A field that is given a list or arrays, and gives a list."""

    def __get__(self, timeline: "Timeline | None", owner: type) -> list[Prediction]:
        if timeline is None:
            raise AttributeError("windows")  # which tells `dataclass` that there is no default
        held = vars(timeline)
        if isinstance(held["windows"], Predictions):
            held["windows"] = held["windows"].to_list()
        return held["windows"]

    def __set__(self, timeline: "Timeline", windows: list[Prediction] | Predictions) -> None:
        vars(timeline)["windows"] = windows


@dataclass(frozen=True)
class Timeline:
    """The result of classifying a recording.

    It is held as arrays. The lists `windows` and `bouts` are made on first use, and take ten times
    the memory; `totals` and the frames do not need them.

    Attributes:
        windows: One prediction for each window, in order. Neighbours overlap.
        classes: The model's classes.
        notes: What was assumed, repaired or left out.
        source: The name of the file.
        started: The wall-clock time of time zero, where the source says; with a zone if it does.
        multi_label: Whether several classes can hold at once.
    """

    windows: _ListOnUse = _ListOnUse()
    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    source: str = "recording"
    started: datetime | None = None
    multi_label: bool = False
    _run_starts: frozenset[int] = frozenset()  # the windows that follow a gap or a break
    _pauses: tuple[tuple[float, float], ...] = ()  # each break, and the seconds that it hides

    def __repr__(self) -> str:
        totals = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in self.totals.items())
        return f"Timeline({self.source!r}, {len(vars(self)['windows'])} windows: {totals})"

    @cached_property
    def bouts(self) -> list[Prediction]:
        """Runs of one activity, with their mean confidence. A gap always ends a bout; otherwise
        neighbours meet in the middle of their windows' overlap."""
        return as_arrays(self, windows=False).to_list()

    @property
    def totals(self) -> dict[str, float]:
        """Seconds spent in each activity, the main one first."""
        bouts, seconds = as_arrays(self, windows=False), Counter[str]()
        spent = np.bincount(bouts.activity, bouts.end - bouts.start).tolist()
        for code in dict.fromkeys(bouts.activity.tolist()):
            name = bouts.names[code]
            for label in name.split(JOINER) if self.multi_label else [name]:
                seconds[label] += spent[code]
        return dict(seconds.most_common())

    def _columns(self, windows: bool) -> dict[str, Any]:
        rows = as_arrays(self, windows)
        columns: dict[str, Any] = {
            "start": rows.start.copy(),
            "end": rows.end.copy(),
            "activity": rows.labels.tolist(),
            "confidence": rows.confidence.astype(float),
        }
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


def timeline_of(windows: Predictions, about: Metadata, **fields: Any) -> Timeline:
    run_starts = frozenset(np.flatnonzero(windows.follows_gap).tolist())
    return Timeline(
        windows, about.classes, multi_label=about.multi_label, _run_starts=run_starts, **fields
    )


def as_arrays(timeline: Timeline, windows: bool) -> Predictions:
    """The windows or the bouts. A list that has been made may have been edited, so it decides."""
    held = vars(timeline)
    if not windows and "bouts" in held:
        return Predictions.from_list(held["bouts"], np.zeros(len(held["bouts"]), bool))
    rows = held["windows"]
    if not isinstance(rows, Predictions):
        follows_gap = np.isin(np.arange(len(rows)), list(timeline._run_starts))
        rows = Predictions.from_list(rows, follows_gap)
    return rows if windows else rows.bouts()


def renamed(timeline: Timeline, source: str) -> Timeline:
    """As `dataclasses.replace`, which would make the list of windows."""
    result = copy(timeline)
    vars(result)["source"] = source
    return result

"""The result of classifying a recording."""

from collections import Counter
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ...arrays import Array, Seconds
from ...errors import require
from ..metadata import Metadata
from ..predictions import JOINER, Prediction, Predictions
from .intensity import Intensity
from .summary import Periods, covered, summarise
from .wall_clock import WallClock, Zone, period_seconds

if TYPE_CHECKING:
    import pandas
    import polars

TIMES = ("start_time", "end_time")


class _ListOnUse:
    """A field that is given a list or arrays, and gives a list."""

    def __get__(self, timeline: "Timeline | None", owner: type) -> Any:
        if timeline is None:
            return self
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
    the memory; `totals`, `summary` and the frames do not need them.

    Attributes:
        windows: One prediction for each window, in order. Neighbours overlap.
        classes: The model's classes.
        notes: What was assumed, repaired or left out.
        source: The name of the file.
        started: The wall-clock time of time zero, where the source says; with a zone if it does.
        multi_label: Whether several classes can hold at once.
        steps: (n,) float64: the time of each step, on the clock of `start` and `end`.
    """

    windows: list[Prediction]
    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    source: str = "recording"
    started: datetime | None = None
    multi_label: bool = False
    _run_starts: frozenset[int] = frozenset()  # the windows that follow a gap or a break
    _pauses: tuple[tuple[float, float], ...] = ()  # each break, and the seconds that it hides
    steps: Seconds = field(default_factory=lambda: np.empty(0), compare=False, kw_only=True)
    _intensity: Intensity | None = field(default=None, compare=False, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"steps": np.empty(0)} | state)  # which older pickles lack

    def __repr__(self) -> str:
        totals = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in self.totals.items())
        return f"Timeline({self.source!r}, {len(vars(self)['windows'])} windows: {totals})"

    @cached_property
    def bouts(self) -> list[Prediction]:
        """Runs of one activity, with their mean confidence, steps and cadence. A gap always ends a
        bout; otherwise neighbours meet in the middle of their windows' overlap."""
        rows = as_arrays(self, windows=False)
        bouts = rows.to_list()
        for bout, count in zip(bouts, _steps_in(self, rows).tolist(), strict=True):
            bout.steps = count
        return bouts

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

    def summary(self, period: str, *, timezone: Zone = None) -> "polars.DataFrame":
        """What each period came to: a row for each, from the first sample's to the last one's.

        Its columns are start and end, in wall-clock seconds from the first sample; start_time and
        end_time, if the file tells the time throughout; ACTIVITY_seconds for each class; steps;
        enmo_mg, the mean ENMO; not_worn_seconds, which are among the activities' seconds; and
        not_recorded_seconds, which are the rest of the period.

        Args:
            period: Such as "1m", "15m", "1h" or "1d". Periods follow the wall clock, so a day may
                have 23 or 25 hours. Without one they count from the first sample.
            timezone: Such as "Europe/Berlin" or "+05:30"; by default the file's own.
        """
        import polars

        clock = clock_of(self, timezone)
        edges, figures = periods(self, period, clock)
        columns = {"start": edges[:-1], "end": edges[1:]}
        if not clock.is_whole:
            return polars.DataFrame(columns | figures, nan_to_null=True)
        columns |= {f"{name}_time": clock.stamps(seconds) for name, seconds in columns.items()}
        frame = polars.DataFrame(columns | figures, nan_to_null=True)
        if not (zone := clock.started and clock.started.tzinfo):
            return frame
        # polars knows zones by name, so a mere offset is shown in UTC.
        times = polars.col(TIMES).dt.replace_time_zone("UTC")
        return frame.with_columns(times.dt.convert_time_zone(getattr(zone, "key", None) or "UTC"))

    def _columns(self, windows: bool, steps: bool) -> dict[str, Any]:
        clock = clock_of(self)
        found = columns_of(self, windows, steps, clock if self.started else None)
        times = {name: clock.stamps(found[name]) for name in TIMES if name in found}
        copies = {name: found[name].astype(float) for name in ("start", "end", "confidence")}
        return found | times | copies | {"activity": found["activity"].tolist()}

    def _zoned_columns(self) -> tuple[str, ...]:
        return TIMES if self.started and self.started.tzinfo else ()

    def to_polars(self, *, windows: bool = False, steps: bool = False) -> "polars.DataFrame":
        """The bouts or the windows: start, end, activity and confidence.

        Where the file tells the wall-clock time, start_time and end_time follow: in UTC if it
        gives a zone, and null after its clock has restarted. With `steps`, so do steps and cadence.
        """
        import polars

        zoned = polars.col(self._zoned_columns()).dt.replace_time_zone("UTC")
        return polars.DataFrame(self._columns(windows, steps)).with_columns(zoned)

    def to_pandas(self, *, windows: bool = False, steps: bool = False) -> "pandas.DataFrame":
        """As `to_polars`."""
        require("pandas", "pandas")
        import pandas

        frame = pandas.DataFrame(self._columns(windows, steps))
        return frame.assign(**{c: frame[c].dt.tz_localize("UTC") for c in self._zoned_columns()})


Timeline.windows = _ListOnUse()  # type: ignore[assignment]


def timeline_of(windows: Predictions, about: Metadata, **fields: Any) -> Timeline:
    run_starts = frozenset(np.flatnonzero(windows.follows_gap).tolist())
    return Timeline(
        cast(Any, windows),
        about.classes,
        multi_label=about.multi_label,
        _run_starts=run_starts,
        **fields,
    )


def with_fields(timeline: Timeline, **changes: Any) -> Timeline:
    """As `dataclasses.replace`, which would make the list of windows."""
    result = copy(timeline)
    vars(result).update(changes)
    return result


def as_arrays(timeline: Timeline, windows: bool) -> Predictions:
    """The windows or the bouts. A list that has been made may have been edited, so it decides."""
    held = vars(timeline)
    if not windows and "bouts" in held:
        return Predictions.from_list(held["bouts"], np.zeros(len(held["bouts"]), bool))
    rows = held["windows"]
    if not isinstance(rows, Predictions):
        follows_gap = np.isin(np.arange(len(rows)), list(timeline._run_starts))
        rows = Predictions.from_list(rows, follows_gap)
    return rows if windows else rows.bouts


def _steps_in(timeline: Timeline, rows: Predictions) -> Array:
    return timeline.steps.searchsorted(rows.end) - timeline.steps.searchsorted(rows.start)


def columns_of(
    timeline: Timeline, windows: bool, steps: bool, clock: WallClock | None
) -> dict[str, Array]:
    """The bouts or the windows. The columns TIMES hold wall-clock seconds from the first sample."""
    rows = as_arrays(timeline, windows)
    start, end = rows.start, rows.end
    columns = {"start": start, "end": end, "activity": rows.labels, "confidence": rows.confidence}
    if clock:
        skipped = clock.skipped(start)
        columns |= {"start_time": start + skipped, "end_time": end + skipped}
    if steps:
        count = _steps_in(timeline, rows)
        columns |= {"steps": count, "cadence": 60 * count / np.maximum(end - start, 1e-9)}
    return columns


def clock_of(timeline: Timeline, zone: Zone = None) -> WallClock:
    return WallClock(timeline.started, timeline._pauses, zone)


def periods(timeline: Timeline, period: str, clock: WallClock) -> Periods:
    bouts, seconds = as_arrays(timeline, windows=False), period_seconds(period)
    about = timeline.classes, timeline.multi_label
    return summarise(bouts, *about, timeline.steps, timeline._intensity, clock, seconds)


def wear(timeline: Timeline) -> tuple[float, float]:
    """The classified seconds in which the sensor was worn, and those in which it was not."""
    bouts, found = as_arrays(timeline, windows=False), timeline._intensity
    edges = found.not_worn.ravel() if found else np.empty(0)
    unworn = float(covered(bouts.start, bouts.end, edges)[::2].sum()) if len(edges) else 0.0
    return max(float((bouts.end - bouts.start).sum()) - unworn, 0.0), unworn

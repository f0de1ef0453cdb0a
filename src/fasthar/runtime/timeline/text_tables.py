"""Timelines as tables for people."""

from datetime import timedelta

import numpy as np

from ...arrays import Array
from ...text import clock, table
from . import Timeline, as_arrays, wear
from .wall_clock import DAY, WallClock

MOST_BOUTS = 100
# For a recording of over so many seconds, the period of a line.
PERIODS = ((2 * DAY, "1d"), (2 * 3600, "1h"))


def period_for(timeline: Timeline) -> str | None:
    """None if the bouts can be taken in at a glance."""
    bouts = as_arrays(timeline, windows=False)
    span = bouts.end.max(initial=0)
    short = "5m" if len(bouts) > MOST_BOUTS else None
    return next((period for seconds, period in PERIODS if span > seconds), short)


def _time(wall: WallClock, elapsed: float, pattern: str = "%Y-%m-%d %H:%M:%S") -> str:
    local = wall.local(elapsed)
    return local.strftime(pattern) if local else ""


def predictions(columns: dict[str, Array], wall: WallClock) -> str:
    found = {name: column.tolist() for name, column in columns.items()}
    cells = {
        ">start": map(clock, found["start"]),
        ">end": map(clock, found["end"]),
        "activity": found["activity"],
        ">confidence": (f"{value:.2f}" for value in found["confidence"]),
    }
    if "start_time" in found:
        cells[f"from {wall.zone_label}"] = (_time(wall, elapsed) for elapsed in found["start_time"])
        cells["to"] = (_time(wall, elapsed, "%H:%M:%S") for elapsed in found["end_time"])
    if "steps" in found:
        cells[">steps"] = (count or "" for count in found["steps"])
        cells[">cadence"] = (f"{value:.0f}" if value else "" for value in found["cadence"])
    return table(list(cells), zip(*cells.values(), strict=True))


def _duration(seconds: float, in_hours: bool = True) -> str:
    """As 7h05, or else 7m05; and blank for none."""
    whole, part = divmod(round(seconds / 60 if in_hours else seconds), 60)
    return f"{whole}{'h' if in_hours else 'm'}{part:02}" if whole or part else ""


def periods(columns: dict[str, Array], wall: WallClock) -> str:
    """Columns that hold nothing are left out, and so are periods with no samples."""
    lengths = columns["end"] - columns["start"]
    rows = np.flatnonzero(columns["not_recorded_seconds"] < lengths - 1e-6)
    starts, length = columns["start"][rows].tolist(), lengths.max()
    if wall.is_whole:
        pattern = "%a %Y-%m-%d" + " %H:%M" * bool(length < DAY - 7200) + ":%S" * bool(length % 60)
        cells = {f"period {wall.zone_label}": [_time(wall, start, pattern) for start in starts]}
    else:
        cells = {">period": [str(timedelta(seconds=start)) for start in starts]}
    for name, column in list(columns.items())[4:]:
        values = np.nan_to_num(column[rows]).tolist()
        if name.endswith("_seconds"):
            label = name.removesuffix("_seconds")
            cells[f">{label.replace('not_', 'not ')}"] = [
                _duration(value, length > 3600) for value in values
            ]
        elif name == "steps":
            cells[">steps"] = [f"{count:,}" for count in values]
        elif any(values):
            cells[">ENMO mg"] = [f"{x:.1f}" * (x == x) for x in column[rows].tolist()]
    cells = {name: column for name, column in cells.items() if any(column)}
    return table(list(cells), zip(*cells.values(), strict=True))


def totals(timeline: Timeline) -> str:
    bouts = as_arrays(timeline, windows=False)
    whole = (bouts.end - bouts.start).sum()
    lines = [
        (name, clock(spent), f"{spent / whole:.0%}") for name, spent in timeline.totals.items()
    ]
    text = table(["activity", ">time", ">share"], lines)
    facts = [f"{len(timeline.steps):,} steps"] * bool(len(timeline.steps))
    if unworn := wear(timeline)[1]:
        facts.append(f"not worn for {_duration(unworn)} of that time")
    return text + (f"({'; '.join(facts)})\n" if facts else "")

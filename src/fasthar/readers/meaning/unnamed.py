"""Recognising time and sensor columns by their values, where names do not tell."""

import re

import numpy as np

from ...errors import FastharError
from ..formats.tables import Table
from ..notes import Notes
from ..options import flag
from ..vocabulary.names import joined, kind_of_file
from .columns import Feed, summary
from .measures import gravity_unit, measure

WIDEST = 40  # columns, beyond which nothing is guessed


def course(table: Table, column: int) -> str:
    """How a column goes: "wanders", "rises", "counts" by ones, "stays", or is "text"."""
    cells = table.sample(column)
    if cells is None:
        is_clock = all(re.search(r"\d:\d\d", cell) for cell in table.written(column)[:3])
        return "rises" if is_clock and table.written(column) else "text"
    steps = np.diff(cells[np.abs(cells) < 1e30])
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    if min(ups, downs) > max(ups + downs, 20) / 5:
        return "wanders"
    if ups > 4 * downs and ups > min(len(steps) - 1, 2):
        return "counts" if np.count_nonzero(steps == 1) > 0.8 * len(steps) else "rises"
    return "stays"


def _usual_layout(table: Table, courses: list[str]) -> tuple[list[int], list[int]] | None:
    """[time,] x, y, z [, x, y, z], unless the values are against it."""
    width = len(courses)
    times, values = list(range(width % 3)), list(range(width % 3, width))
    is_against = (
        "text" in courses
        or any(courses[i] == "wanders" for i in times)
        or ("wanders" in courses and any(courses[i] in ("rises", "counts") for i in values[:3]))
        or (courses.count("wanders") == 3 and values and courses[values[0]] != "wanders")
    )
    if table.facts.rate and courses[0] == "counts":
        times = []
    return (times, values) if width in (3, 4, 6, 7) and not is_against else None


def by_values(table: Table, notes: Notes) -> list[Feed]:
    """For a table without a header, or one that is named after a sensor while no column is."""
    courses = [course(table, i) for i in range(min(len(table.header), WIDEST))]
    layout = None if any(table.header) else _usual_layout(table, courses)
    times, values = layout or (
        [i for i, one in enumerate(courses) if one == "rises"],
        [i for i, one in enumerate(courses) if one == "wanders"],
    )
    if not layout and not times and courses[:1] == ["wanders"] and len(values) in (4, 7):
        raise FastharError(
            f"has no header, and its first column is not time: give {flag('columns')}"
        )
    named = kind_of_file(table.stem)
    runs = [values[i : i + 3] for i in range(0, len(values) - 2, 3)]
    feeds = [Feed.of(table, run, "unknown", times) for run in runs if run[2] - run[0] == 2]
    if not feeds or len(feeds) < len(runs):
        return []
    if named and not (layout and len(feeds) == 2):
        feeds[0].kind = named
    else:
        showing = [feed for feed in feeds if gravity_unit(measure(feed))]
        if not (layout or len(values) in (3, 6) or (showing and len(values) % 3 == 0)):
            return []
        # A magnetometer may look like gravity too, so only the first two sensors are used.
        is_swapped = len(feeds) > 1 and showing[:1] == feeds[1:2]
        if len(feeds) > 2 and showing[0] not in feeds[:2]:
            return []
        for feed, kind in zip(
            feeds, ("gyro", "acc") if is_swapped else ("acc", "gyro"), strict=False
        ):
            feed.kind = kind
    feeds = [Feed.of(table, feed.columns, feed.kind, times) for feed in feeds]
    used = [feed for feed in feeds if feed.kind != "unknown"]
    if layout and used[0].kind != "gyro":
        taken = "; ".join(["time"] * len(times) + [f"{feed.kind} x, y, z" for feed in used])
    else:
        taken = "; ".join(
            [f"time in {i + 1}" for i in times[:1]]
            + [
                f"{feed.kind} x, y, z in {feed.columns[0] + 1} to {feed.columns[2] + 1}"
                for feed in used
            ]
        )
    lack = f"{table.name} names no axes" if any(table.header) else "no header"
    notes.add(f"{lack}: took the columns as {taken} (--columns overrides)")
    return feeds


def accelerometer_among(feeds: list[Feed], notes: Notes) -> None:
    """Mark the one feed of an unknown name that shows gravity, if there is one."""
    unsure = [
        f for f in feeds if f.kind == "unknown" or joined(f.table.header[f.columns[0]]) == "gx"
    ]
    showing = [feed for feed in unsure if gravity_unit(measure(feed), strict=True)]
    if len(showing) > 1:
        raise FastharError(
            f"either of {showing[0].label} and {showing[1].label} could be the accelerometer, "
            f"among {summary(showing[0].table)}: name its columns with {flag('columns')}"
        )
    for feed in showing:
        feed.kind = "acc"
        notes.add(
            f"took {feed.label} to be acceleration, as they show gravity (--columns overrides)"
        )

"""Several days of activities, a row for each, by time of day."""

from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..arrays import Array, Seconds
from ..runtime.timeline import Timeline, clock_of, periods
from ..runtime.timeline.wall_clock import DAY, WallClock
from . import style

LONG = 1.25 * DAY  # seconds, from which a recording is drawn this way
COLUMN = 120  # seconds; two minutes are about a pixel
NOT_WORN, MOST_LABELS = "#EDEDED", 40


def _places(clock: WallClock, elapsed: Seconds) -> tuple[Array, Array]:
    """The day, counted from the first, and the column of the time that its clock shows."""
    if not clock.is_whole:
        return (elapsed // DAY).astype(int), (elapsed % DAY // COLUMN).astype(int)
    times = [time for time in map(clock.local, (elapsed + 1).tolist()) if time]
    days = np.array([time.toordinal() for time in times])
    return days - days[0], np.array([(t.hour * 3600 + t.minute * 60) // COLUMN for t in times])


def draw(timeline: Timeline, timezone: str | None) -> Figure:
    """Each column is shared out among its activities, so that a short walk still shows."""
    clock = clock_of(timeline, timezone)
    edges, figures = periods(timeline, f"{COLUMN}s", clock)
    day, column = _places(clock, edges[:-1])
    shown = np.unique(day[figures["not_recorded_seconds"] < COLUMN])
    colours = style.colours([name.removesuffix("_seconds") for name in figures][:-4])
    seconds = {name: figures[f"{name}_seconds"] for name in colours}
    # Rest goes on top, and the time not worn is taken out of it.
    seconds = dict(sorted(seconds.items(), key=lambda item: item[0] == "still"))
    unworn = np.nan_to_num(figures["not_worn_seconds"]) > COLUMN / 2
    seconds = {name: spent * ~unworn for name, spent in seconds.items()}
    seconds["not worn"], colours["not worn"] = COLUMN * unworn, NOT_WORN

    height, margin = 24, 4  # a row's pixels in the image
    image = np.zeros((len(shown), DAY // COLUMN, height + margin, 4))
    kept, levels = np.isin(day, shown), (np.arange(height)[::-1] + 0.5) / height * COLUMN
    row, filled = shown.searchsorted(day[kept]), np.zeros(kept.sum())
    for name, spent in seconds.items():
        inside = (levels >= filled[:, None]) & (levels < (filled := filled + spent[kept])[:, None])
        period, level = inside.nonzero()
        image[row[period], column[kept][period], level + margin // 2] = to_rgba(colours[name])

    title = Path(timeline.source).name or timeline.source
    drawing = style.figure(title, min(1.5 + 0.42 * len(shown), 16))
    axes = drawing.subplots()
    pixels = image.transpose(0, 2, 1, 3).reshape(-1, DAY // COLUMN, 4)
    axes.imshow(
        pixels, aspect="auto", extent=(0, 24, len(shown) - 0.5, -0.5), interpolation="nearest"
    )
    ticks = np.arange(0, len(shown), -(-len(shown) // MOST_LABELS))
    firsts = edges[day.searchsorted(shown[ticks])] + 1
    dates = [clock.local(first) if clock.is_whole else None for first in firsts.tolist()]
    names = [
        f"{date:%a %d %b}" if date else f"day {number + 1}"
        for date, number in zip(dates, shown[ticks], strict=True)
    ]
    axes.set_yticks(ticks, names)
    axes.set_xticks(
        range(0, 25, 3),
        [f"{hour:02}:00" if clock.is_whole else str(hour) for hour in range(0, 25, 3)],
    )
    axes.set_xlabel(f"time of day {clock.zone_label}".strip() if clock.is_whole else "hours")
    steps = np.bincount(day, figures["steps"])[shown[ticks]]
    right = axes.secondary_yaxis("right")
    right.set_yticks(ticks, [f"{count:,.0f} steps" for count in steps])
    for one in (axes, right):
        one.spines[:].set_visible(False)
        one.tick_params(axis="y", length=0)
    entries = [
        Patch(color=colours[name], label=style.literal(name))
        for name in colours
        if seconds[name].any()
    ]
    drawing.legend(
        handles=entries,
        loc="outside lower center",
        ncols=9,
        frameon=False,
        columnspacing=1.2,
        handlelength=1.2,
    )
    return drawing

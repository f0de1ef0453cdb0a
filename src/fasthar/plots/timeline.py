"""The signal over a band of activities."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..arrays import Floats, Seconds
from ..recording import Recording
from ..runtime.timeline import Timeline, as_arrays
from . import style

COLUMNS = 1000  # about the picture's width in pixels


def _reduced(time: Seconds, low: Floats, high: Floats) -> tuple[Seconds, Floats, Floats]:
    """The lowest and highest value in each column of time that has any."""
    firsts = np.unique(time.searchsorted(np.linspace(time[0], time[-1], COLUMNS, endpoint=False)))
    return time[firsts], np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)


class Outline:
    """The envelope of the acceleration's size, gathered chunk by chunk so that a day fits."""

    def __init__(self) -> None:
        self.parts: list[tuple[Seconds, Floats, Floats]] = []
        self.gaps: list[tuple[float, float]] = []
        self.breaks: list[float] = []
        self.end = 0.0

    def add(self, chunk: Recording) -> Recording:
        time, size = chunk.acc.time, np.linalg.norm(chunk.acc.values, axis=1)
        self.parts.append(_reduced(time, size, size))
        self.gaps += [(self.end, time[0])] * bool(time[0] - self.end > 1) + chunk.acc.gaps
        self.breaks += chunk.breaks
        self.end = time[-1]
        return chunk


def draw(outline: Outline, timeline: Timeline) -> Figure:
    units = [("hours", 3600), ("minutes", 60), ("seconds", 1)]
    unit, scale = next((name, size) for name, size in units if outline.end > 4 * size or size == 1)
    drawing = style.figure(Path(timeline.source).name or timeline.source, 4.2)
    signal, band, sure = drawing.subplots(3, sharex=True, height_ratios=[5, 1, 1.6])

    time, low, high = _reduced(*map(np.concatenate, zip(*outline.parts, strict=True)))
    after_gaps = time.searchsorted([start for start, _ in outline.gaps], "right")
    x, bottom, top = np.insert(np.stack([time / scale, low, high]), after_gaps, np.nan, axis=1)
    signal.fill_between(x, bottom, top, color=style.TRACES[0], linewidth=0.6)
    style.tidy(signal, "acceleration (m/s²)")

    bouts, windows = as_arrays(timeline, windows=False), as_arrays(timeline, windows=True)
    entries = []
    for code, colour in style.activity_colours(timeline.classes, bouts).items():
        rows = bouts.activity == code
        spans = np.column_stack([bouts.start, bouts.end - bouts.start])[rows] / scale
        band.broken_barh(spans, (0, 1), color=colour, linewidth=0)
        entries.append(Patch(color=colour, label=style.literal(bouts.names[code])))
    band.set(ylim=(0, 1), yticks=[])
    band.spines[:].set_visible(False)

    middles, confidence = (windows.start + windows.end) / 2, windows.confidence
    cuts = middles.searchsorted([start for start, _ in outline.gaps] + outline.breaks)
    sure.plot(
        np.insert(middles, cuts, np.nan) / scale,
        np.insert(confidence, cuts, np.nan),
        color=style.TRACES[0],
        linewidth=1,
        marker="." if len(middles) < 200 else "",
    )
    sure.set(ylim=(0, 1.05), xlim=(0, outline.end / scale))
    style.tidy(sure, "confidence", unit)

    hatched = {"facecolor": "none", "edgecolor": style.GREY, "hatch": "////", "linewidth": 0}
    for axes in (signal, band, sure):
        whole_height = {"transform": axes.get_xaxis_transform()}
        axes.broken_barh(
            [(a / scale, (b - a) / scale) for a, b in outline.gaps],
            (0, 1),
            **hatched,
            **whole_height,
        )
        axes.vlines(np.array(outline.breaks) / scale, 0, 1, "black", "dotted", **whole_height)
    entries += [Patch(label="gap", **hatched)] * bool(outline.gaps)  # type: ignore[arg-type]
    drawing.legend(handles=entries, loc="outside lower center", ncols=8, frameon=False)
    return drawing

"""Each kernel's speed against NumPy, with its target and a copy's."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from fasthar.bench.suite import Rows

MARKS = {
    "cython": {"label": "Cython", "marker": "o", "color": "#0072b2", "zorder": 4},
    "numba": {"label": "Numba", "marker": "D", "color": "#e69f00", "s": 24, "zorder": 3},
    "copy": {"label": "copy of the same bytes", "marker": "x", "color": "#777777", "zorder": 2},
}


def draw(rows: Rows, goals: dict[str, float], path: Path) -> None:
    numpy = {row["kernel"]: row["seconds"] for row in rows if row["backend"] == "numpy"}
    kernels = list(numpy)
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for backend, style in MARKS.items():
        if own := [row for row in rows if row["backend"] == backend]:
            speeds = [numpy[row["kernel"]] / row["seconds"] for row in own]
            axes.scatter(speeds, [kernels.index(row["kernel"]) for row in own], **style)
    places = [kernels.index(kernel) for kernel in goals]
    axes.scatter(list(goals.values()), places, 220, "black", marker="|", label="target")
    axes.axvline(1, color="#777777", linewidth=1)
    axes.set(xscale="log", xlabel="speed against NumPy, on one core")
    axes.set_yticks(range(len(kernels)), kernels)
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    # Text as text, fixed ids and no date keep the file small and its diffs short.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fasthar"}):
        figure.savefig(path, metadata={"Date": None})

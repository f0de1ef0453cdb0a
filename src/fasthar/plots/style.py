"""What the pictures have in common."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import FastharError
from ..files import check_writable, replacing
from ..runtime.predictions import Predictions
from ..text import printable

ENDINGS = (".png", ".svg", ".pdf", ".jpg")
# Okabe and Ito's colours, which people with colour blindness can tell apart, and a few more.
PALETTE = (
    "#56B4E9",
    "#009E73",
    "#D55E00",
    "#E69F00",
    "#CC79A7",
    "#0072B2",
    "#F0E442",
    "#882255",
    "#44AA99",
    "#332288",
)
GREY, TRACES = "#BBBBBB", ("#444444", "#7A5195", "#BC8A5F")


def colours(classes: Sequence[str]) -> dict[str, str]:
    return dict(zip(classes, cycle(PALETTE), strict=False)) | {"unknown": GREY}


def activity_colours(classes: Sequence[str], bouts: Predictions) -> dict[int, str]:
    """By the code of each activity that occurs, in order of appearance."""
    known = colours(classes)
    return {
        code: known.setdefault(bouts.names[code], PALETTE[len(known) % len(PALETTE)])
        for code in dict.fromkeys(bouts.activity.tolist())
    }


def literal(text: str) -> str:
    """Text that matplotlib will not take for mathematics."""
    return printable(text).replace("$", r"\$")


def figure(title: str, height: float) -> Figure:
    drawing = Figure((10, height), dpi=100, layout="constrained")
    drawing.suptitle(literal(title), x=0.01, ha="left", fontweight="bold")
    return drawing


def tidy(axes: Axes, ylabel: str = "", xlabel: str = "") -> None:
    axes.set(ylabel=ylabel, xlabel=xlabel)
    axes.spines[["top", "right"]].set_visible(False)


def check_name(path: Path) -> None:
    check_writable(path)
    if path.suffix.lower() not in ENDINGS:
        raise FastharError(f"{path}: a picture's name must end in {', '.join(ENDINGS)}")


def save(drawing: Figure, path: Path) -> None:
    check_name(path)
    with replacing(path) as draft:
        drawing.savefig(draft, format=path.suffix[1:].lower())

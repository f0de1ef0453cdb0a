"""An evaluation's training curves and confusion matrix."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style

CURVES = {
    "loss": "training loss",
    "validation_loss": "validation loss",
    "validation": "validation score",
}


def _curves(axes: Axes, runs: list[list[dict[str, float]]]) -> None:
    for (key, name), colour in zip(CURVES.items(), style.PALETTE, strict=False):
        for i, epochs in enumerate(run for run in runs if key in run[0]):
            axes.plot(
                [e["epoch"] for e in epochs],
                [e[key] for e in epochs],
                ".-",
                color=colour,
                label=None if i else name,
            )
    axes.legend(frameon=False)
    axes.set_ylim(bottom=0)
    style.tidy(axes, xlabel="epoch")


def _confusion(axes: Axes, classes: list[str], counts: list[list[int]]) -> None:
    present = np.flatnonzero(np.sum(counts, axis=1))
    shares = np.array(counts)[present] / np.sum(counts, axis=1)[present, None]
    names = [style.literal(name) for name in classes]
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for row, column in zip(*np.nonzero(shares >= 0.005), strict=True):
        colour = "white" if shares[row, column] > 0.5 else "black"
        axes.text(column, row, f"{shares[row, column]:.2f}", ha="center", va="center", color=colour)
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right")
    axes.set_yticks(range(len(present)), [names[i] for i in present])
    axes.set(xlabel="predicted", ylabel="truth")


def _by_label(axes: Axes, labels: dict[str, dict[str, Any]]) -> None:
    scores = {
        name: one["balanced_accuracy"]
        for name, one in labels.items()
        if one["balanced_accuracy"] is not None
    }
    names = sorted(scores, key=scores.__getitem__)
    axes.barh(
        [style.literal(name) for name in names],
        [scores[name] for name in names],
        color=style.PALETTE[0],
    )
    axes.set(xlim=(0, 1), ylim=(-1, len(names)))
    style.tidy(axes, xlabel="balanced accuracy")


def draw(report: dict[str, Any]) -> Figure:
    runs = [curve["epochs"] for curve in report.get("curves", []) if curve["epochs"]]
    drawing = style.figure(
        f"{report['name']}: {report['protocol']}", max(4.5, len(report["classes"]) / 5)
    )
    panels = drawing.subplots(1, 1 + bool(runs), squeeze=False)[0]
    if runs:
        _curves(panels[0], runs)
    if "confusion" in report:
        _confusion(panels[-1], **report["confusion"])
    else:
        _by_label(panels[-1], report["classes"])
    return drawing

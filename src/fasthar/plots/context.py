"""A day of labels: truth against prediction, and what cross-attention looks at."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..arrays import Array
from ..pipeline.minutes import GROUPS, MINUTE, SENSOR_OF
from ..readers.feature_file import FeatureFile
from ..runtime.model import Model
from ..runtime.timeline import Timeline
from . import style

DAY, LABELS = 86_400, 16


def _fullest_day(time: Array) -> Array:
    ends = time.searchsorted(time + DAY)
    first = int(np.argmax(ends - np.arange(len(time))))
    return np.arange(first, ends[first])


def attention_by_sensor(file: FeatureFile, rows: Array, model: Model) -> Array | None:
    """(minutes, sensors) shares of the attention, if the model has any to show."""
    minutes = model.metadata.minutes
    if not minutes or "attention" not in [output.name for output in model.session.get_outputs()]:
        return None
    inputs = minutes.inputs(file.features, minutes.run_starts(file.time), rows)
    return model.session.run(["attention"], inputs)[0] @ np.eye(len(GROUPS))[SENSOR_OF]


def draw(file: FeatureFile, timeline: Timeline, model: Model) -> Figure:
    """The 24 hours with the most minutes, and the labels that are commonest in them."""
    rows = _fullest_day(file.time)
    hours = (file.time[rows] - file.time[rows[0]]) / 3600
    said = (
        np.array([timeline.windows[row].probabilities for row in rows])
        >= model.metadata.decision.threshold
    )
    sources = model.metadata.provenance.get("recipe", {}).get("data", {}).get("classes", {})
    truth = np.zeros_like(said)
    for i, name in enumerate(timeline.classes):
        for label in set(sources.get(name, ())) & set(file.labels):
            truth[:, i] |= file.labels[label][rows] == 1
    shown = np.lexsort([said.sum(axis=0), truth.sum(axis=0)])[::-1][:LABELS]
    shares = attention_by_sensor(file, rows, model)

    drawing = style.figure(Path(file.source).name, 5.5 if shares is None else 7.5)
    panels = drawing.subplots(
        2 - (shares is None),
        sharex=True,
        squeeze=False,
        height_ratios=[3, 1][: 2 - (shares is None)],
    )[:, 0]
    kinds = {"reported": (truth, -0.38, style.TRACES[0]), "predicted": (said, 0, style.PALETTE[3])}
    for line, label in enumerate(shown):
        for held, offset, colour in kinds.values():
            spans = [(hour, MINUTE / 3600) for hour in hours[held[:, label]]]
            panels[0].broken_barh(spans, (line + offset, 0.38), color=colour, linewidth=0.3)
    panels[0].set_yticks(range(len(shown)), [style.literal(timeline.classes[i]) for i in shown])
    panels[0].set(ylim=(len(shown) - 0.4, -0.6), xlim=(0, hours[-1] + MINUTE / 3600))
    entries = [Patch(color=colour, label=name) for name, (_, _, colour) in kinds.items()]
    panels[0].legend(handles=entries, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    style.tidy(panels[0])
    if shares is not None:
        cuts = np.flatnonzero(np.diff(hours) > 0.25) + 1
        panels[1].stackplot(
            np.insert(hours, cuts, np.nan),
            np.insert(shares, cuts, np.nan, axis=0).T,
            labels=list(GROUPS),
            colors=style.PALETTE,
        )
        panels[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, reverse=True)
        panels[1].set(ylim=(0, 1))
        style.tidy(panels[1], "share of attention")
    panels[-1].set_xlabel("hours")
    return drawing

"""How a recording was sampled, and what a model sees of it."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .. import kernels
from ..pipeline import Pipeline, Windower
from ..pipeline.gravity_free import restore_gravity
from ..recording import SENSORS, Recording, between_breaks
from . import style


def _liveliest_window(recording: Recording, pipeline: Pipeline) -> np.ndarray | None:
    windower, best, most = Windower(pipeline), None, -1.0
    for samples in between_breaks(recording):
        for batch in filter(None, [*windower.push(samples), *windower.close()]):
            # The smallest spread of its quarters, which passes over a single jolt.
            quarters = np.array_split(batch.values[:, :3], min(4, pipeline.length), axis=2)
            spread = np.min([quarter.std(axis=2).sum(axis=1) for quarter in quarters], axis=0)
            if spread.max() > most:
                best, most = batch.values[[spread.argmax()]], spread.max()
    return best


def draw(recording: Recording, pipeline: Pipeline) -> Figure:
    """With a pipeline that packs windows into images, it shows one of those too."""
    drawing = style.figure(Path(recording.source).name or recording.source, 5)
    layout = [["steps", "before"], ["image" if pipeline.layout else "steps", "after"]]
    axes = drawing.subplot_mosaic(layout, width_ratios=[2, 3])  # type: ignore[arg-type]

    steps = {
        SENSORS[name]: 1000 * np.diff(one.time)
        for name, one in recording.sensors.items()
        if len(one) > 1
    }
    longest = 1.5 * max((np.percentile(values, 99) for values in steps.values()), default=1)
    for (name, values), colour in zip(steps.items(), style.PALETTE, strict=False):
        axes["steps"].hist(
            np.minimum(values, longest),
            60,
            range=(0, longest),
            color=colour,
            alpha=0.6,
            log=True,
            label=name,
        )
    if steps:
        axes["steps"].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    style.tidy(axes["steps"], "count", "step between stamps (ms); the last bar holds all longer")

    window = _liveliest_window(recording, Pipeline(length=200, hop=50, sensors=("acc",)))
    if window is None:
        axes["before"].text(0.5, 0.5, "too short or too slow for a window", ha="center")
        return drawing
    oriented = kernels.orient(restore_gravity(window)[0])
    panels = {
        "before": ("as recorded", "x y z", window),
        "after": ("oriented", "vertical forward lateral", oriented),
    }
    for key, (title, names, values) in panels.items():
        for name, trace, colour in zip(names.split(), values[0], style.PALETTE[:3], strict=True):
            axes[key].plot(np.arange(len(trace)) / 50, trace, color=colour, label=name)
        axes[key].set_title(f"The liveliest window, {title}", loc="left", fontsize="medium")
        axes[key].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        style.tidy(axes[key], "m/s²", "seconds" * (key == "after"))
    if not pipeline.layout:
        return drawing
    if (packed := _liveliest_window(recording, pipeline)) is None:
        needed = "\n".join(SENSORS[name] for name in pipeline.sensors)
        axes["image"].text(0.5, 0.5, f"no image, which needs:\n{needed}", ha="center", va="center")
        axes["image"].set_axis_off()
    else:
        axes["image"].imshow(pipeline.inputs(packed)["image"][0].transpose(1, 2, 0))
        axes["image"].set(
            title=f"Layout {pipeline.layout}, as red, green and blue", xticks=[], yticks=[]
        )
    return drawing

"""Pictures, drawn with matplotlib. They need the `plot` extra, and no display."""

from collections.abc import Callable
from pathlib import Path

from ..readers import Options, read_chunks
from ..readers.feature_file import read_features
from ..runtime.batch import classify_chunks
from ..runtime.context import classify_minutes
from ..runtime.model import Model
from ..runtime.timeline import Timeline
from . import context, timeline
from .style import check_name, save


def classify_and_draw(
    source: str,
    model: Model,
    options: Options,
    progress: Callable[[float], None],
    path: Path,
    threads: int = 1,
) -> Timeline:
    """Classify a source, and draw it from the same reading of it."""
    check_name(path)
    if model.metadata.minutes:
        file = read_features(source)
        found = classify_minutes(file, model)
        save(context.draw(file, found, model), path)
    else:
        outline = timeline.Outline()
        found = classify_chunks(
            map(outline.add, read_chunks(source, options, progress)), model, threads
        )
        save(timeline.draw(outline, found), path)
    return found

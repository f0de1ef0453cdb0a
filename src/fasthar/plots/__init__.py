"""Pictures, drawn with matplotlib. They need the `plot` extra, and no display."""

from collections.abc import Callable
from pathlib import Path

from ..readers import Options
from ..readers.feature_file import read_features
from ..runtime.batch import Job, chunks_of, classify_chunks
from ..runtime.context import classify_minutes
from ..runtime.model import Model
from ..runtime.timeline import Timeline
from . import context, days, timeline
from .style import check_name, save


def classify_and_draw(
    source: str,
    model: Model,
    options: Options,
    progress: Callable[[float], None],
    job: Job,
    path: Path,
    timezone: str | None,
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
            map(outline.add, chunks_of(source, options, progress, job.calibrate)), model, job
        )
        is_long = outline.end > days.LONG
        save(days.draw(found, timezone) if is_long else timeline.draw(outline, found), path)
    return found

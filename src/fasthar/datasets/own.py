"""A user's own recordings: FOLDER/ACTIVITY/recording, or FOLDER/ACTIVITY/PERSON/recording."""

from collections.abc import Callable
from pathlib import Path

from ..errors import FastharError
from ..readers import read
from ..readers.containers import is_hidden
from ..readers.discovery import recordings
from .base import Trial

NAME = "own"  # as a dataset
LAYOUT = "sort the exports into one folder for each activity"


def load(folder: Path, note: Callable[[str], None]) -> list[Trial]:
    """Where no person is given, each recording counts as a person of its own."""
    activities = sorted(e for e in folder.iterdir() if e.is_dir() and not is_hidden(e.name))
    if len(activities) < 2:
        found = f"only the activity {activities[0].name!r}" if activities else "no activity"
        raise FastharError(f"{folder}: has {found}, and a model needs at least two: {LAYOUT}")
    trials = []
    for activity in activities:
        paths = list(recordings(activity))
        if not paths:
            raise FastharError(f"{activity}: holds no recording: add some, or remove the folder")
        for path in paths:
            place = path.relative_to(folder)
            # A folder directly under an activity may be a person with a single export.
            is_person = len(place.parts) > 2 or (len(place.parts) == 2 and path.is_dir())
            recording = read(path)
            for text in recording.notes:
                note(f"{place}: {text}")
            person = place.parts[1] if is_person else place.as_posix()
            trials.append(Trial(person, recording, ((0, activity.name),)))
    return trials

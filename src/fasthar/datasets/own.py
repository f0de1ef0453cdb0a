"""A user's own labelled recordings, on disk or in memory. docs/training.md has the layouts."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FastharError, MissingFileError
from ..readers import Options, read, read_annotations
from ..readers.containers import is_hidden
from ..readers.discovery import recordings
from . import labels as tables
from .base import Trial
from .fingerprint import Index, fingerprint

NAME = "own"  # as a dataset
ANNOTATIONS = "annotations"  # in place of a table of labels
UNNAMED = " #"  # between a recording's name and its fingerprint, where it stands for a person
LAYOUT = "sort the exports into one folder for each activity, or give --labels (labels= in Python)"


class Entry(NamedTuple):
    name: str
    source: Any  # whatever `read` takes
    labels: str | list[tables.Interval] | None  # None stands for its annotations
    person: str


def _by_activity(folder: Path) -> Iterator[Entry]:
    activities = sorted(e for e in folder.iterdir() if e.is_dir() and not is_hidden(e.name))
    if len(activities) < 2:
        found = f"only the activity {activities[0].name!r}" if activities else "no activity"
        raise FastharError(f"{folder}: has {found}, and a model needs at least two: {LAYOUT}")
    for activity in activities:
        paths = list(recordings(activity))
        if not paths:
            raise FastharError(f"{activity}: holds no recording: add some, or remove the folder")
        for path in paths:
            place = path.relative_to(folder)
            # A folder directly under an activity may be a person with a single export.
            is_person = len(place.parts) > 2 or (len(place.parts) == 2 and path.is_dir())
            yield Entry(place.as_posix(), path, activity.name, place.parts[1] if is_person else "")


def _annotated(folder: Path) -> Iterator[Entry]:
    for path in recordings(folder):
        place = path.relative_to(folder)
        yield Entry(place.as_posix(), path, None, place.parts[0] if len(place.parts) > 1 else "")


def _tabled(name: str, source: Any, rows: list[tables.Interval], person: str = "") -> Entry:
    people = {row.person for row in rows} - {""}
    if len(people) > 1 or len({row.file for row in rows}) > 1:
        raise FastharError(f"{name}: is one recording, and its labels name several people or files")
    return Entry(name, source, rows, person or min(people, default=""))


def _listed(folder: Path, rows: list[tables.Interval]) -> Iterator[Entry]:
    by_file = defaultdict(list)
    for row in rows:
        if not row.file:
            raise FastharError(f"{row.row}: needs a `file` column, as {folder} is a folder")
        by_file[row.file].append(row)
    return (_tabled(name, folder / name, theirs) for name, theirs in by_file.items())


def _is_annotations(labels: Any) -> bool:
    return isinstance(labels, str) and labels == ANNOTATIONS


def _is_table(labels: Any) -> bool:
    if isinstance(labels, str):
        return labels.lower().endswith((".csv", ".tsv"))
    return isinstance(labels, os.PathLike | Iterable)


def _in_memory(items: Iterable[Any]) -> Iterator[Entry]:
    if isinstance(items, Mapping):
        items = [
            (source, str(label))
            for label, group in items.items()
            for source in (group if isinstance(group, list) else [group])
        ]
    for number, item in enumerate(items, 1):
        if not (isinstance(item, tuple | list) and len(item) in (2, 3)):
            raise FastharError(
                f"item {number} must be (recording, label) or (recording, label, person); "
                "one recording on its own needs labels="
            )
        source, labels, *person = item
        name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else f"item {number}"
        who = "".join(str(one) for one in person if one is not None)
        if _is_annotations(labels):
            yield Entry(name, source, None, who)
        elif _is_table(labels):
            yield _tabled(name, source, tables.intervals(labels), who)
        else:
            yield Entry(name, source, str(labels), who)


def _entries(source: Any, labels: Any) -> Iterable[Entry]:
    annotated = _is_annotations(labels)
    rows = None if labels is None or annotated else tables.intervals(labels)
    if not isinstance(source, str | os.PathLike):
        if rows:
            return [_tabled("the recording", source, rows)]
        if annotated or not isinstance(source, Iterable):
            if hasattr(source, "windows"):
                raise FastharError("takes recordings, not windows that are cut from them already")
            raise FastharError(f"a {type(source).__name__} has no labels: give a table as labels=")
        return _in_memory(source)
    path = Path(source).expanduser()
    if not path.exists():
        raise MissingFileError(f"{source}: no such file or folder")
    if next(recordings(path), None) == path:
        return [_tabled(path.name, path, rows) if rows else Entry(path.name, path, None, "")]
    return _listed(path, rows) if rows else _annotated(path) if annotated else _by_activity(path)


def _trial(entry: Entry, options: Options) -> Trial:
    recording = read(entry.source, **asdict(options))
    if isinstance(entry.labels, str):
        spans: Any = ((0, entry.labels),)
    elif entry.labels:
        spans = tables.spans_of_intervals(entry.labels, recording)
    elif annotations := read_annotations(entry.source, **asdict(options)):
        spans = tables.spans_of_annotations(annotations)
    else:
        raise FastharError(
            f"{entry.name}: has no annotations: give a table of start, end and label with "
            "--labels (labels= in Python)"
        )
    if not isinstance(entry.source, str | os.PathLike):
        recording = replace(recording, source=entry.name)
    return Trial(entry.person, recording, spans)


def _with_people(names: list[str], trials: list[Trial], note: Callable[[str], None]) -> list[Trial]:
    """A recording of nobody in particular is a person of its own. People who share samples are
    one person, or a copy could be tested on after its original was trained on."""
    prints = [fingerprint(trial.recording) for trial in trials]
    people = [
        trial.person or f"{name}{UNNAMED}{mark[8:16]}"
        for name, trial, mark in zip(names, trials, prints, strict=True)
    ]
    index, copies = Index(prints), []
    for i, trial in enumerate(trials):
        for j in index.matches(trial.recording):
            if people[i] != people[j]:
                kept, dropped = sorted((people[i], people[j]), key=lambda one: UNNAMED in one)
                people = [kept if person == dropped else person for person in people]
                copies.append(f"{names[i]} and {names[j]}")
    if copies:
        more = f", as do {len(copies) - 1} more pair(s)" * (len(copies) > 1)
        note(f"{copies[0]} share samples, so they count as one person's{more}")
    return [replace(trial, person=person) for trial, person in zip(trials, people, strict=True)]


def _once_each(names: list[str], trials: list[Trial]) -> Iterator[str]:
    """Notes that differ only in their numbers count as one."""
    alike = defaultdict(list)
    for name, trial in zip(names, trials, strict=True):
        for text in trial.recording.notes:
            alike[re.sub(r"\d[\d.,]*", "", text)].append((name, text))
    for (name, text), *others in alike.values():
        yield f"{name}: {text}" + f" (and alike in {len(others)} more)" * bool(others)


def load(
    source: Any, note: Callable[[str], None], labels: Any = None, options: Options | None = None
) -> list[Trial]:
    """The recordings that `fasthar.train` takes as its `source` and `labels`."""
    entries = list(_entries(source, labels))
    if not entries:
        raise FastharError("there is no recording to learn from")
    names = [entry.name for entry in entries]
    trials = [_trial(entry, options or Options()) for entry in entries]
    for text in _once_each(names, trials):
        note(text)
    return _with_people(names, trials, note)

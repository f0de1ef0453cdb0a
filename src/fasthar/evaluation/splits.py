"""Dividing examples into training, validation and test rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut, train_test_split

from ..arrays import Array
from ..datasets import own
from ..errors import FastharError
from ..training.examples import Examples, Split
from ..training.recipe import Evaluation, Recipe

SEED = 0  # the split stays put while the training seed varies
STRETCHES = "stretches"
TITLES = {
    "holdout": "hold-out by person",
    "kfold": "k-fold by person",
    "leave-one-out": "leave one person out",
    "official": "the dataset's own folds, by person",
    "datasets": "leave one dataset out",
    "windows": "by window (LEAKS: test windows share samples and people with training)",
}


def _named(examples: Examples, rows: Array, people: tuple[str, ...], key: str) -> Array:
    for person in sorted(set(people) - set(examples.person[rows])):
        raise FastharError(f"evaluation.{key} names {person!r}, who is not in the data left for it")
    return np.isin(examples.person[rows], people)


def _drawn(groups: Array, share: float) -> Array:
    names = np.random.default_rng(SEED).permutation(np.unique(groups))
    return np.isin(groups, names[: max(round(share * len(names)), 1) if share else 0])


def _is_aside(examples: Examples, rows: Array, settings: Evaluation) -> Array:
    if settings.validation_people:
        return _named(examples, rows, settings.validation_people, "validation_people")
    if not settings.validation_within:
        return _drawn(examples.who[rows], settings.validation_share)
    aside, who = np.zeros(len(rows), bool), examples.who[rows]
    for theirs in (np.flatnonzero(who == person) for person in np.unique(who)):
        if settings.validation_shuffled:
            np.random.default_rng(SEED).shuffle(theirs)
        aside[theirs[len(theirs) - int(settings.validation_share * len(theirs)) :]] = True
    return aside


def set_aside(examples: Examples, rows: Array, settings: Evaluation) -> tuple[Array, Array]:
    """Rows for training and for validation."""
    aside = _is_aside(examples, rows, settings)
    if aside.all():
        raise FastharError("the split leaves nobody to train on: it needs more people")
    return rows[~aside], rows[aside]


def _tests(examples: Examples, rows: Array, settings: Evaluation) -> Iterator[tuple[str, Array]]:
    who = examples.who[rows]
    if settings.protocol == "datasets":
        for name in settings.test_datasets or np.unique(examples.dataset[rows]):
            yield str(name), rows[examples.dataset[rows] == name]
    elif settings.protocol == "official":
        folds = np.unique(examples.fold[rows])
        if folds.max() < 0:
            raise FastharError(
                "evaluation.protocol is official, but the data has no lists of folds"
            )
        for fold in folds[folds >= 0]:  # a fold whose users are all absent does not appear
            yield f"fold {fold}", rows[examples.fold[rows] == fold]
    elif settings.protocol == "windows":
        strata = examples.targets[rows].argmax(axis=1)
        _, test = train_test_split(
            rows, test_size=settings.test_share, stratify=strata, random_state=SEED
        )
        yield "test", np.sort(test)
    elif settings.protocol == "holdout":
        if settings.test_people:
            yield "test", rows[_named(examples, rows, settings.test_people, "test_people")]
        else:
            yield "test", rows[_drawn(who, settings.test_share)]
    else:
        people = len(np.unique(who))
        if people < (settings.folds if settings.protocol == "kfold" else 2):
            raise FastharError(
                f"evaluation.folds needs more people than the {people} in the data: "
                f"lower it, as with --set evaluation.folds={people}"
            )
        by_fold = settings.protocol == "kfold"
        splitter = GroupKFold(settings.folds) if by_fold else LeaveOneGroupOut()
        for number, (_, test) in enumerate(splitter.split(rows, groups=who), 1):
            yield f"fold {number}" if by_fold else str(who[test[0]]), rows[test]


def _spared(examples: Examples, groups: Array, share: float, known: Array) -> Array:
    """Whole groups, to about that share of each class, leaving every class something."""
    held, totals = np.zeros(len(examples), bool), examples.targets.sum(axis=0)
    for group in np.random.default_rng(SEED).permutation(np.unique(groups[~known])):
        theirs = groups == group
        so_far, added = examples.targets[held].sum(axis=0), examples.targets[theirs].sum(axis=0)
        needed = (added > 0) & ((so_far == 0) | (so_far + added / 2 <= share * totals))
        if needed.any() and (so_far + added < totals).all():
            held |= theirs
    return held


def hold_out(examples: Examples, settings: Evaluation, known: Array) -> Split:
    """A test set from a user's own recordings, of which none is `known` to a base model.

    It is whole people. Failing that, it is whole stretches of one label, in recordings of several.
    """
    name, held = "held out", _spared(examples, examples.person, settings.test_share, known)
    if not held.any():
        changes = np.diff(examples.targets, axis=0, prepend=0).any(axis=1)
        stretches = np.cumsum(changes | (np.diff(examples.trial, prepend=0) != 0))
        name, held = STRETCHES, _spared(examples, stretches, settings.test_share, known)
    rows = np.flatnonzero(examples.labelled)
    return Split(name, *set_aside(examples, rows[~held[rows]], settings), rows[held[rows]])


def _is_own(examples: Examples, settings: Evaluation) -> bool:
    """Whether there is no dataset to leave out, there being only a user's recordings."""
    return settings.protocol == "datasets" and bool((examples.dataset == own.NAME).all())


def splits(examples: Examples, settings: Evaluation, known: Array | None = None) -> list[Split]:
    if _is_own(examples, settings):
        return [
            hold_out(examples, settings, np.zeros(len(examples), bool) if known is None else known)
        ]
    rows = np.flatnonzero(examples.labelled)
    found = []
    for name, test in _tests(examples, rows, settings):
        if not len(test):
            raise FastharError(f"evaluation.test_datasets names {name!r}, which gives no window")
        rest = np.setdiff1d(rows, test)
        if settings.protocol != "windows":  # a person may be in two datasets
            rest = rest[~np.isin(examples.who[rest], np.unique(examples.who[test]))]
        found.append(Split(name, *set_aside(examples, rest, settings), test))
    return found


def for_validation(examples: Examples, split: Split, recipe: Recipe) -> Split:
    """The split's validation people in the place of its test people, who are left alone.

    They do not also choose the epoch, which would flatter them. A fit that stops early would then
    run on to its limit, and be unlike the one that is tested. So it stops on other rows.
    """
    settings = recipe.evaluation
    share = settings.validation_share or 0.2
    by_person = replace(
        settings, validation_share=share, validation_within=False, validation_shuffled=False
    )
    rows, aside = set_aside(examples, np.union1d(split.train, split.validation), by_person)
    if len(split.validation) and 0 < recipe.fit.patience < recipe.fit.epochs:
        unnamed = replace(settings, validation_people=(), validation_share=share)
        watched = _is_aside(examples, rows, unnamed)
        if not watched.all():
            return Split(split.name, rows[~watched], rows[watched], aside)
    return Split(split.name, rows, aside[:0], aside)


def own_title(examples: Examples, split: Split) -> str:
    if split.name == STRETCHES:
        return "hold-out by stretch of time (the same people are in training)"
    unnamed = any(own.UNNAMED in person for person in np.unique(examples.person[split.test]))
    return "hold-out by recording" if unnamed else TITLES["holdout"]


def title(examples: Examples, settings: Evaluation, split: Split) -> str:
    return own_title(examples, split) if _is_own(examples, settings) else TITLES[settings.protocol]


def for_release(examples: Examples, settings: Evaluation) -> Split:
    """The rows of a model to keep: all of them, but for a test set that the recipe fixes."""
    if settings.protocol in ("holdout", "windows"):
        return splits(examples, settings)[0]
    rows = np.flatnonzero(examples.labelled)
    return Split("all", *set_aside(examples, rows, settings), rows[:0])

"""The search's score: the mean, over groups of situations, of the share of windows right."""

from typing import NamedTuple

import numpy as np

from fasthar.runtime.decoder import FLOOR

from .data import CONDITIONS

GAITS, STAIRS = ("walking", "running"), ("stairs_up", "stairs_down")
EXERCISE = (*GAITS, *STAIRS, "cycling")
# An outing, spliced from the windows of single activities: the class that they are taken from,
# their number, and the right answer if it is another.
OUTING = (
    ("still", 30), ("walking", 20), ("stairs_down", 9), ("walking", 15), ("vehicle", 50),
    ("still", 30, "vehicle"), ("vehicle", 30), ("walking", 15), ("still", 20), ("walking", 15),
    ("stairs_up", 9), ("walking", 10), ("unknown", 9), ("still", 40), ("vehicle", 3, "still"),
    ("still", 40), ("walking", 10), ("cycling", 40), ("walking", 15), ("running", 15),
)  # fmt: skip
OUTINGS = 30  # in each condition


class Cases(NamedTuple):
    """The windows of all conditions, and then those of the outings, in one sequence."""

    rows: np.ndarray  # into the examples of all conditions, joined
    run: np.ndarray
    allowed: np.ndarray  # (n, classes)
    weights: dict  # by group, (n,) that sum to 1
    condition: np.ndarray


def _groups(examples, classes):
    label, wrist, waist = (
        examples.label,
        examples.position == "wrist",
        examples.source == "uci_hapt",
    )
    only = dict(zip(classes, (examples.targets.T > 0) & examples.testable, strict=True))
    return {
        "vehicle": only["vehicle"],
        "held": label == "using_phone",
        "other": only["unknown"] & (label != "climbing"),  # whose excerpt is nearly still
        "wrist": wrist & np.isin(label, EXERCISE),
        "cycling": only["cycling"],
        "waist": waist & np.isin(label, EXERCISE),
        "gait": ~wrist & ~waist & np.isin(label, GAITS),
        "stairs": ~wrist & ~waist & np.isin(label, STAIRS),
        "shuffle": label == "shuffling",
        "still": only["still"] & (label != "using_phone"),
    }


def _recorded(examples, classes):
    """Each source, label and position has an equal say in its group, from two minutes on."""
    keys = np.stack([examples.source, examples.label, examples.position], axis=1)
    _, cell, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    say = 1 / np.maximum(sizes, 120)[cell]
    weights = {name: say * members for name, members in _groups(examples, classes).items()}
    return np.arange(len(examples)), examples.run, examples.targets, weights


def _outings(examples, classes):
    rng, parts = np.random.default_rng(0), []
    for name, count, *answer in OUTING:
        members = examples.testable & (examples.targets[:, classes.index(name)] > 0)
        whole = members[:-count] & members[count:] & (examples.run[:-count] == examples.run[count:])
        rows = rng.choice(np.flatnonzero(whole), (OUTINGS, 1)) + np.arange(count)
        parts.append((rows, np.full(rows.shape, classes.index([*answer, name][0]))))
    rows, right = (np.hstack(column) for column in zip(*parts, strict=True))
    run, right = np.arange(OUTINGS).repeat(rows.shape[1]), right.ravel()
    flights = np.isin(right, [classes.index(name) for name in STAIRS])
    weights = {"outing": np.ones(len(run)), "flights": flights * 1.0}
    return rows.ravel(), run, np.eye(len(classes))[right], weights


def cases(validation, classes):
    parts, offset, runs = [], 0, 0
    for condition, (examples, share) in enumerate(
        zip(validation, CONDITIONS.values(), strict=True)
    ):
        for rows, run, allowed, weights in (
            _recorded(examples, classes),
            _outings(examples, classes),
        ):
            weights = {name: share * say / say.sum() for name, say in weights.items()}
            parts.append(Cases(rows + offset, run + runs, allowed, weights, 0 * run + condition))
            runs += run.max() + 1
        offset += len(examples)
    names = {name: None for part in parts for name in part.weights}
    weights = {
        name: np.concatenate([part.weights.get(name, 0.0 * part.run) for part in parts])
        for name in names
    }
    rows, run, allowed, _, condition = zip(*parts, strict=True)
    return Cases(*map(np.concatenate, (rows, run, allowed)), weights, np.concatenate(condition))


def decoded(probabilities, run, tables):
    """What `FixedLagDecoder` gives, for all runs side by side, which is ten times as fast."""

    def normalised(rows):
        return rows / (rows @ np.ones((rows.shape[1], 1), np.float32))

    evidence, transitions = np.float32(tables.evidence), np.float32(tables.transitions)
    likelihood = (probabilities @ evidence.T + np.float32(FLOOR)) ** np.float32(tables.power)
    forward, at = np.empty_like(likelihood), np.flatnonzero(np.diff(run, prepend=-1))
    goes_on, prior = np.append(run[1:] == run[:-1], False), np.float32(tables.initial)
    while len(at):
        forward[at] = normalised(prior * likelihood[at])
        at = at[goes_on[at]]
        prior, at = forward[at] @ transitions, at + 1
    backward = np.ones_like(forward)
    for _ in range(tables.lag):
        backward[:-1] = (backward * likelihood)[1:] @ transitions.T
        backward[~goes_on] = 1
    by_class = normalised(forward * backward) @ np.eye(len(evidence.T), dtype="f4")[tables.reports]
    return normalised(by_class ** np.float32(1 / tables.temperature))


def figures(probabilities, cases, decision, classes):
    """From the network's probabilities for the examples of all conditions."""
    raw = probabilities[cases.rows]
    final = decoded(raw, cases.run, decision.decoder.tables(classes))
    each, best = np.arange(len(final)), final.argmax(axis=1)
    answer = np.where(final[each, best] >= decision.min_confidence, best, classes.index("unknown"))
    right, weights = cases.allowed[each, answer], cases.weights
    overall = sum(weights.values()) / len(weights)
    exercise = np.isin(answer, [classes.index(name) for name in EXERCISE])
    return {
        "score": overall @ right,
        "groups": {name: say @ right for name, say in weights.items()},
        "conditions": (
            np.bincount(cases.condition, overall * right) / list(CONDITIONS.values())
        ).tolist(),
        "false_exercise": (weights["vehicle"] + weights["held"]) @ exercise / 2,
        "false_vehicle": weights["still"] @ (answer == classes.index("vehicle")),
        "network_loss": overall @ -np.log(np.vecdot(raw, cases.allowed) + 0.01),
        "loss": overall @ -np.log(np.vecdot(final, cases.allowed) + 1e-6),
    }

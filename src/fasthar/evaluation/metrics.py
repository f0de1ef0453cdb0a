"""Figures from predictions. scikit-learn and SciPy do the counting and the statistics."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats
from sklearn import metrics

from ..arrays import Array
from ..runtime.metadata import UNKNOWN

Report = dict[str, Any]
CONFIDENCE_BINS = 10


class Scored(NamedTuple):
    """The tested windows, one entry each."""

    truth: Array  # (n, classes) targets
    probabilities: Array
    who: Array
    position: Array
    fold: Array
    reconstruction_error: Array | None = None  # of a model with an autoencoder's decoder

    def at(self, rows: Array) -> "Scored":
        return Scored._make(None if column is None else column[rows] for column in self)

    @classmethod
    def joined(cls, parts: Sequence["Scored"]) -> "Scored":
        return cls._make(
            None if any(one is None for one in c) else np.concatenate(c)
            for c in zip(*parts, strict=True)
        )


def interval(right: Array, total: Array) -> list[float] | None:
    """A 95% bootstrap interval of a ratio, drawing people, as one person's windows are alike."""
    if len(total) < 3:
        return None
    found = stats.bootstrap(
        (right, total),
        lambda a, b, axis: a.sum(axis) / b.sum(axis),
        paired=True,
        method="percentile",
        n_resamples=2000,
        random_state=0,
    )
    return [float(bound) for bound in found.confidence_interval]


def calibration(scored: Scored) -> Report:
    """The expected calibration error, and the further temperature that would fit best."""
    truth, confidence = scored.truth.argmax(axis=1), scored.probabilities.max(axis=1)
    excess = confidence - (scored.probabilities.argmax(axis=1) == truth)
    bins = np.minimum(confidence * CONFIDENCE_BINS, CONFIDENCE_BINS - 1).astype(int)
    logs = np.log(scored.probabilities + 1e-12)

    def loss(temperature: float) -> float:
        return -special.log_softmax(logs / temperature, axis=1)[np.arange(len(truth)), truth].mean()

    return {
        "calibration_error": float(np.abs(np.bincount(bins, excess)).sum() / len(truth)),
        "best_temperature": float(optimize.minimize_scalar(loss, bounds=(0.2, 5)).x),
    }


def single_label(
    scored: Scored, classes: Sequence[str], min_confidence: float | Array = 0
) -> Report:
    """Averages are over the classes that the test data holds; `unknown` for one is an error."""
    names = list(dict.fromkeys([*classes, UNKNOWN] if np.any(min_confidence) else classes))
    truth, guess = scored.truth.argmax(axis=1), scored.probabilities.argmax(axis=1)
    if np.any(min_confidence):
        guess[scored.probabilities.max(axis=1) < min_confidence] = names.index(UNKNOWN)
    present, right = np.unique(truth), truth == guess
    precision, recall, f1, support = metrics.precision_recall_fscore_support(
        truth, guess, labels=present, zero_division=0
    )
    negatives = metrics.multilabel_confusion_matrix(truth, guess, labels=present)[:, 0]
    specificity = negatives[:, 0] / np.maximum(negatives.sum(axis=1), 1)
    columns = {"precision": precision, "recall": recall, "specificity": specificity, "f1": f1}
    people, person = np.unique(scored.who, return_inverse=True)

    def by(groups: Array) -> Report:
        figures = {}
        for group in np.unique(groups):
            rows = groups == group
            recalls = {
                names[c]: float(right[rows & (truth == c)].mean()) for c in np.unique(truth[rows])
            }
            figures[str(group)] = {
                "accuracy": float(right[rows].mean()),
                "balanced_accuracy": float(np.mean(list(recalls.values()))),
                "recall": recalls,
                "windows": int(rows.sum()),
            }
        return figures

    return {
        "accuracy": float(right.mean()),
        "accuracy_interval": interval(np.bincount(person, right), np.bincount(person)),
        "balanced_accuracy": float(recall.mean()),
        **{key: float(values.mean()) for key, values in columns.items()},
        **calibration(scored),
        "windows": len(truth),
        "people": len(people),
        "classes": {
            names[c]: {
                **{key: float(values[i]) for key, values in columns.items()},
                "windows": int(support[i]),
            }
            for i, c in enumerate(present)
        },
        "confusion": {
            "classes": names,
            "counts": metrics.confusion_matrix(truth, guess, labels=range(len(names))).tolist(),
        },
        "positions": by(scored.position),
        "folds": by(scored.fold),
        "by_person": dict(
            zip(
                people.tolist(),
                (np.bincount(person, right) / np.bincount(person)).tolist(),
                strict=True,
            )
        ),
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _label_figures(truth: Array, guess: Array) -> Report:
    known = ~np.isnan(truth)
    counts = (
        metrics.confusion_matrix(truth[known] > 0, guess[known], labels=[False, True])
        if known.any()
        else np.zeros(4, int)
    )
    tn, fp, fn, tp = counts.ravel().tolist()
    recall, specificity = _ratio(tp, tp + fn), _ratio(tn, tn + fp)
    return {
        "accuracy": _ratio(tp + tn, tp + tn + fp + fn),
        "precision": _ratio(tp, tp + fp),
        "recall": recall,
        "specificity": specificity,
        "f1": _ratio(2 * tp, 2 * tp + fp + fn) if tp + fn else None,
        "balanced_accuracy": None
        if recall is None or specificity is None
        else (recall + specificity) / 2,
        "positives": tp + fn,
    }


def multi_label(scored: Scored, classes: Sequence[str], threshold: float | Array) -> Report:
    """Each label's figures, over the examples in which it is known, and their means.

    A figure that would divide by zero is None, and is left out of the mean.
    """
    guesses = scored.probabilities >= np.reshape(threshold, (-1, 1))
    labels = {
        name: _label_figures(scored.truth[:, i], guesses[:, i]) for i, name in enumerate(classes)
    }
    means = {}
    for key in labels[classes[0]].keys() - {"positives"}:
        defined = [figures[key] for figures in labels.values() if figures[key] is not None]
        means[key] = _ratio(sum(defined), len(defined))
    sizes = {"windows": len(guesses), "people": len(np.unique(scored.who))}
    return dict(sorted(means.items())) | sizes | {"classes": labels}

"""The step counter's figures, into docs/steps.md; or with --fit, the weights of its strides.

    python -m experiments.steps [--fit]

The weights are fitted on `everyday` and on the first walker of `steps`. The strides of `everyday`
are model-labelled: each is the highest peak of a whole recording's autocorrelation, among the lags
that its published class allows.
"""

import csv
import os
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import polars as pl
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize
from scipy.special import logsumexp

import fasthar
from benches.report.page import fill, markdown
from fasthar import kernels
from fasthar.kernels._numpy import steps as reference

RATE = 50
STRIDES = {  # seconds
    "walking": (0.8, 1.65),
    "running": (0.55, 1.0),
    "stairs_up": (0.85, 1.9),
    "stairs_down": (0.8, 1.7),
}
PAGE = Path(__file__).parents[1] / "docs/steps.md"
TUNED_ON = "user1"


def recordings(name):
    folder = Path(os.environ["FASTHAR_DATA"], name)
    with (folder / "INDEX.csv").open() as index:
        for row in csv.DictReader(index):
            yield row | {"path": folder / row["file"]}


def even(row):
    columns = pl.read_csv(row["path"]).select(pl.nth(0, 1, 2, 3)).to_numpy()
    return kernels.resample(columns[:, 0], columns[:, 1:], RATE)


def stride_of(acc, activity):
    """In seconds; or None, unless the recording is long and steady enough to tell."""
    if activity not in STRIDES or len(acc) < 12 * RATE:
        return None
    hz = np.fft.rfftfreq(2 * len(acc), 1 / RATE)
    power = (np.abs(np.fft.rfft(acc - acc.mean(axis=0), 2 * len(acc), axis=0)) ** 2).sum(axis=1)
    r = np.fft.irfft(power * (hz > 0.3) * (hz < 6))[: 4 * RATE]
    r /= r[0] * (1 - np.arange(len(r)) / len(acc))
    lags = np.arange(*(int(seconds * RATE) for seconds in STRIDES[activity]))
    lags = lags[(r[lags] > np.maximum(r[lags - 1], 0.5)) & (r[lags] >= r[lags + 1])]
    if not len(lags):
        return None
    lag = lags[r[lags].argmax()]
    return (lag + (r[lag + 1] - r[lag - 1]) / (2 * (2 * r[lag] - r[lag - 1] - r[lag + 1]))) / RATE


def without_gravity(acc, rows=2 * RATE):
    return acc - uniform_filter1d(acc, rows, axis=0)


def slowed(acc, speed, power=1.5):
    """The samples of the same motion at another speed, which is gentler if it is slower."""
    return acc.mean(axis=0) + (acc - acc.mean(axis=0)) * min(speed, 1) ** power


class Observer(reference.StepCounter):
    def _block(self, block):
        found = self.candidates(self._correlate(block))
        if self._samples > 3 * reference.RATE:
            self.seen.append(found)
        return []


def examples(rng):
    """For each second: the candidates' features, which of them are right, and a weight."""
    walks = [row | {"class": "walking", "source": "steps"} for row in recordings("steps")]
    rows = [row for row in walks if row["subject"] == TUNED_ON] + list(recordings("everyday"))
    rows = [row for row in rows if row["class"] in STRIDES]
    sizes = Counter((row["source"], row["position"], row["class"]) for row in rows)
    for row in rows:
        size = sizes[row["source"], row["position"], row["class"]]
        whole = even(row)[: 30 * RATE] if rng.random() < 24 / size else []
        if not (stride := stride_of(whole, row["class"])):
            continue
        for kind in ("as recorded", "without gravity", "at another speed") * (1 + (size <= 8)):
            start = rng.integers(len(whole) - 12 * RATE + 1)
            acc, speed = whole[start : start + 14 * RATE], 1.0
            if kind == "at another speed":
                cadence = rng.uniform(*((130, 215) if row["class"] == "running" else (44, 85)))
                speed = cadence * stride / 120
                acc = slowed(acc, speed, rng.uniform(0.5, 2))
            if kind == "without gravity" or (speed != 1 and rng.random() < 0.25):
                acc = without_gravity(acc, rng.integers(RATE, 3 * RATE))
            observer = Observer(RATE * speed)
            observer.seen = []
            observer.push(acc[: int(14 * RATE * speed)])
            for strides, features in observer.seen:
                right = np.abs(strides / (reference.RATE * stride / speed) - 1) < 0.12
                if right.any() and len(strides) > 1:
                    yield features, right, 1.0 if kind == "as recorded" else 0.4


def fit():
    """A conditional logit: the right candidate should have the highest score."""
    features, rights, weights = zip(*examples(np.random.default_rng(0)), strict=True)
    x = np.zeros((len(features), max(map(len, features)), len(reference.WEIGHTS)))
    among = np.full((2, *x.shape[:2]), -np.inf)  # all candidates, and the right ones
    for i, (one, right) in enumerate(zip(features, rights, strict=True)):
        x[i, : len(one)], among[:, i, : len(one)] = one, [0 * right, np.where(right, 0, -np.inf)]

    def loss(w):
        scores = x @ w + among
        totals = logsumexp(scores, axis=2)
        shares = np.exp(scores - totals[..., None])
        gradient = np.einsum("n,nm,nmf->f", weights, shares[0] - shares[1], x)
        return np.dot(weights, totals[0] - totals[1]) + 0.1 * w @ w, gradient + 0.2 * w

    return minimize(loss, np.zeros(x.shape[2]), jac=True, method="L-BFGS-B").x.round(2).tolist()


def classified(acc, rate=RATE):
    sensor = fasthar.Sensor(np.arange(len(acc)) / rate, acc)
    return len(fasthar.classify(fasthar.Recording(sensor)).steps)


def counted_walks():
    ways = {
        "`classify`": lambda row: len(fasthar.classify(row["path"]).steps),
        "`classify`, gravity removed": lambda row: classified(without_gravity(even(row))),
        "`kernels.steps`": lambda row: len(kernels.steps(even(row), RATE)),
        "the data's authors": lambda row: int(row["authors_steps"]),
        "the phone's own counter": lambda row: float(row["phone_steps"] or "nan"),
    }
    rows, lines = list(recordings("steps")), []
    tuned = np.array([row["subject"] == TUNED_ON for row in rows])
    for name, count in ways.items():
        errors = np.array([abs(count(row) / int(row["true_steps"]) - 1) for row in rows])
        figures = (how(errors[part]) for part in (~tuned, tuned) for how in (np.mean, np.max))
        lines.append([name, *(f"{one:.1%}".replace("nan%", "–") for one in figures)])
    return markdown(["counted by", ">other walker", ">worst", ">tuned on", ">worst"], lines)


def everyday():
    """Steps a minute by class; and in steady gait, the error against its model-labelled cadence."""
    totals, errors = defaultdict(lambda: np.zeros(2)), defaultdict(list)
    for row in recordings("everyday_test"):
        try:
            timeline = fasthar.classify(row["path"])
        except fasthar.FastharError:  # shorter than a window
            continue
        seconds = sum(timeline.totals.values())
        totals[row["class"]] += len(timeline.steps), seconds / 60
        if stride := stride_of(even(row), row["class"]):
            errors[row["class"]].append(abs(len(timeline.steps) * stride / 2 / seconds - 1))
    lines = [
        [name, f"{minutes:.0f}", f"{steps / minutes:.1f}"]
        + [f"{how(errors[name]):.1%}" if errors[name] else "" for how in (np.median, np.mean)]
        for name, (steps, minutes) in sorted(totals.items())
        if minutes > 4
    ]
    return markdown(["class", ">minutes", ">steps a minute", ">median error", ">mean error"], lines)


if __name__ == "__main__":
    if "--fit" in sys.argv:
        print(fit())
    else:
        fill(PAGE, "counted", counted_walks())
        fill(PAGE, "everyday", everyday())

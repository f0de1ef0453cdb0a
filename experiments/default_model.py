"""The shipped model on data that it never saw, beside that of version 0.1.0.

``python -m experiments.default_model`` measures it and fills in the model card; with ``--train``
it first makes both model files again, from one fit.
"""

import argparse
import subprocess
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
import polars as pl

import fasthar
from benches.report.page import fill
from fasthar import datasets
from fasthar.bench import machine
from fasthar.bench.timing import FULL, interleaved
from fasthar.evaluation.splits import for_release
from fasthar.evaluation.stress import STRESSES, stressed
from fasthar.runtime.model import Model, load, locate
from fasthar.training import export, fit, quantize, recipe, train
from fasthar.training.examples.gather import gather

from . import card
from .measure import MODELS, ROOT, save
from .search.data import CHOSEN_ON, HAPT_CHOSEN_ON, with_test_labels
from .search.score import EXERCISE, STAIRS

KEY = card.KEY
RELEASE = "fb55c43"  # the commit of version 0.1.0
EXPORTS = ("phyphox/[ab]-*", "sensor-logger/[ij]-*")
NAMES = {
    "sitting": "still",
    "standing": "still",
    "upstairs": "stairs_up",
    "downstairs": "stairs_down",
}
SURE = 0.9
TIMED = 128  # windows in a turn, so that the other models' turns do not leave the caches cold


def _models():
    previous = MODELS.parent / "default-0.1.0.onnx"
    previous.parent.mkdir(exist_ok=True)
    command = ["git", "show", f"{RELEASE}:models/default.onnx"]
    previous.write_bytes(subprocess.check_output(command, cwd=ROOT))
    return {"default": locate("default"), "float": locate("default-float"), "0.1.0": previous}


def _right_answers():
    """By label. A change of posture is neither rest nor exercise, so either word will do."""
    found = {}
    for name, labels in with_test_labels(recipe.load("default").data).classes.items():
        for label in labels:
            found[label] = (*found.get(label, ()), name)
    postures = ("sit", "stand", "lie")
    return found | {f"{a}_to_{b}": ("still", "unknown") for a in postures for b in postures}


def _windows(trials, model):
    """What `classify` says of each labelled window. Its label is that of its middle."""
    answers, rows, seconds = _right_answers(), [], load(model).metadata.pipeline.seconds
    for number, trial in enumerate(trials):
        starts, labels = zip(*trial.spans, strict=True)
        if np.ptp(trial.recording.acc.time) < seconds + 0.1:
            continue
        for window in fasthar.classify(trial.recording, model).windows:
            times = window.start + 1e-3, (window.start + window.end) / 2, window.end - 1e-3
            first, middle, last = np.maximum(np.searchsorted(starts, times, "right") - 1, 0)
            if label := labels[middle]:
                rows.append(
                    {
                        "trial": number,
                        "span": int(middle),
                        "source": trial.source,
                        "person": trial.person,
                        "position": trial.position,
                        "label": label,
                        "truth": " or ".join(answers[label]),
                        "inside": bool(first == last),
                        "answer": window.activity,
                        "confidence": window.confidence,
                        "right": window.activity in answers[label],
                    }
                )
    return pl.DataFrame(rows)


def _by(frame, *keys):
    shares = frame.group_by(keys).agg(pl.col("right").mean(), pl.len()).sort(keys)
    return {"/".join(row[:-2]): row[-2:] for row in shares.iter_rows()}


def _balanced(frame):
    return float(np.mean([share for share, _ in _by(frame, "truth").values()]))


def _calibration(frame):
    """Of the answers other than unknown, which claims nothing."""
    frame = frame.filter(pl.col("answer") != "unknown")
    excess = (pl.col("confidence") - pl.col("right")).sum().abs()
    bins = frame.group_by((10 * pl.col("confidence")).floor().alias("bin")).agg(excess)
    sure = frame.filter(pl.col("confidence") >= SURE)
    return {
        "error": bins["confidence"].sum() / len(frame),
        "sure": len(sure) / len(frame),
        "sure_right": sure["right"].mean(),
    }


def _everyday(trials, model):
    own_row = pl.col("label").is_in(["shuffling", "using_phone"])
    frame = _windows(trials, model).with_columns(
        kind=pl.when(own_row).then("label").otherwise("truth"),
        part=pl.when(pl.col("source").is_in(CHOSEN_ON))
        .then(pl.lit("chosen"))
        .otherwise(pl.lit("reported")),
    )
    idle = frame.filter(pl.col("kind").is_in(["vehicle", "using_phone"]))
    wrong = frame.filter(~pl.col("right"))
    return {
        "classes": _by(frame, "part", "kind"),
        "positions": _by(frame, "part", "position", "kind"),
        "mistakes": {
            "/".join(key): min(part["answer"].mode())
            for key, part in sorted(wrong.group_by("part", "position", "kind"), key=lambda i: i[0])
        },
        "exercise": {
            kind: part["answer"].is_in(EXERCISE).mean() for (kind,), part in idle.group_by("kind")
        },
        "calibration": _calibration(frame.filter(part="reported")),
    }


def _hapt(trials, model):
    frame = _windows(trials, model)
    classed = frame.filter(~pl.col("truth").str.contains(" or "))
    inside = classed.filter("inside")
    flights = classed.filter(pl.col("truth").is_in(STAIRS)).group_by("trial", "span")
    hours = len(classed) / 3600  # a window a second

    def bouts(column):
        return sum(1 for _ in groupby(classed.select("trial", column).iter_rows())) / hours

    return {
        "balanced": _balanced(inside),
        "never_looked_at": _balanced(inside.filter(~pl.col("person").is_in(HAPT_CHOSEN_ON))),
        "recall": _by(inside, "truth"),
        "with_boundaries": _balanced(classed),
        "all_windows": frame["right"].mean(),
        "flights": (flights.agg(pl.col("right").mean())["right"] > 0.5).mean(),
        "bouts": bouts("answer"),
        "true_bouts": bouts("truth"),
    }


def _exports(model):
    """Each whole export, and alone the file in which the app itself has removed gravity."""

    def share(path, activity):
        found = Counter(window.activity for window in fasthar.classify(path, model).windows)
        return found[activity] / found.total()

    home, found = datasets.root(None) / "exports", {}
    for path in sorted(path for pattern in EXPORTS for path in home.glob(pattern)):
        activity = NAMES.get(path.name[2:], path.name[2:])
        linear = path.glob("Linear*" if path.parent.name == "phyphox" else "Accelerometer.csv")
        found[path.name] = [activity, *(share(one, activity) for one in (path, *linear))]
    return found


def _speed():
    """Microseconds a window in ONNX Runtime. The rival's weights do not matter to that."""
    rng, rival = np.random.default_rng(0), recipe.load("cnn-autoencoder-plain")

    def inputs(metadata, batch):
        return {
            k: rng.random((batch, *shape), np.float32) for k, shape in metadata.shapes().items()
        }

    def run(model, batches):
        for batch in batches:
            model.run(batch)

    files = {name: locate(name).read_bytes() for name in ("default", "default-float")}
    network = fit.new_network(rival).eval()
    files[rival.name] = export.export(network, rival.metadata, inputs(rival.metadata, 4))
    calls = {
        (name, batch): partial(run, model, [inputs(model.metadata, batch)] * (TIMED // batch))
        for name, model in zip(files, map(Model, files.values()), strict=True)
        for batch in (1, 32)
    }
    with machine.pinned(1):
        seconds = interleaved(calls, FULL)
    return {
        name: [len(content), *(1e6 * seconds[name, batch] / TIMED for batch in (1, 32))]
        for name, content in files.items()
    }


def measure():
    assert not any(
        name.startswith(("uci_", "everyday_test")) for name in load().metadata.provenance["people"]
    )
    models, result = _models(), {}
    for name, figures, stresses in (
        ("everyday_test", _everyday, ("no-gyro", "no-gravity")),
        ("uci_hapt", _hapt, STRESSES),
    ):
        for stress in (None, *stresses):
            trials = stressed(datasets.load(name), stress) if stress else datasets.load(name)
            for key, model in models.items():
                result[f"{name}, {stress or 'as recorded'}, {key}"] = figures(trials, model)
    result |= {f"exports, {key}": _exports(model) for key, model in models.items()}
    save(KEY, result | {"speed": _speed()})


def retrain():
    """What `fasthar train default` does, keeping the float model that it makes on the way."""
    chosen = recipe.load("default")
    examples = gather(chosen, None)
    split = for_release(examples, chosen.evaluation)
    in_float = replace(chosen, fit=replace(chosen.fit, int8=False))
    MODELS.mkdir(parents=True, exist_ok=True)
    content = train.train(in_float, examples, split, print, MODELS / "checkpoints").content
    (ROOT / "models/default-float.onnx").write_bytes(content)
    content = quantize.for_recipe(content, chosen, examples, split.train)
    (ROOT / "models/default.onnx").write_bytes(content)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m experiments.default_model")
    parser.add_argument("--train", action="store_true", help="first make the model files again")
    if parser.parse_args().train:
        retrain()
    measure()
    for section in card.SECTIONS:
        fill(ROOT / "models/README.md", section.__name__, section())

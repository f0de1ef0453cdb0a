"""The shipped model, on data that it never saw."""

from collections import Counter

import numpy as np

import fasthar
from fasthar import datasets
from fasthar.evaluation import protocols
from fasthar.evaluation.stress import STRESSES
from fasthar.runtime.model import load, locate
from fasthar.training import quantize, recipe
from fasthar.training.examples.gather import gather
from fasthar.training.train import sample_inputs

from .measure import save

KEY = "default-shipped"
OTHER_MOTION = ("jumping", "dribbling", "cross_trainer")  # which the recipe leaves out
EXPORTS = ("phyphox/[abc]-*", "sensor-logger/[ij]-*")
NAMES = {
    "sitting": "still",
    "standing": "still",
    "upstairs": "stairs_up",
    "downstairs": "stairs_down",
}


def _share(recordings, activity):
    found = Counter(w.activity for one in recordings for w in fasthar.classify(one).windows)
    return {"share": found[activity] / found.total(), "main": found.most_common(1)[0][0]}


def _exports():
    """Each whole export, and alone the file in which the app itself has removed gravity."""
    home, found = datasets.root(None) / "exports", {}
    for path in sorted(path for pattern in EXPORTS for path in home.glob(pattern)):
        activity = NAMES.get(path.name[2:], path.name[2:])
        linear = list(
            path.glob("Linear*" if path.parent.name == "phyphox" else "Accelerometer.csv")
        )
        found[path.name] = {"activity": activity, **_share([path], activity)}
        if linear:
            found[path.name]["no_gravity"] = _share(linear, activity)
    return found


def _other_motion():
    trials = [*datasets.load("dsads"), *datasets.load("wisdm_2019")]
    return {
        label: _share([t.recording for t in trials if t.spans[0][1] == label], "unknown")
        for label in OTHER_MOTION
    }


def _int8():
    """Remakes the shipped int8 model from the default one, and scores it."""
    examples = gather(recipe.load("default"), None)
    sample = sample_inputs(examples, np.flatnonzero(examples.labelled), 1024)
    path = locate("default").with_name("default-int8.onnx")
    path.write_bytes(quantize.to_int8(locate("default").read_bytes(), sample))
    found = protocols.evaluate_model(path, None)
    return {key: found[key] for key in ("balanced_accuracy", "file_bytes")}


def measure():
    found = protocols.evaluate_model(locate("default"), None, stresses=list(STRESSES))
    assert not any(name.startswith("uci_") for name in load().metadata.provenance["people"])
    del found["latency"]
    save(KEY, found | {"exports": _exports(), "other_motion": _other_motion(), "int8": _int8()})

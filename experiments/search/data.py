"""The sources that the search trains on, and those that it chooses on."""

import pickle
import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np
import torch

from fasthar import datasets
from fasthar.evaluation.stress import stressed
from fasthar.training.examples import Examples
from fasthar.training.examples.windows import cut
from fasthar.training.sampling import Sampler

# Of `everyday_test` and of HAPT. The rest of each is only reported on.
HAPT_CHOSEN_ON = tuple(map(str, range(1, 11)))
CHOSEN_ON = ("g28", "geotho", "ml4qs66", "pdiot")
# Of the training data. They supply what those lack: rest, a bus, jackets, and stairs on a wrist.
LEFT_OUT = ("wisdm_2019", "umafall", "bus47", "phyphox390", "nodeped_nogravity")
# The labels that only `everyday_test` has.
TEST_LABELS = {
    "still": ("using_phone",),
    "walking": ("shuffling",),
    "unknown": ("misc_movement", "climbing", "table_football", "car_entry", "turning_in_bed"),
}
# Stresses, and the share of recordings that each stands for.
CONDITIONS = {(): 0.5, ("no-gyro",): 0.25, ("no-gravity", "no-gyro"): 0.25}
PREPARED = 1 << 17  # windows
SECONDS = 600  # that are scored of each source, label and position


def with_test_labels(data):
    classes = {name: (*labels, *TEST_LABELS.get(name, ())) for name, labels in data.classes.items()}
    return replace(data, classes=classes)


@cache
def by_source(names):
    found = defaultdict(list)
    for name in names:
        for trial in datasets.load(name):
            found[trial.source or name].append(trial)
    return found


def _some(trials):
    seconds, kept = Counter(), []
    for i in np.random.default_rng(0).permutation(len(trials)):
        trial, time = trials[i], trials[i].recording.acc.time
        if seconds[trial.spans[0][1], trial.position] < SECONDS:
            seconds[trial.spans[0][1], trial.position] += time[-1] - time[0]
            kept.append(trial)
    return kept


def _cached(folder, key, make):
    path = folder / f"examples-{zlib.crc32(repr(key).encode()):08x}.pickle"
    if not path.exists():
        path.with_suffix(".draft").write_bytes(pickle.dumps(make(), 5))
        path.with_suffix(".draft").replace(path)
    return pickle.loads(path.read_bytes())


def training(recipe, folder):
    def make():
        sources = by_source(recipe.data.datasets)
        kept = {name: trials for name, trials in sources.items() if name not in LEFT_OUT}
        # Some of those left out also wore the watches of another source.
        twice = {f"wisdm{trial.person}" for trial in sources["wisdm_2019"]}
        kept = {name: [t for t in trials if t.person not in twice] for name, trials in kept.items()}
        return cut(kept, recipe.pipeline, recipe.data)

    return _cached(
        folder, (LEFT_OUT, recipe.data.datasets, recipe.data.classes, recipe.pipeline), make
    )


@dataclass(frozen=True, eq=False)
class Prepared(Examples):
    """Windows that are drawn and augmented already, which is half of the work of a fit."""

    arrays: dict

    def inputs(self, rows):
        return {name: array[rows].float().numpy() for name, array in self.arrays.items()}


def prepared(recipe, folder):
    def make():
        examples, rng = training(recipe, folder), np.random.default_rng(0)
        whole = replace(recipe, fit=replace(recipe.fit, epoch_size=PREPARED, batch=512))
        batches = Sampler(examples, np.flatnonzero(examples.labelled), whole).epoch(rng)
        parts = defaultdict(list)
        for batch in batches:
            for name, array in examples.augmented(*batch, recipe.augment, rng).items():
                parts[name].append(torch.from_numpy(array).half())
        rows = np.concatenate([batch.rows for batch in batches])
        columns = {one.name: getattr(examples, one.name) for one in fields(Examples)}
        columns = {key: one[rows] if np.ndim(one) else one for key, one in columns.items()}
        return Prepared(**columns, arrays={name: torch.cat(part) for name, part in parts.items()})

    return _cached(folder, (LEFT_OUT, recipe.data, recipe.pipeline, recipe.augment, PREPARED), make)


def validation(recipe, folder):
    """The examples under each of `CONDITIONS`."""

    def under(stresses):
        sources = {**by_source(recipe.data.datasets), **by_source(("everyday_test",))}
        chosen = {name: _some(sources[name]) for name in (*CHOSEN_ON, *LEFT_OUT)}
        waist = by_source(("uci_hapt",))["uci_hapt"]
        chosen["uci_hapt"] = [trial for trial in waist if trial.person in HAPT_CHOSEN_ON]
        for stress in stresses:
            chosen = {name: stressed(trials, stress) for name, trials in chosen.items()}
        return cut(chosen, recipe.pipeline, with_test_labels(recipe.data))

    key = (CHOSEN_ON, LEFT_OUT, recipe.data.classes, recipe.pipeline)
    return _cached(folder, key, lambda: [under(stresses) for stresses in CONDITIONS])

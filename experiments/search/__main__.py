"""``python -m experiments.search [VARIANT...]`` fits and scores variants of the default recipe.

Fits are kept in --folder, so a search that is stopped goes on where it was.
"""

import argparse
import json
import zlib
from dataclasses import asdict
from pathlib import Path

import numpy as np
import torch

from fasthar.runtime.model import load
from fasthar.training import recipe as recipes

from ..card import SEARCH_KEY
from ..measure import ROOT, save, stored
from . import data, decoding, fits, score
from .variants import VARIANTS

PASSES = 2  # over the prepared windows


def fitted(name, seed, options):
    """A variant's network, and its probabilities on the sources that it left out."""
    variant = VARIANTS[name]
    short = {"fit.epochs": options.passes, "fit.repeats": 1, "fit.temperature": 1, "fit.seed": seed}
    recipe = recipes.load("default", short | variant.changes)
    key = repr((recipe.data, recipe.pipeline, recipe.network, recipe.augment, recipe.fit))
    path = options.folder / f"{name}-{zlib.crc32(key.encode()):08x}.pt"
    teacher = variant.teacher and fitted(variant.teacher, seed, options)[0]
    network = fits.fitted(recipe, path, teacher)
    if not path.with_suffix(".npy").exists():
        parts = [fits.probabilities(network, one) for one in data.validation(recipe, path.parent)]
        np.save(path.with_suffix(".npy"), np.concatenate(parts))
    return network, np.load(path.with_suffix(".npy"))


def main():
    parser = argparse.ArgumentParser("python -m experiments.search")
    parser.add_argument("variants", nargs="*", help=f"by default all: {', '.join(VARIANTS)}")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/search")
    parser.add_argument("--passes", type=int, default=PASSES, help="the length of each fit")
    parser.add_argument("--decoder", action="store_true", help="tune the decoder, and print it")
    parser.add_argument("--temperature", action="store_true", help="fit the shipped model's")
    options = parser.parse_args()
    for name in set(options.variants) - set(VARIANTS):
        parser.error(f"unknown variant {name!r}")
    torch.set_num_threads(1)
    options.folder.mkdir(parents=True, exist_ok=True)
    recipe = recipes.load("default")
    validation = data.validation(recipe, options.folder)
    cases = score.cases(validation, recipe.classes)

    if options.temperature:
        print(decoding.temperature(load(), validation, cases))
        return
    if options.decoder:
        decision = decoding.tuned(
            fitted("recipe", 0, options)[1], cases, recipe.decision, recipe.classes
        )
        print(json.dumps(asdict(decision), indent=1))
        return

    for name in options.variants or VARIANTS:
        found = [
            score.figures(fitted(name, seed, options)[1], cases, recipe.decision, recipe.classes)
            for seed in range(VARIANTS[name].seeds)
        ]
        row = {
            "passes": options.passes,
            "scores": [one["score"] for one in found],
            "network_loss": np.mean([one["network_loss"] for one in found]),
            "groups": {g: np.mean([one["groups"][g] for one in found]) for g in cases.weights},
        }
        rows = (stored(SEARCH_KEY) or {}) | {name: row}
        save(SEARCH_KEY, {key: rows[key] for key in VARIANTS if key in rows})
        print(name, *(f"{value:.3f}" for value in row["scores"]), flush=True)


if __name__ == "__main__":
    main()

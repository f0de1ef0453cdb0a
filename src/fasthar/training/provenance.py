"""Whom a model was trained on, so that it is never tested on them."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..datasets.fingerprint import Index, fingerprint
from ..datasets.own import UNNAMED
from ..errors import FastharError
from ..runtime.model import ModelName, load
from .examples import Examples

Known = dict[str, list[str]]  # "people" by name, and the fingerprints of a user's own "recordings"


def known_to(model: ModelName) -> Known:
    provenance: dict[str, Any] = load(model).metadata.provenance
    known = {key: list(provenance.get(key, ())) for key in ("people", "recordings")}
    base = provenance.get("recipe", {}).get("fit", {}).get("start_from")
    if base and "recordings" not in provenance:  # version 0.1.0 left out the base model's people
        try:
            known["people"] += load(base).metadata.provenance.get("people", [])
        except FastharError as error:
            raise FastharError(
                f"{model}: its base model is needed, to tell whom it was trained on: {error}"
            ) from None
    return known


def trained_on(examples: Examples, rows: Array, base: str | None) -> Known:
    """Those of the rows, and those of the model that training started from."""
    known = known_to(base) if base else {"people": [], "recordings": []}
    trials = set(examples.trial[rows].tolist()) & examples.recordings.keys()
    known["people"] += examples.who[rows].tolist()
    known["recordings"] += [fingerprint(examples.recordings[trial]) for trial in trials]
    return {key: sorted(set(values) - {""}) for key, values in known.items()}


def seen(known: Known, examples: Examples) -> Array:
    """Whether each example's person is known, by name or by any one of their recordings."""
    index, named = Index(known["recordings"]), set(known["people"])
    trials = [trial for trial, one in examples.recordings.items() if index.matches(one)]
    people = examples.who[np.isin(examples.trial, trials)].tolist()
    # Version 0.1.0 knew a recording of nobody in particular by its path alone.
    people += [w for w in np.unique(examples.who) if {w, w.partition(UNNAMED)[0]} & named]
    return np.isin(examples.who, list(set(people)))

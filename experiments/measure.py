"""Running the rows of the plan."""

import json
import os
import sys
import time
from pathlib import Path

from fasthar.evaluation import protocols, search
from fasthar.files import replacing
from fasthar.training import recipe
from fasthar.training.examples.gather import Sources

ROOT = Path(__file__).parents[1]
RESULTS, MODELS = ROOT / "models/results", ROOT / "build/results"
# Too long to keep: `fasthar evaluate --format json` gives them.
DROPPED = ("curves", "latency", "folds", "positions")


def _rounded(value):
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value, 4) if isinstance(value, float) else value


def save(key, result):
    lines = [
        f" {json.dumps(name)}: {json.dumps(value)}" for name, value in _rounded(result).items()
    ]
    with replacing(RESULTS / f"{key}.json") as draft:
        draft.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def stored(key):
    path = RESULTS / f"{key}.json"
    return json.loads(path.read_text()) if path.exists() else None


def measure(row, checkpoints):
    import torch

    torch.set_num_threads(1)
    start, model = time.process_time(), MODELS / f"{row.key}.onnx"
    MODELS.mkdir(parents=True, exist_ok=True)
    experiment = protocols.Experiment(Sources(), row.seeds, row.stresses, None, checkpoints, model)
    if row.grid:
        points = search.points(row.grid).items()
        candidates = {name: recipe.load(row.recipe, row.changes | point) for name, point in points}
        result = search.nested(experiment, candidates)
        result["choices"] = {one["fold"]: one["chosen"] for one in result["choices"]}
    else:
        result = experiment.evaluate(recipe.load(row.recipe, row.changes))
    result["epochs"] = max(len(curve["epochs"]) for curve in result["curves"])
    if row.also_on:
        other = protocols.evaluate_model(model, None, [row.also_on])
        result["also_on"] = {key: other[key] for key in ("datasets", *protocols.HEADLINES)}
    save(row.key, {key: value for key, value in result.items() if key not in DROPPED})
    figures = f"accuracy {result['accuracy']:.4f}, balanced {result['balanced_accuracy']:.4f}"
    print(f"{row.key}: {figures}, {time.process_time() - start:.0f} s", file=sys.stderr, flush=True)


def keep_memory():
    """glibc otherwise hands each batch's activations back to the system, at a third of the time."""
    for name in ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"):
        os.environ.setdefault(name, str(1 << 30))

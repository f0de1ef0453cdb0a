"""Running the rows of the plan."""

import json
import os
import sys
import time
from pathlib import Path

from fasthar.evaluation import protocols
from fasthar.files import replacing
from fasthar.training import recipe

ROOT = Path(__file__).parents[1]
RESULTS, MODELS = ROOT / "models/results", ROOT / "build/results"
# Too long to keep: `fasthar evaluate --format json` gives them.
DROPPED = ("curves", "latency")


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


def measure(row):
    import torch

    torch.set_num_threads(1)
    start, model = time.perf_counter(), MODELS / f"{row.key}.onnx"
    MODELS.mkdir(parents=True, exist_ok=True)
    chosen = recipe.load(row.recipe, row.changes)
    result = protocols.evaluate_recipe(chosen, None, row.seeds, row.stresses, keep=model)
    if row.also_on:
        other = protocols.evaluate_model(model, None, [row.also_on])
        result["also_on"] = {key: other[key] for key in ("datasets", *protocols.HEADLINES)}
    dropped = DROPPED if row.group == "default" else (*DROPPED, "folds", "positions")
    save(row.key, {key: value for key, value in result.items() if key not in dropped})
    figures = f"accuracy {result['accuracy']:.4f}, balanced {result['balanced_accuracy']:.4f}"
    print(f"{row.key}: {figures}, {time.perf_counter() - start:.0f} s", file=sys.stderr, flush=True)


def keep_memory():
    """glibc otherwise hands each batch's activations back to the system, at a third of the time."""
    for name in ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"):
        os.environ.setdefault(name, str(1 << 30))

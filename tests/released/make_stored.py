"""Writes stored/. Run it only where commit fb55c43 is what is installed:

python tests/released/make_stored.py
"""

import json
import os
import re
import shutil
import tempfile
from dataclasses import asdict
from pathlib import Path
from unittest import mock

import released_use as use
from released_use import STORED, command

import fasthar
from fasthar.training import recipe

INNERMOST = r"\[\n[^\[\]{}]*\]|\{\n\s*\"default\": [^{}]*\}"


def _save(name, content):
    """With each innermost list, and each flag, on one line."""
    text = json.dumps(content, indent=1, ensure_ascii=False)
    text = re.sub(INNERMOST, lambda found: json.dumps(json.loads(found[0])), text)
    (STORED / name).write_text(text + "\n")


def _models(data):
    for name, flags in zip(use.MODELS, ([], ["--int8"]), strict=True):
        command("train", STORED / "recipe.toml", "--data", data, "-o", STORED / name, *flags)
    found = {}
    for name in use.MODELS:
        timeline = fasthar.classify(use.outing(), STORED / name)
        without_gyro = fasthar.classify(use.outing()[:2], STORED / name)
        found[name] = {
            "windows": use.answers(timeline.windows),
            "bouts": use.answers(timeline.bouts),
            "without a gyroscope": use.answers(without_gyro.windows),
        }
    return found


def _checkpoint(data):
    """Of a fit that Ctrl-C stopped after its first epoch."""
    with mock.patch("fasthar.cli.train.show_epoch", side_effect=KeyboardInterrupt):
        arguments = [STORED / "recipe.toml", "--data", data, "-o", "m.onnx", *use.UNFINISHED]
        command("train", *arguments, status=130)
    shutil.move(".m.onnx.checkpoints", STORED / "checkpoints")


def _cohorts():
    for format in ("csv", "json", "parquet"):
        command("classify", use.write_study(Path("study")), "-o", format, "--format", format)
        shutil.move(format, STORED / "cohorts" / format)


def main():
    for name in ("checkpoints", "cohorts", "recordings"):
        shutil.rmtree(STORED / name, ignore_errors=True)
    data = use.write_dataset(Path("data"))
    answers = _models(data)
    _checkpoint(data)
    _cohorts()
    live = use.live(STORED / "recordings")
    (take,) = STORED.glob("recordings/*/*")
    answers["recording"] = use.answers(fasthar.classify(take, STORED / "float.onnx").windows)
    _save("answers.json", answers)
    _save("recipe.json", asdict(recipe.load(STORED / "recipe.toml")))
    interface = {
        "signatures": use.signatures(),
        "attributes": use.attributes(),
        "flags": use.flags(),
        "columns": use.columns(Path("columns")),
        "documents": use.documents(Path("documents")),
        "live": live,
        "classes": {name: fasthar.Stream(name).classes for name in ("default", "default-int8")},
        "recipes": recipe.shipped_names(),
    }
    _save("interface.json", interface)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()

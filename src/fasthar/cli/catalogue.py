"""`fasthar datasets` and `fasthar models`."""

import json
from pathlib import Path
from typing import Any

from ..errors import FastharError
from ..text import table
from . import flags


def _dataset(name: str, data: Path | None) -> dict[str, Any]:
    from .. import datasets as known

    source, people, state = known.source(name), 0, "absent"
    if known.files(name, data):
        try:
            people = len({trial.person for trial in known.load(name, data)})
            state = "whole" if people >= source.people else "partial"
        except FastharError:
            state = "damaged"
    facts = {key: getattr(source, key) for key in ("title", "url", "licence", "people")}
    return {"name": name, **facts, "state": state, "people_present": people}


def _presence(dataset: dict[str, Any]) -> str:
    partial = f"{dataset['people_present']} of {dataset['people']} people"
    return {"absent": "no", "whole": "yes", "partial": partial}.get(dataset["state"], "damaged")


def datasets(data: flags.Data = None, format: flags.Format = "table") -> None:
    """List the public datasets that fasthar reads, and which are present."""
    from .. import datasets as known

    found, folder = [_dataset(name, data) for name in known.NAMES], known.root(data).absolute()
    if format == "json":
        print(json.dumps({"folder": str(folder), "datasets": found}, indent=2))
        return
    rows = [(d["name"], _presence(d), d["licence"], f"{d['title']}: {d['url']}") for d in found]
    print(table(["name", "present", "licence", "source"], rows))
    print(f"Each goes in a folder of its name under {folder}")


def shipped_models() -> list[dict[str, Any]]:
    from ..runtime.model import load, locate, shipped_names

    return [
        {
            "name": name,
            "bytes": locate(name).stat().st_size,
            "window_seconds": (metadata := load(name).metadata).pipeline.seconds,
            "classes": metadata.classes,
        }
        for name in shipped_names()
    ]


def models(format: flags.Format = "table") -> None:
    """List the shipped models, and the recipes that `train` and `evaluate` take."""
    from ..training import recipe

    shipped = shipped_models()
    described = [(name, recipe.load(name).description) for name in recipe.shipped_names()]
    if format == "json":
        recipes = [{"name": name, "description": text} for name, text in described]
        print(json.dumps({"models": shipped, "recipes": recipes}, indent=2))
        return
    rows = [
        (m["name"], f"{m['bytes'] / 1000:.0f} kB", f"{m['window_seconds']:g} s", m["classes"])
        for m in shipped
    ]
    lines = [(*cells, ", ".join(classes)) for *cells, classes in rows]
    print(table(["model", ">size", ">window", "classes"], lines))
    print(table(["recipe", "description"], described), end="")

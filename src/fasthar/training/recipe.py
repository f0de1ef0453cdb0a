"""Recipes: everything that decides a training run, in one TOML file. See docs/training.md."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from ..errors import FastharError, MissingFileError
from ..pipeline import Pipeline
from ..runtime.metadata import Decision
from ..runtime.model import SHIPPED
from ..settings import SettingError, build, ensure

RECIPES = SHIPPED / "recipes"


@dataclass(frozen=True)
class Data:
    datasets: tuple[str, ...]
    classes: dict[str, tuple[str, ...]]  # each class, and the datasets' labels that belong to it
    purity: float = 1.0  # the share of a window that its label must cover
    weights: dict[str, float] = field(default_factory=dict)  # by class, dataset or position

    def __post_init__(self) -> None:
        ensure(self.datasets, "datasets", "must name at least one dataset")
        ensure(len(self.classes) > 1, "classes", "must have at least two classes")
        ensure(0 <= self.purity <= 1, "purity", "must be from 0 to 1")
        ensure(all(weight > 0 for weight in self.weights.values()), "weights", "must be positive")


@dataclass(frozen=True)
class Augment:
    """Each setting is from 0, off, to 1: a largest relative change, or a share of the windows."""

    stretch: float = 0.0
    scale: float = 0.0
    mirror: float = 0.0
    gyro_dropout: float = 0.0

    def __post_init__(self) -> None:
        for entry in fields(self):
            ensure(0 <= getattr(self, entry.name) <= 1, entry.name, "must be from 0 to 1")


@dataclass(frozen=True)
class Fit:
    epochs: int = 20
    batch: int = 128
    learning_rate: float = 3e-3
    optimizer: Literal["adamw", "adam", "rmsprop"] = "adamw"
    schedule: Literal["one-cycle", "constant"] = "one-cycle"
    weight_decay: float = 0.0
    label_smoothing: float = 0.0
    sampling: Literal["shuffle", "balanced"] = "shuffle"
    epoch_size: int | None = None  # windows drawn in an epoch; by default as many as there are
    temperature: float = 1.0  # divides the logits of the exported model
    seed: int = 0

    def __post_init__(self) -> None:
        for key in ("epochs", "batch", "learning_rate", "temperature", "epoch_size"):
            ensure(getattr(self, key) is None or getattr(self, key) > 0, key, "must be positive")
        for key in ("weight_decay", "seed"):
            ensure(getattr(self, key) >= 0, key, "must not be negative")
        ensure(0 <= self.label_smoothing < 1, "label_smoothing", "must be from 0 to below 1")


@dataclass(frozen=True)
class Recipe:
    data: Data
    network: dict[str, Any]
    pipeline: Pipeline = field(default_factory=Pipeline)
    augment: Augment = field(default_factory=Augment)
    fit: Fit = field(default_factory=Fit)
    decision: Decision = field(default_factory=Decision)
    description: str = ""
    name: str = "recipe"

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.data.classes)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in RECIPES.glob("*.toml"))


def load(name: str | Path, changes: Mapping[str, Any] | None = None) -> Recipe:
    """A recipe by shipped name or path, with `changes` by dotted key, such as "fit.epochs"."""
    table = {**_table(name), "name": Path(name).name.removesuffix(".toml")}
    for key, value in (changes or {}).items():
        for part in reversed(key.split(".")):
            value = {part: value}
        table = _merged(table, value)
    try:
        return build(Recipe, table)
    except SettingError as error:
        raise FastharError(f"{name}: {error}") from None


def _table(name: str | Path, folder: Path = Path(), depth: int = 0) -> dict[str, Any]:
    path = RECIPES / f"{name}.toml" if name in shipped_names() else folder / name
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise MissingFileError(
            f"{name}: no such recipe; give a TOML file or one of: {', '.join(shipped_names())}"
        ) from error
    except ValueError as error:
        raise FastharError(f"{name}: not a valid TOML file: {error}") from error
    base = table.pop("extends", None)
    if base is None:
        return table
    if not isinstance(base, str) or depth > 16:
        raise FastharError(f"{name}: extends must name another recipe, and not lead in a circle")
    return _merged(_table(base, path.parent, depth + 1), table)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Sections are merged key by key, except that naming another network starts afresh."""
    merged = dict(base)
    for key, value in changes.items():
        old = base.get(key)
        both_tables = isinstance(old, dict) and isinstance(value, dict)
        keep = both_tables and value.get("name", old.get("name")) == old.get("name")  # type: ignore[union-attr]
        merged[key] = {**old, **value} if keep else value  # type: ignore[dict-item]
    return merged

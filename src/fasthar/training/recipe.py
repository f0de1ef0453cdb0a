"""Recipes: everything that decides a training run, in one TOML file. See docs/training.md."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ..errors import FastharError, MissingFileError
from ..pipeline import Pipeline
from ..pipeline.minutes import Minutes
from ..runtime.metadata import Decision, Metadata
from ..runtime.model import SHIPPED
from ..settings import SettingError, build, ensure
from .augment_settings import Augment

RECIPES = SHIPPED / "recipes"


@dataclass(frozen=True)
class Data:
    datasets: tuple[str, ...]
    classes: dict[str, tuple[str, ...]]  # each class, and the datasets' labels that belong to it
    multi_label: bool = False  # whether several classes can hold at once
    core: bool = True  # of ExtraSensory, only the minutes that have all six sensors
    purity: float = 1.0  # the share of a window that its label must cover
    weights: dict[str, float] = field(default_factory=dict)  # by class, dataset or position
    without_people: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        ensure(self.datasets, "datasets", "must name at least one dataset")
        ensure(len(self.classes) > 1, "classes", "must have at least two classes")
        ensure(0 <= self.purity <= 1, "purity", "must be from 0 to 1")
        ensure(all(weight > 0 for weight in self.weights.values()), "weights", "must be positive")


@dataclass(frozen=True)
class Fit:
    epochs: int = 20
    batch: int = 128
    learning_rate: float = 3e-3
    optimizer: Literal["adamw", "adam", "rmsprop", "sgd", "adagrad", "adadelta"] = "adamw"
    schedule: Literal["one-cycle", "constant"] = "one-cycle"
    weight_decay: float = 0.0
    label_smoothing: float = 0.0
    sampling: Literal["shuffle", "balanced", "lift"] = "shuffle"
    epoch_size: int | None = None  # windows drawn in an epoch; by default as many as there are
    temperature: float = 1.0  # divides the logits of the exported model
    patience: int = 0  # epochs without a better validation score that end the fit; 0 is never
    clip: float = 0.0  # the largest length of a gradient; 0 is any
    bfloat16: bool = False  # train in mixed precision, where the processor has it
    pretrain_epochs: int = 0
    start_from: str | None = None  # a model to fine-tune
    seed: int = 0
    monitor: Literal["score", "loss"] = "score"  # on validation rows, which chooses the epoch
    specificity: float = 1.0  # of several labels, the most that each may have on training rows
    int8: bool = False  # quantise the convolutions, if the network is `compact`
    repeats: int = 1  # passes over an epoch's windows, which are augmented only once

    def __post_init__(self) -> None:
        for key in ("epochs", "batch", "learning_rate", "temperature", "epoch_size", "repeats"):
            ensure(getattr(self, key) is None or getattr(self, key) > 0, key, "must be positive")
        for key in ("weight_decay", "patience", "clip", "pretrain_epochs", "seed"):
            ensure(getattr(self, key) >= 0, key, "must not be negative")
        ensure(0 < self.specificity <= 1, "specificity", "must be above 0 and at most 1")
        ensure(0 <= self.label_smoothing < 1, "label_smoothing", "must be from 0 to below 1")


@dataclass(frozen=True)
class Evaluation:
    protocol: Literal["holdout", "kfold", "leave-one-out", "official", "datasets", "windows"] = (
        "holdout"
    )
    test_people: tuple[str, ...] = ()
    test_share: float = 0.25
    test_datasets: tuple[str, ...] = ()
    unseen_datasets: tuple[str, ...] = ()  # on which the finished model is tested
    folds: int = 5
    validation_people: tuple[str, ...] = ()
    validation_share: float = 0.0
    validation_within: bool = False  # that share of each training person's time, not of the people
    validation_shuffled: bool = False  # windows from all over that time, not its end

    def __post_init__(self) -> None:
        ensure(0 < self.test_share < 1, "test_share", "must be between 0 and 1")
        ensure(0 <= self.validation_share < 1, "validation_share", "must be from 0 to below 1")
        ensure(self.folds > 1, "folds", "must be at least 2")
        within = self.validation_within or not self.validation_shuffled
        ensure(within, "validation_shuffled", "needs validation_within")


@dataclass(frozen=True)
class Recipe:
    data: Data
    network: dict[str, Any]
    pipeline: Pipeline = field(default_factory=Pipeline)
    minutes: Minutes | None = None  # in place of the pipeline, for ExtraSensory's features
    augment: Augment = field(default_factory=Augment)
    fit: Fit = field(default_factory=Fit)
    decision: Decision = field(default_factory=Decision)
    evaluation: Evaluation = field(default_factory=Evaluation)
    description: str = ""
    name: str = "recipe"

    def __post_init__(self) -> None:
        plain = (
            self.pipeline.sensors in (("acc",), ("acc", "gyro"))
            and not self.pipeline.gravity_cutoff
        )
        ensure(
            plain or not self.augment.is_physical,
            "augment",
            "may have only stretch, rotation, permutation, jitter and gain with these channels",
        )

        plain = self.data.multi_label or self.fit.specificity == 1
        ensure(plain, "fit.specificity", "is for several labels")
        if self.minutes:
            ensure(self.data.multi_label, "data.multi_label", "must be true with [minutes]")
        if self.data.multi_label:
            ensure(
                self.fit.sampling == "shuffle",
                "fit.sampling",
                "must be shuffle with several labels",
            )
            ensure(
                not self.decision.smoothing, "decision.smoothing", "must be 0 with several labels"
            )
        ensure(
            "everyday_test" not in self.data.datasets,
            "data.datasets",
            "names everyday_test, whose licences allow testing only",
        )

    @property
    def metadata(self) -> Metadata:
        """Of a model that it trains, before any provenance."""
        decision = self.decision.within_limits(self.classes, self.pipeline)
        if self.data.multi_label:  # a decoder chooses one class, and can only have been inherited
            decision = replace(decision, smoothing=0, decoder=None)
        return Metadata(self.classes, self.pipeline, decision, self.minutes, self.data.multi_label)

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.data.classes)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in RECIPES.glob("*.toml"))


def load(
    name: str | Path | dict[str, Any],
    changes: Mapping[str, Any] | Iterable[tuple[str, Any]] | None = None,
) -> Recipe:
    """A recipe by shipped name or path, or as a table, with `changes` by dotted key, such as
    "fit.epochs"."""
    if isinstance(name, dict):
        table, name = name, "recipe"
    else:
        table = {**_table(name), "name": Path(name).name.removesuffix(".toml")}
    for key, value in changes.items() if isinstance(changes, Mapping) else changes or ():
        table = _changed(table, key, value)
    try:
        return build(Recipe, table)
    except SettingError as error:
        raise FastharError(f"{name}: {error}") from None


def _table(name: str | Path, folder: Path = Path(), depth: int = 0) -> dict[str, Any]:
    path = RECIPES / f"{name}.toml" if name in shipped_names() else folder / Path(name).expanduser()
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise MissingFileError(
            f"{name}: no such recipe or folder; `fasthar models` lists the shipped recipes"
        ) from error
    except ValueError as error:
        raise FastharError(f"{name}: not a valid TOML file: {error}") from error
    base = table.pop("extends", None)
    if base is None:
        return table
    if not isinstance(base, str) or depth > 16:
        raise FastharError(f"{name}: extends must name another recipe, and not lead in a circle")
    return _merged(_table(base, path.parent, depth + 1), table)


def _changed(table: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A key that names one entry of data.classes or data.weights leaves the others as they are."""
    *path, entry = key.split(".", 2)  # an entry's own name may have a dot, as wisdm_v1.1 has
    if path in (["data", "classes"], ["data", "weights"]):
        data = table.get("data")
        entries = data.get(path[1], {}) if isinstance(data, dict) else {}
        if isinstance(entries, dict):  # or else it is refused later, by name
            if value is False and entry not in entries:
                raise FastharError(f"{key} cannot be removed, as the recipe does not have it")
            entries = {k: v for k, v in {**entries, entry: value}.items() if v is not False}
        key, value = ".".join(path), entries
    for part in reversed(key.split(".")):
        value = {part: value}
    return _merged(table, value)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Sections are merged key by key, except that naming another network starts afresh."""
    merged = dict(base)
    for key, new in changes.items():
        old = base.get(key)
        if not (isinstance(old, dict) and isinstance(new, dict)):
            merged[key] = new
        elif key == "decision":
            merged[key] = _merged_decision(old, new)
        else:
            merged[key] = {**old, **new} if new.get("name") in (None, old.get("name")) else new
    return merged


def _merged_decision(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Naming a moving average drops an inherited decoder, and the other way round."""
    dropped = "decoder" if "smoothing" in new else "smoothing" if new.get("decoder") else None
    return _merged_deeply({key: value for key, value in old.items() if key != dropped}, new)


def _merged_deeply(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged_deeply(old.get(key), value) for key, value in new.items()}

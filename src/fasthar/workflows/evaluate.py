"""`fasthar.evaluate`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import FastharError, require
from . import arguments
from .arguments import Log, PathName
from .report import Report


def _are_names(value: Any) -> bool:
    is_list = isinstance(value, list | tuple) and len(value) > 0
    return is_list and all(isinstance(one, str | os.PathLike) for one in value)


def evaluate(
    model_or_recipe: Any,
    dataset: Any = None,
    *,
    labels: Any = None,
    recipe: PathName | None = None,
    network: Any = None,
    fine_tune: bool = False,
    epochs: int | None = None,
    seeds: int | None = None,
    settings: Mapping[str, Any] | None = None,
    grid: Mapping[str, Sequence[Any]] | None = None,
    stress: str | Sequence[str] = (),
    data: PathName | None = None,
    log: Log = arguments.to_stderr,
    **reading: Any,
) -> Report:
    """Measure on people unseen in training. The result prints as the command's report does.

    Args:
        model_or_recipe: A model is tested. Whatever `train` takes as its source is trained and
            then tested. A list of names is compared, with the first as the control. "default" is
            the shipped model, unless an option for training is given.
        dataset: What to test a model on: a public dataset's name, a list of those, or labelled
            recordings as for `train`. By default, the data that its recipe names.
        seeds: Train this many times over.
        grid: Lists of values by dotted key. Every combination is scored on validation people.
        stress: Test also with "rotation", "no-gyro", "20hz" or "no-gravity".

    The other arguments are those of `train`.

    Raises:
        FastharError: The model, the recipe or the data cannot be used.
    """
    require("train", "sklearn", "scipy")
    from ..datasets import own
    from ..evaluation import protocols, search, significance
    from ..runtime import model as models

    log, stresses = log or arguments.silent, [stress] if isinstance(stress, str) else list(stress)
    if seeds is not None and not (isinstance(seeds, int) and seeds > 0):
        raise FastharError(f"seeds must be a whole number from 1, not {seeds!r}")
    changes = arguments.changes_of(settings, network, {"fit.epochs": epochs})
    retrain = bool(changes or seeds or grid or recipe or fine_tune)
    points = search.points(grid or {})
    sources = arguments.open_sources(data, labels, reading, log)
    if isinstance(dataset, str | os.PathLike):
        dataset = [dataset]
    if dataset is None or _are_names(dataset):
        names = [os.path.expanduser(name) for name in dataset or ()]
    else:
        names = [own.NAME]
        sources.add(dataset)
    found: list[dict[str, Any]] = []
    for one in model_or_recipe if _are_names(model_or_recipe) else [model_or_recipe]:
        name = os.fspath(one) if isinstance(one, str | os.PathLike) else "the list of recordings"
        if name.endswith(".onnx") or (name in models.shipped_names() and not retrain):
            if retrain:
                raise FastharError(
                    f"{name}: is a trained model, so the flags for training do not apply"
                )
            found.append(protocols.evaluate_model(models.locate(name), sources, names, stresses))
            continue
        if names:
            raise FastharError(
                f"{name}: is a recipe; change its data with --set data.datasets=[...], or name "
                "your recordings first and it with --recipe"
            )
        require("train", "torch", "onnx")
        subject = arguments.Subject(one, sources, recipe, fine_tune)
        candidates = {label: subject.recipe(changes | point) for label, point in points.items()}
        first = next(iter(candidates.values()))
        experiment = protocols.Experiment(sources, seeds or 1, stresses, arguments.epoch_lines(log))
        subject.check(first, experiment)
        found += search.search(experiment, candidates) if grid else [experiment.evaluate(first)]
    if len(found) == 1:
        return Report(found[0])
    return Report(results=list(map(Report, found)), comparison=significance.compare(found))

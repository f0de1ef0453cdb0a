"""`fasthar.train`."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import FastharError, require
from ..files import check_writable, replacing
from . import arguments
from .arguments import Log, PathName
from .report import Report

if TYPE_CHECKING:
    from ..evaluation.protocols import Experiment
    from ..training.recipe import Recipe

CALIBRATION_SIZE = 1024


@dataclass(frozen=True)
class TrainedModel:
    """What `train` wrote. It stands for its path wherever a model is asked for.

    Attributes:
        history: The loss, and any validation figures, of each epoch.
        report: For your own recordings, how a model did on those that it was trained without;
            None if none could be spared, and for a recipe.
    """

    path: Path
    classes: tuple[str, ...]
    history: list[dict[str, float]] = field(repr=False)
    report: Report | None = field(repr=False)

    def __fspath__(self) -> str:
        return str(self.path)


@contextmanager
def _checkpoints(output: Path, log: Callable[[str], None]) -> Iterator[Path]:
    from ..training.checkpoint import unnumbered

    folder = output.with_name(f".{output.name}.checkpoints")
    if unnumbered(folder):
        log(f"resuming a fit of version 0.1.0; if its data or settings differed, delete {folder}")
    elif folder.is_dir():
        log("resuming from the last finished epoch, if the data and settings are the same")
    try:
        yield folder
    except KeyboardInterrupt:
        log("interrupted: run the same command again to resume")
        raise
    if unnumbered(folder):
        log(f"kept {folder}: its fit has other layers, perhaps those of the recipe default-0.1.0")
    else:
        shutil.rmtree(folder, ignore_errors=True)


def _held_out(
    experiment: "Experiment", recipe: "Recipe", log: Callable[[str], None]
) -> Report | None:
    from ..datasets.own import UNNAMED
    from ..evaluation import splits
    from ..evaluation.protocols import Fold

    examples = experiment.examples(recipe)
    split = splits.hold_out(examples, recipe.evaluation, experiment.known_to_base(recipe))
    if not len(split.test):
        return None
    people = sorted({person.partition(UNNAMED)[0] for person in examples.person[split.test]})
    some = "some stretches of " * (split.name == splits.STRETCHES)
    log(f"training without {some}{', '.join(people)}, to measure on")
    found = experiment.run([Fold(recipe, split)], splits.own_title(examples, split))
    log("training the final model on everything")
    return Report(found, recordings=len(set(examples.trial[split.test])))


def train(
    source: Any,
    output: PathName,
    *,
    labels: Any = None,
    recipe: PathName | None = None,
    network: Any = None,
    fine_tune: bool = False,
    epochs: int | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    int8: bool = False,
    data: PathName | None = None,
    log: Log = arguments.to_stderr,
    **reading: Any,
) -> TrainedModel:
    """Train a model, and write it as a file that `classify` runs. An interrupted call resumes.

    Args:
        source: A recipe's name or file; a folder with a sub-folder for each activity; one long
            recording, with `labels`; a dict of lists of recordings by activity; or a list of
            (recording, label) or (recording, label, person). A recording is whatever `read` takes,
            and a label is a name or a table as in `labels`.
        output: The `.onnx` file to write.
        labels: A table of start, end and label, in seconds or as dates: a CSV file, a frame or a
            list of rows. For a folder it has `file` too, and optionally `person`. "annotations"
            takes those of Sensor Logger.
        recipe: How to train on recordings, in place of the recipe `own`.
        network: A `torch.nn.Module` from (batch, channels, length) to (batch, classes) logits, in
            place of the recipe's. A copy is trained, starting from its weights.
        fine_tune: Start from the default model's weights.
        epochs, seed: In place of the recipe's.
        settings: Changes to the recipe by dotted key, as in {"fit.batch": 64}.
        int8: Quantise the convolutions.
        data: The folder of public datasets; by default FASTHAR_DATA.
        log: Takes each line of progress and each note. None is silent.
        reading: The options of `read`, for every recording.

    Raises:
        FastharError: The data, the recipe or the network cannot be used.
    """
    require("train", "torch", "onnx", "sklearn")
    from ..evaluation.protocols import Experiment
    from ..evaluation.splits import for_release
    from ..training import quantize
    from ..training import train as training

    path, log = Path(output).expanduser(), log or arguments.silent
    check_writable(path)
    if path.exists() and path.suffix != ".onnx":
        raise FastharError(f"{path}: exists and is not a model; choose a name that ends in .onnx")
    sources = arguments.open_sources(data, labels, reading, log)
    given = {"fit.epochs": epochs, "fit.seed": seed}
    changes = arguments.changes_of(settings, network, given)
    subject = arguments.Subject(source, sources, recipe, fine_tune)
    chosen = subject.recipe(changes)
    training.rehearse(chosen)
    with _checkpoints(path, log) as checkpoints:
        progress = arguments.epoch_lines(log)
        experiment = Experiment(sources, progress=progress, checkpoints=checkpoints)
        subject.check(chosen, experiment)
        examples = experiment.examples(chosen)
        report = _held_out(experiment, chosen, log) if subject.trials else None
        split = for_release(examples, chosen.evaluation)
        content, history = training.train(chosen, examples, split, progress, checkpoints)
        if int8:
            rows = examples.labelled.nonzero()[0]
            sample = training.sample_inputs(examples, rows, CALIBRATION_SIZE)
            content = quantize.to_int8(content, sample)
            if chosen.network["name"] != "compact":
                log("note: int8 changes only convolutions, and only `compact` networks run in C")
        with replacing(path) as draft:
            draft.write_bytes(content)
    log(f"wrote {path} ({len(content) / 1000:.0f} kB)")
    return TrainedModel(path, chosen.classes, history, report)

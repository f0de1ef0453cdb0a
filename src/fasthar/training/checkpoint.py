"""Saving a fit after each epoch, as plain arrays. Nothing is pickled."""

import json
import os
import zipfile
import zlib
from collections import defaultdict
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from ..arrays import Array
from ..files import replacing
from .recipe import Recipe

FORMAT = 2  # version 0.1.0 wrote no number

# The settings of version 0.1.0, which are always part of a checkpoint's name. A later setting is
# part of it only where it is not at its default, so adding one orphans no stored checkpoint.
FIRST_SETTINGS = {
    "Recipe": "data network pipeline minutes augment fit decision evaluation description name",
    "Data": "datasets classes multi_label core purity weights",
    "Pipeline": "rate length hop sensors optional max_gap min_rate orient center features "
    "gravity_free keep_uncentered gravity_cutoff layout ranges",
    "Minutes": "sequence max_step",
    "Augment": "stretch scale mirror trunk steady drift swing loose vibration road coasting "
    "clipping bias low_rate no_gravity gyro_dropout rotation permutation jitter gain",
    "Fit": "epochs batch learning_rate optimizer schedule weight_decay label_smoothing sampling "
    "epoch_size temperature patience clip bfloat16 pretrain_epochs start_from seed",
    "Decision": "smoothing min_confidence threshold",
    "Evaluation": "protocol test_people test_share test_datasets unseen_datasets folds "
    "validation_people validation_share validation_within",
}


def _spelled(settings: Any) -> str:
    kind = type(settings).__name__
    if not is_dataclass(settings) or kind not in FIRST_SETTINGS:
        return repr(settings)
    keys = FIRST_SETTINGS[kind].split()
    for one in fields(settings):
        default = one.default_factory() if callable(one.default_factory) else one.default
        if one.name not in keys and getattr(settings, one.name) != default:
            keys.append(one.name)
    return f"{kind}({', '.join(f'{key}={_spelled(getattr(settings, key))}' for key in keys)})"


def file_name(recipe: Recipe, *data: Array) -> str:
    """The same for two fits only if their settings and data are."""
    recipe = replace(recipe, fit=replace(recipe.fit, specificity=1.0))  # applied after the fit
    return f"{zlib.crc32(b''.join([_spelled(recipe).encode(), *map(bytes, data)])):08x}.npz"


@dataclass
class State:
    network: nn.Module
    optimizer: torch.optim.Optimizer
    history: list[dict[str, float]] = field(default_factory=list)
    best: dict[str, Tensor] = field(default_factory=dict)  # the weights that validated best

    def save(self, path: Path) -> None:
        groups = {"network": self.network.state_dict(), "best": self.best}
        groups |= {str(i): slot for i, slot in self.optimizer.state_dict()["state"].items()}
        arrays: dict[str, Any] = {
            f"{group}/{name}": tensor.numpy()
            for group, tensors in groups.items()
            for name, tensor in tensors.items()
        }
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(file, format=FORMAT, history=json.dumps(self.history), **arrays)

    def restore(self, path: Path) -> None:
        """Take up a saved fit. Without a sound file, the fit just starts from the beginning.

        The names that version 0.1.0 gave depend on the last bits of its arithmetic, and cannot
        always be made again. So its files serve the fits that they have the layers of, in turn.
        """
        shapes = _shapes(self.network.state_dict())
        for source in [path] if path.exists() else unnumbered(path.parent):
            saved = _read(source)
            if saved and _shapes(saved.groups["network"]) == shapes:
                self.network.load_state_dict(saved.groups.pop("network"))
                self.history, self.best = saved.history, saved.groups.pop("best", {})
                slots = {int(i): slot for i, slot in saved.groups.items()}
                self.optimizer.load_state_dict(self.optimizer.state_dict() | {"state": slots})
                if not saved.is_numbered:
                    self.save(source.replace(path))
                return


class _Saved(NamedTuple):
    history: list[dict[str, float]]
    groups: defaultdict[str, dict[str, Tensor]]
    is_numbered: bool


def _shapes(tensors: dict[str, Tensor]) -> dict[str, torch.Size]:
    return {name: tensor.shape for name, tensor in tensors.items()}


def _read(path: Path) -> _Saved | None:
    groups: defaultdict[str, dict[str, Tensor]] = defaultdict(dict)
    try:
        with np.load(path, allow_pickle=False) as saved:
            for key in set(saved.files) - {"history", "format"}:
                group, _, name = key.partition("/")
                groups[group][name] = torch.from_numpy(saved[key])
            return _Saved(json.loads(str(saved["history"])), groups, "format" in saved.files)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def unnumbered(folder: Path) -> list[Path]:
    """The checkpoints from version 0.1.0, in the order of their fits: finished ones first."""
    found = {path: _read(path) for path in sorted(folder.glob("*.npz"), key=os.path.getmtime)}
    epochs = {path: len(one.history) for path, one in found.items() if one and not one.is_numbered}
    return sorted(epochs, key=lambda path: -epochs[path])

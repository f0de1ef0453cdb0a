"""Saving a fit after each epoch, as plain arrays. Nothing is pickled."""

import json
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ..files import replacing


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
            np.savez(file, history=json.dumps(self.history), **arrays)

    def restore(self, path: Path) -> None:
        """Take up a saved fit. Without a sound file, the fit just starts from the beginning."""
        groups: defaultdict[str, dict[str, Tensor]] = defaultdict(dict)
        try:
            with np.load(path, allow_pickle=False) as saved:
                history = json.loads(str(saved["history"]))
                for key in set(saved.files) - {"history"}:
                    group, _, name = key.partition("/")
                    groups[group][name] = torch.from_numpy(saved[key])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return
        self.network.load_state_dict(groups.pop("network"))
        self.history, self.best = history, groups.pop("best", {})
        slots = {int(i): slot for i, slot in groups.items()}
        self.optimizer.load_state_dict(self.optimizer.state_dict() | {"state": slots})

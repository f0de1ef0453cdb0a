"""A user's own torch module, as a network."""

import inspect
import zlib
from copy import deepcopy
from typing import Any

import torch
from torch import Tensor, nn

from ..errors import FastharError
from .base import Network, Task


class Given:
    """A module as it was when given. Its repr stands for it in a model file and in the name of a
    checkpoint, and changes with its layers and weights."""

    def __init__(self, module: Any) -> None:
        if not isinstance(module, nn.Module):
            raise FastharError(f"network must be a torch.nn.Module instance, not {module!r}")
        self.module = deepcopy(module).cpu()
        mark = zlib.crc32(repr(module).encode())
        for tensor in self.module.state_dict().values():
            if not nn.parameter.is_lazy(tensor):
                mark = zlib.crc32(tensor.double().numpy().tobytes(), mark)
        self._name = f"{type(module).__name__} {mark:08x}"

    def __repr__(self) -> str:
        return self._name


class UserNetwork(Network):
    """The module gets the first input by position, and any other that its `forward` names."""

    def __init__(self, task: Task, module: Any) -> None:
        super().__init__()
        if not isinstance(module, Given):
            raise FastharError("a module of your own is given in Python, as network=")
        self.module = deepcopy(module.module)
        self.first, *others = task.shapes
        self.named = set(others) & set(inspect.signature(self.module.forward).parameters)
        shape = ("batch", *task.shapes[self.first])
        try:
            with torch.no_grad():
                blank = {name: torch.zeros(3, *size) for name, size in task.shapes.items()}
                logits = self.eval()._logits(blank)
        except Exception as error:  # whatever the user's code raises
            cause = str(error).partition("\n")[0]
            raise FastharError(f"the network fails on an input of {shape}: {cause}") from error
        gives = tuple(logits.shape) if isinstance(logits, Tensor) else type(logits).__name__
        if gives != (3, task.classes):
            raise FastharError(
                f"the network must give logits of (batch, {task.classes}), one for each class, "
                f"and for a batch of 3 it gives {gives}"
            )

    def _logits(self, inputs: dict[str, Tensor]) -> Tensor:
        return self.module(inputs[self.first].float(), **{key: inputs[key] for key in self.named})

    def forward(self, **inputs: Tensor) -> Tensor:
        logits = self._logits(inputs)
        for name in sorted(inputs.keys() - self.named - {self.first}):
            # The exporter drops an input that nothing uses, and the runtime passes them all.
            logits = logits + 0 * inputs[name].flatten(1)[:, :1].float().nan_to_num()
        return logits

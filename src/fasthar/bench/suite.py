"""Choosing measurements, and running them."""

import json
from collections.abc import Collection, Sequence
from typing import Any

from ..errors import FastharError
from ..kernels import _backends
from .settings import SETTINGS, Setting
from .startup import cold_start
from .timing import FULL, QUICK, Effort
from .workloads import WORKLOADS, available_backends

Rows = list[dict[str, Any]]
TITLES = {name: setting.description for name, setting in SETTINGS.items()} | {
    "ten-hours": "ten times the recording, on one core",
    "cold-start": "a new process, from start to exit",
}
DEFAULT = ("one-core", "two-cores", "ten-hours", "cold-start")
SHARED_TURN = 5  # times as long, to span many of the scheduler's slices


def chosen(names: Sequence[str], known: Collection[str], what: str) -> list[str]:
    for name in names:
        if name not in (*known, "all"):
            raise FastharError(f"unknown {what} {name!r}: choose from {', '.join(known)}, all")
    return [name for name in known if name in names or "all" in names]


def obstacle(name: str) -> str:
    return SETTINGS[name].obstacle() if name in SETTINGS else ""


class Suite:
    """By default every kernel and backend. NumPy is always there, as the baseline."""

    def __init__(
        self, kernels: Sequence[str] = (), backends: Sequence[str] = (), quick: bool = False
    ) -> None:
        self.quick, self.effort = quick, QUICK if quick else FULL
        self.kernels = chosen(kernels or ["all"], WORKLOADS, "kernel")
        if not backends or "all" in backends:
            backends = available_backends()
        self.backends = chosen([*backends, "numpy"], _backends.MODULES, "backend")
        for name in self.backends:
            _backends.load(name)

    def measure(self, name: str) -> Rows:
        """The rows for one of `TITLES`."""
        if name == "cold-start":
            return cold_start(self.backends, 1 if self.quick else 3)
        if name == "ten-hours":
            # NumPy would take longer over ten hours than all the rest of the run.
            compiled = self.backends[:-1] or self.backends
            effort = self.effort._replace(turns=min(self.effort.turns, 5))
            return self._ask(SETTINGS["one-core"], "growth", compiled, effort)
        setting, effort = SETTINGS[name], self.effort
        if setting.shared:
            effort = effort._replace(
                turn=effort.turn * SHARED_TURN, turns=min(effort.turns, 3), shared=True
            )
        return self._ask(setting, "speed", self.backends, effort, threads=setting.cores)

    def _ask(
        self, setting: Setting, task: str, backends: list[str], effort: Effort, **options: int
    ) -> Rows:
        request = {"task": task, "kernels": self.kernels, "backends": backends}
        text = json.dumps({**request, "effort": effort, "options": options})
        return json.loads(setting.python("-m", f"{__package__}.worker", text)[0])

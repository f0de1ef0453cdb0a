"""Network architectures, by the names that recipes use."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..settings import build, ensure
from .base import Network, Task

ARCHITECTURES = {
    "compact": "compact:Compact",
}


def create(settings: Mapping[str, Any], task: Task) -> Network:
    """The network that a recipe's [network] table describes."""
    options = dict(settings)
    name = options.pop("name", None)
    known = isinstance(name, str) and name in ARCHITECTURES
    ensure(known, "network.name", f"must be one of {', '.join(ARCHITECTURES)}, not {name!r}")
    module, attribute = ARCHITECTURES[name].split(":")
    architecture = getattr(import_module(f"{__name__}.{module}"), attribute)
    return build(architecture, options, "network", task)

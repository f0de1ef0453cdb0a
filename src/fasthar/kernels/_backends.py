"""Choosing the backend and the instruction set."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType

from ..errors import FastharError

MODULES = {"cython": "_native", "numpy": "_numpy"}


@cache
def load(name: str | None) -> ModuleType:
    """The module that implements a backend, or the default backend for None."""
    if name is None:
        return load(backend())
    if name not in MODULES:
        raise FastharError(f"unknown backend {name!r}: choose from {', '.join(MODULES)}")
    module = import_module(f"{__package__}.{MODULES[name]}")
    if name == "cython":
        module.select(instruction_set())
    return module


def backend() -> str:
    """The name of the backend that kernels use by default."""
    return "cython"


def instruction_set() -> str:
    """The best instruction set that the processor has, unless FASTHAR_ISA names another."""
    from . import _native

    present = _native.instruction_sets()
    wanted = os.environ.get("FASTHAR_ISA") or present[0]
    if wanted not in present:
        raise FastharError(
            f"FASTHAR_ISA is {wanted!r}, but this processor has {', '.join(present)}"
        )
    return wanted

"""Choosing the backend and the instruction set.

A backend is a module with the functions of `_numpy`, which trust their arguments.
"""

import os
import warnings
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from ..errors import FastharError

MODULES = {"cython": "_native", "numba": "_numba", "numpy": "_numpy"}  # in order of preference
REMEDIES = {
    "cython": "install fasthar again with GCC or Clang present",
    "numba": "install fasthar's 'numba' extra",
}


@cache
def load(name: str) -> ModuleType:
    if name not in MODULES:
        raise FastharError(f"unknown backend {name!r}: choose from {', '.join(MODULES)}")
    try:
        module = import_module(f"{__package__}.{MODULES[name]}")
    except ImportError as error:
        raise FastharError(f"the {name} backend is not available: {REMEDIES[name]}") from error
    if name == "cython":
        module.select(instruction_set())
    return module


def is_available(name: str) -> bool:
    try:
        import_module(f"{__package__}.{MODULES[name]}")
    except ImportError:
        return False
    return True


@cache
def backend() -> str:
    """The backend that kernels use by default: "cython", "numba" or "numpy".

    It is the one that FASTHAR_BACKEND names, or else the first of those that is installed.
    """
    if name := os.environ.get("FASTHAR_BACKEND", "").lower():
        if name not in MODULES:
            raise FastharError(f"FASTHAR_BACKEND is {name!r}: choose from {', '.join(MODULES)}")
    else:
        name = next(filter(is_available, MODULES))
        if name != "cython":
            warnings.warn(
                f"fasthar's compiled kernels are missing, so it is using the slower {name} "
                f"backend: {REMEDIES['cython']}, or set FASTHAR_BACKEND={name} to hide this",
                stacklevel=2,
            )
    load(name)
    return name


@cache
def implementation(kernel: str, name: str | None = None) -> Callable[..., Any]:
    """A backend's function for a kernel; NumPy's, where the backend has none of its own."""
    return getattr(load(name or backend()), kernel, None) or getattr(load("numpy"), kernel)


def instruction_set() -> str:
    """The Cython backend's: the best that the processor has, unless FASTHAR_ISA names another."""
    from . import _native

    present = _native.instruction_sets()
    wanted = os.environ.get("FASTHAR_ISA", "").lower() or present[0]
    if wanted not in present:
        raise FastharError(
            f"FASTHAR_ISA is {wanted!r}, but this processor has {', '.join(present)}"
        )
    return wanted

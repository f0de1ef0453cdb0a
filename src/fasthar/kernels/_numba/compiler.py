"""Compiling kernels late, once, and with a cache on disk where there can be one."""

import os
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

from numba import njit, types
from numba.core.compiler_lock import global_compiler_lock

F = TypeVar("F", bound=Callable[..., Any])
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
INTERNAL: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True}

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for this lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def reads(dimensions: int, dtype: Any = types.float32) -> Any:
    """An input's type. Writable arrays convert to it, so one compilation serves both kinds."""
    return types.Array(dtype, dimensions, "C", readonly=True)


def writes(dimensions: int, dtype: Any = types.float32) -> Any:
    return types.Array(dtype, dimensions, "C")


def helper(function: F) -> F:
    """A function that only compiled code calls."""
    return njit(**INTERNAL)(function)


def inlined(function: F) -> F:
    """A helper that costs less than a call does."""
    return njit(forceinline=True, **INTERNAL)(function)


@cache
def _fingerprint() -> str:
    folder = Path(__file__).parent
    shared = [folder.parent / name for name in ("_numpy/core.py", "_stamps.py")]
    sources = [*sorted(folder.glob("*.py")), *shared]
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sources if path.is_file())):08x}"


class Kernel:
    """A function with one signature, compiled on first use."""

    def __init__(self, function: Callable[..., Any], *signature: Any) -> None:
        self._function, self._signature = function, signature
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.compiled())(*arguments)

    def compiled(self) -> Any:
        with global_compiler_lock:
            if self._compiled is None:
                # Numba checks a cached function's own file, but not its helpers' files. It
                # names the cache after the function, so the name stands for them all.
                function = FunctionType(self._function.__code__, self._function.__globals__)
                function.__qualname__ += f"_{_fingerprint()}"
                try:
                    self._compiled = njit([self._signature], cache=True, **OPTIONS)(function)
                except (RuntimeError, OSError):  # no folder is writable, or the disk is full
                    self._compiled = njit([self._signature], **OPTIONS)(function)
        return self._compiled


def kernel(*signature: Any) -> Callable[[Callable[..., Any]], Kernel]:
    return lambda function: Kernel(function, *signature)

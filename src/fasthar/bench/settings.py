"""The conditions that a measurement runs under, each in a fresh process."""

import os
import subprocess
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from importlib import import_module
from time import perf_counter

from ..errors import FastharError
from ..kernels import _backends
from . import machine

# NumPy's OpenBLAS and Numba each have their own names for an instruction set.
HELD_TO = {
    "avx2": {
        "OPENBLAS_CORETYPE": "Haswell",
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "+avx2,+fma",
    },
    "baseline": {"OPENBLAS_CORETYPE": "Nehalem", "NUMBA_CPU_NAME": "generic"},
}


def _instruction_sets() -> list[str]:
    return _backends.load("cython").instruction_sets() if _backends.is_available("cython") else []


@dataclass(frozen=True)
class Setting:
    description: str
    cores: int = 1
    isa: str = ""
    shared: bool = False

    def obstacle(self) -> str:
        """Why this machine cannot provide the setting, if it cannot."""
        if self.cores > machine.cores():
            return f"it needs {self.cores} cores"
        if self.shared and not machine.CAN_PIN:
            return "it needs a system that can pin processes"
        if self.isa and "avx2" not in _instruction_sets():
            return "it needs the Cython backend, on a processor with AVX2"
        return ""

    def environment(self) -> dict[str, str]:
        if not self.isa:
            return machine.ONE_THREAD
        targets = import_module("numpy._core._multiarray_umath").__cpu_dispatch__
        if self.isa == "avx2":
            targets = [name for name in targets if name.startswith(("AVX512", "X86_V4"))]
        limits = {"FASTHAR_ISA": self.isa, "NPY_DISABLE_CPU_FEATURES": " ".join(targets)}
        return machine.ONE_THREAD | limits | HELD_TO[self.isa]

    def python(self, *arguments: str) -> tuple[str, float]:
        """Run Python under this setting, for its output and its seconds from start to exit."""
        command, environment = [sys.executable, *arguments], os.environ | self.environment()
        with machine.pinned(self.cores), machine.busy_neighbour() if self.shared else nullcontext():
            start = perf_counter()
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
            seconds = perf_counter() - start
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
            raise FastharError(f"a benchmark failed: {cause}")
        return done.stdout, seconds


SETTINGS = {
    "one-core": Setting("one core"),
    "two-cores": Setting("two cores, threads=2", cores=2),
    "avx2": Setting("one core, AVX2 only", isa="avx2"),
    "baseline": Setting("one core, baseline instructions only", isa="baseline"),
    "shared": Setting("one core, shared with a busy process", shared=True),
}

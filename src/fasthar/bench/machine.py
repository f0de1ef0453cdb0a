"""Describing the machine, and holding a process to part of it."""

import ctypes
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path

POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in POOLS} | {
    "POLARS_MAX_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
CAN_PIN = hasattr(os, "sched_setaffinity")
GLIBC = platform.libc_ver()[0] == "glibc"
M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4

# It stops with its parent, even one that is killed.
SPIN = "import os\nparent = os.getppid()\nprint(flush=True)\nwhile os.getppid() == parent: pass"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if CAN_PIN else os.cpu_count() or 1


@contextmanager
def pinned(count: int) -> Iterator[None]:
    """Hold this thread, and the threads and processes that it starts, to `count` cores."""
    if not CAN_PIN:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-count:])  # the first core takes most interrupts
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@contextmanager
def busy_neighbour() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", SPIN], stdout=subprocess.PIPE) as process:
        try:
            if process.stdout:
                process.stdout.readline()
            yield
        finally:
            process.kill()


def keep_freed_memory() -> None:
    """Stop malloc from returning memory, or NumPy's temporaries would fault in on every call."""
    if GLIBC:
        library = ctypes.CDLL(None)
        library.mallopt(M_MMAP_MAX, 0)
        library.mallopt(M_TRIM_THRESHOLD, 2**31 - 1)


def notes() -> list[str]:
    """What may skew the figures here."""
    found = []
    if not CAN_PIN:
        found.append("this system cannot pin a process to a core, so timings vary more")
    if not GLIBC:
        found.append("malloc is left as it is, so page faults may slow NumPy's temporaries")
    if sys.platform != "linux":
        found.append("the peak memory of a process is measured on Linux only")
    if "OPENBLAS_CORETYPE" in os.environ:
        found.append("OPENBLAS_CORETYPE may slow NumPy: unset it and OPENBLAS_L2_SIZE")
    return found


def versions(*packages: str) -> dict[str, str]:
    """Of those that are installed."""
    found = {}
    for package in packages:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _processor() -> str:
    with suppress(OSError, KeyError):
        lines = (line.partition(":") for line in Path("/proc/cpuinfo").read_text().splitlines())
        facts = {key.strip(): value.strip() for key, _, value in lines}
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    return platform.processor() or platform.machine()


def describe() -> dict[str, str]:
    return {
        "processor": _processor(),
        "cores": str(cores()),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        **versions("fasthar", "numpy", "numba", "onnxruntime", "polars"),
    }

"""What a whole process costs: its time from start to exit, and its peak resident memory."""

import compileall
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import Any

from .settings import SETTINGS

# Not getrusage: its peak carries over from the parent, through fork and exec.
PRINT_PEAK = """
import sys
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: 0"
print(status.partition("VmHWM:")[2].split()[0])
"""
SAMPLES = """
import numpy as np
time = np.arange(1000) / 100
values = np.sin(time[:, None] * np.arange(1, 7)).astype("f4") + 5
"""
KERNEL = "from fasthar import kernels; kernels.preprocess(time, values, backend={!r})"
STREAM = """
from fasthar import Stream
stream = Stream()
stream.push(time, values[:, :3], values[:, 3:])
stream.flush()
"""


def processes(programs: Mapping[str, str], turns: int) -> list[dict[str, Any]]:
    """The medians for each program, run by turns on one core."""
    # As pip does on installing, and has done for NumPy. An editable install may have no bytecode.
    compileall.compile_dir(Path(__file__).parents[1], quiet=2)
    runs: dict[str, list[tuple[float, int]]] = {name: [] for name in programs}
    for _ in range(turns):
        for name, program in programs.items():
            output, seconds = SETTINGS["one-core"].python("-c", program + PRINT_PEAK)
            runs[name].append((seconds, int(output.split()[-1]) * 1024))
    return [
        {
            "program": name,
            "seconds": median(seconds for seconds, _ in results),
            "peak_bytes": median(peak for _, peak in results) or None,
        }
        for name, results in runs.items()
    ]


def cold_start(backends: list[str], turns: int) -> list[dict[str, Any]]:
    programs = {"import NumPy alone": SAMPLES}
    programs |= {f"first preprocess, {name}": SAMPLES + KERNEL.format(name) for name in backends}
    programs["first predictions of a Stream"] = SAMPLES + STREAM
    return processes(programs, turns)

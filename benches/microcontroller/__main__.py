"""The default model on an emulated Cortex-M4F: python -m benches.microcontroller [MODEL]

Counts of bytes and instructions do not depend on the machine, or on its load.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import numpy as np

import fasthar
from fasthar import simulate
from fasthar.runtime.model import locate

from ..report.page import fill, markdown

HERE = Path(__file__).resolve().parent
board = SimpleNamespace(**run_path(str(HERE.parents[1] / "examples/cortex-m4/emulate.py")))
ROOMY = "-Wl,--defsym=FLASH_SIZE=1M,--defsym=RAM_SIZE=512K,--defsym=STACK_SIZE=256K"


def whole_engine(folder, model):
    flash, ram = board.build(folder, model)
    lines = []
    for rate in (100, 50):
        recording = fasthar.read(simulate.motion([("walking", 60), ("running", 60)], rate))
        run = board.run(folder, recording)
        each_second = run.instructions / recording.duration
        lines.append([f"{rate} Hz", f"{flash:,}", f"{ram + run.stack:,}", f"{each_second:,.0f}"])
    return markdown(
        ["both sensors at", ">flash", ">RAM with stack", ">instructions a second"], lines
    )


def network_alone(folder, model):
    generate = "compile", locate(model), folder / "rival.c", "--model-name", "rival"
    options = "--input-dim batch=1 --large-weight-threshold 0 --large-temp-threshold 0"
    command = [sys.executable, "-m", "emx_onnx_cgen", *generate, *options.split()]
    subprocess.run(command, check=True, capture_output=True)
    ours = " ".join(map(str, [HERE / "network.c", *(folder / "library/src").glob("*.c")]))
    rival = f"{ours} {folder / 'rival.c'}"
    builds = {
        "fasthar, -O2": (ours, ""),
        "emx-onnx-cgen, -O2": (rival, "-DRIVAL -w"),
        "emx-onnx-cgen, -O3": (rival, "-DRIVAL -w -O3"),
    }
    found = {}
    for name, (sources, flags) in builds.items():
        settings = f"SOURCES={sources}", f"EXTRA=-I{folder / 'library/src'} {flags} {ROOMY}"
        printed = board.make(folder, "--always-make", "run", *settings).splitlines()[-1]
        found[name] = np.array(printed.split(), int)
    first, *_ = found.values()
    lines = []
    for name, (ticks, *shares) in found.items():
        assert np.abs(shares - first[1:]).max() < 1e4, f"{name} gives other probabilities"
        lines.append([name, f"{ticks * board.INSTRUCTIONS_PER_TICK:,}", f"{ticks / first[0]:.1f}x"])
    return markdown(["the network alone", ">instructions a window", ">ratio"], lines)


if __name__ == "__main__":
    chosen = [*sys.argv[1:], "default"][0]
    with tempfile.TemporaryDirectory() as scratch:
        tables = "\n".join(one(Path(scratch), chosen) for one in (whole_engine, network_alone))
    print(tables, end="")
    if chosen == "default":
        fill(HERE.parents[1] / "docs/edge.md", "microcontroller", tables)

"""This checkout beside another commit, by turns on one core: python -m benches.against COMMIT"""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from fasthar.bench import machine
from fasthar.bench.tables import figure, times
from fasthar.text import table

from .end_to_end import csv_file

ROOT, TURNS = Path(__file__).parents[1], 9
# It uses the public interface alone, and answers each name on its input with a measurement.
WORKER = """
import gc, os, sys, time
import numpy as np
import fasthar
path = sys.argv[1]
data = fasthar.read(path)

def seconds(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start

def push():
    stream, arrays = fasthar.Stream(), (data.acc.time, data.acc.values, data.gyro.values)
    pushes = ([one[i : i + 100] for one in arrays] for i in range(0, len(data.acc), 100))
    return np.median([seconds(stream.push, *one) for one in pushes])

def resident():
    gc.collect()
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE")

kept = []
def memory():
    before = resident()
    kept.extend(fasthar.classify(data) for _ in range(12))
    return (resident() - before) / 12 / (data.duration - 3)

work = {
    "recording": lambda: seconds(fasthar.classify, data),
    "file": lambda: seconds(fasthar.classify, path),
    "push": push,
    "memory": memory,
}
for name in sys.stdin:
    print(work[name.strip()](), flush=True)
"""
ROWS = {
    "recording": ("classify of a Recording, ms", 1e3),
    "file": ("classify of the CSV file, ms", 1e3),
    "push": ("a push that completes a window, p50 µs", 1e6),
    "command": ("the command on a minute, ms", 1e3),
    "memory": ("resident bytes for each window", 1),
}


def installed(commit):
    home = ROOT / "build" / "against" / commit
    if not home.is_dir():
        install = "install", "--quiet", "--no-deps", "--target", home, f"git+file://{ROOT}@{commit}"
        subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return home


class Version:
    def __init__(self, prelude, hour, minute, folder):
        self._command = [
            sys.executable,
            "-c",
            f"{prelude}import runpy; runpy.run_module('fasthar', run_name='__main__')",
            "classify",
            minute,
        ]
        self._folder = folder
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
        self.worker = subprocess.Popen([sys.executable, "-c", prelude + WORKER, hour], **pipes)

    def measure(self, name):
        if name == "command":
            start = perf_counter()
            subprocess.run(self._command, check=True, capture_output=True, cwd=self._folder)
            return perf_counter() - start
        print(name, file=self.worker.stdin, flush=True)
        return float(self.worker.stdout.readline())


def main(commit, export=None):
    other = f"import sys; sys.path.insert(0, {str(installed(commit))!r})\n"
    compileall.compile_dir(ROOT / "src", quiet=2)  # as pip has done for the other
    files, lines = (csv_file(3600), Path(export).resolve() if export else csv_file(60)), []
    with machine.pinned(1), tempfile.TemporaryDirectory() as folder:
        versions = [Version(prelude, *files, folder) for prelude in (other, "")]
        for name, (title, scale) in ROWS.items():
            turns = [[one.measure(name) for one in versions] for _ in range(TURNS + 1)][1:]
            before, now = map(median, zip(*turns, strict=True))
            lines.append([title, figure(before * scale), figure(now * scale), times(before / now)])
        for one in versions:
            one.worker.communicate()
    print(table(["", f">{commit}", ">now", ">ratio"], lines), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""A week of 100 Hz from an Axivity AX3: `python -m benches.wearables [DAYS]`."""

import atexit
import runpy
import shutil
import sys
import tempfile
from collections import deque
from functools import cache
from pathlib import Path

import numpy as np

import fasthar
from fasthar import simulate
from fasthar.bench.startup import processes
from fasthar.bench.timing import QUICK, interleaved
from fasthar.readers import Options, read_chunks
from fasthar.recording import GRAVITY

BLOCKS_AN_HOUR = 3000
WRITER = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "readers" / "wearables.py"))


@cache
def cwa_file(days):
    folder = tempfile.mkdtemp(prefix="fasthar-bench-")
    atexit.register(shutil.rmtree, folder)
    _, acc, _ = simulate.motion([("still", 20), ("walking", 30), ("running", 10)], rate=100)
    hour = WRITER["cwa_payloads"](np.resize(acc / GRAVITY, (120 * BLOCKS_AN_HOUR, 3)))
    path = Path(folder) / "wrist.cwa"
    with path.open("wb") as file:
        file.write(WRITER["cwa_header"]())
        for i in range(round(24 * days)):
            file.write(WRITER["cwa_blocks"](*hour, rate=99.3, code=10, first=i * BLOCKS_AN_HOUR))
    return str(path)


def reading_seconds(days):
    import actfast
    from cwa_reader_rs import read_cwa_file

    path = cwa_file(days)
    only_motion = dict.fromkeys(["include_temperature", "include_light", "include_battery"], False)
    calls = {
        "fasthar, in chunks": lambda: deque(read_chunks(path, Options()), maxlen=0),
        "fasthar, whole": lambda: len(fasthar.read(path).acc),
        "actfast": lambda: len(actfast.read(path)["timeseries"]["high_frequency"]["datetime"]),
        "cwa-reader-rs": lambda: len(read_cwa_file(path, **only_motion)),
    }
    return interleaved(calls, QUICK._replace(turns=3))


def classifying(days, command=False):
    """The "seconds" and "peak_bytes" of a process for one day, and of one for all of them."""
    program = (
        "import fasthar.cli; fasthar.cli.app(['classify', {!r}], standalone_mode=False)"
        if command
        else "import fasthar; fasthar.classify({!r})"
    )
    return processes({f"{n:g} day(s)": program.format(cwa_file(n)) for n in (1, days)}, turns=1)


if __name__ == "__main__":
    days = float(sys.argv[1]) if sys.argv[1:] else 7
    for reader, seconds in reading_seconds(days).items():
        print(f"read by {reader}: {seconds:.2f} s")
    for run in classifying(days):
        print(
            f"classify {run['program']}: {run['seconds']:.1f} s, {run['peak_bytes'] / 1e6:.0f} MB"
        )

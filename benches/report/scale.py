"""The sections on the edge loop and on cohorts."""

from importlib.util import find_spec

from fasthar.bench import machine
from fasthar.bench.tables import figure

from .. import cohort, edge
from .page import ABSENT, Run, Target, markdown, ratio

RECORDINGS = 48
STUDY = 100_000  # recordings of a day each


def edge_loop(run: Run) -> str:
    def row(work, rival, pair, scale, unit, target=None):
        amounts = (f"{figure(value * scale)} {unit}" for value in pair)
        judged = (target.judge if target else ratio)(pair[0] / pair[1])
        return [work, rival, *amounts, str(target or ABSENT), judged]

    with machine.pinned(1):
        p50, p99 = zip(*edge.latencies(60 * run.effort.calls), strict=True)
    push, bare = "a push that completes a window", "a bare ONNX Runtime call"
    started = edge.start_up(3 * run.effort.turns)
    memory = [edge.peak_bytes(hours * run.effort.seconds / 3600) for hours in (24, 1)]
    rows = [
        row(f"{push}, p50", bare, p50, 1e6, "µs", Target(1.5, at_most=True)),
        row(f"{push}, p99", bare, p99, 1e6, "µs"),
        row(
            "a process, to its first prediction",
            "importing NumPy and ONNX Runtime, and loading the model",
            started,
            1e3,
            "ms",
            Target(1.3, at_most=True),
        ),
    ]
    if memory[1]:
        rows.append(row("peak memory over 24 simulated hours", "one hour", memory, 1e-6, "MB"))
    return markdown(["work", "against", ">measured", ">the other", ">target", ">ratio"], rows)


def cohorts(run: Run) -> str:
    ways = {"`--jobs`": cohort.in_processes}
    if find_spec("distributed"):
        ways["`--scheduler`"] = cohort.on_dask
    rows, hours = [], RECORDINGS * run.effort.seconds / 3600
    for name, way in ways.items():
        one, two = (way(workers, run.effort.seconds, RECORDINGS) for workers in (1, 2))
        core_hours = STUDY * 24 / (hours / (2 * two)) / 3600
        rates = (figure(hours / seconds) for seconds in (one, two))
        rows.append([name, *rates, Target(1.7).judge(one / two), f"{core_hours:.0f}"])
    header = ["way", ">hours of data a second, one worker", ">two workers", ">ratio, ≥ 1.7x"]
    return markdown([*header, f">core-hours for {STUDY:,} days"], rows)

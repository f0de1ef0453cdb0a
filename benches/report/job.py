"""The sections on the whole job: a file, a stream, a server and a study."""

from importlib.util import find_spec

from fasthar.bench import machine
from fasthar.bench.tables import figure
from fasthar.bench.timing import interleaved

from .. import cohort, edge, end_to_end, live, wearables
from .page import Run, markdown, ratio

RECORDINGS = 48


def _table(rows: list[tuple[str, str, float, float, str]]) -> str:
    """Each row is the work, what it stands against, their two amounts, and the unit of those."""
    scales = {"s": 1, "ms": 1e3, "µs": 1e6, "MB": 1e-6}
    lines = [
        [
            work,
            f"{figure(ours * scales[unit])} {unit}",
            rival,
            f"{figure(theirs * scales[unit])} {unit}",
            ratio(theirs / ours),
        ]
        for work, rival, ours, theirs, unit in rows
    ]
    return markdown(["work", ">takes", "against", ">which takes", ">ratio"], lines)


def whole_job(run: Run) -> str:
    seconds, effort = run.effort.seconds, run.effort
    rows = [(one.work, one.rival, *run.measure(one), "ms") for one in end_to_end.END_TO_END]
    with machine.pinned(1):
        (push, _), (bare, _) = edge.latencies(60 * effort.calls)
    rows.append(
        ("a `Stream.push` that completes a window", "one bare ONNX Runtime call", push, bare, "µs")
    )
    sources = {"in memory": end_to_end.in_motion, "from CSV": end_to_end.csv_file}
    for name, source in sources.items():
        timings = interleaved(dict(enumerate(end_to_end.threads(source(seconds, 10)))), effort)
        rows.append((f"ten hours {name}, `threads=2`", "one thread", *timings.values(), "ms"))
    return _table(rows)


def stages(run: Run) -> str:
    with machine.pinned(1):
        t = interleaved(end_to_end.stages(run.effort.seconds), run.effort._replace(turns=21))
    parts = {
        "the floor: the file's bytes, from the system's cache": t["bytes"],
        "parsing, units, checks and repairs": t["read"] - t["bytes"],
        "gaps, resampling and decoding": t["stepless"] - t["score"],
        "orienting and centring": t["orient"],
        "the network": t["score"] - t["orient"],
        "steps": t["engine"] - t["stepless"],
        "ENMO, wear and the timeline": t["in memory"] - t["engine"],
        "**`classify` of the file**": t["file"],
        "a `summary` by the minute, afterwards": t["summary"] - t["in memory"],
    }
    return markdown(["stage", ">ms"], ([name, f"{1e3 * part:.1f}"] for name, part in parts.items()))


def server(run: Run) -> str:
    found = live.load(live.QUICK_SECONDS if run.suite.quick else live.SECONDS)
    return (
        f"With {found['phones']} phones posting three sensors at {live.RATE} Hz over loopback, "
        f"`fasthar live` takes {found['cpu_share']:.0%} of one core, and loses {found['lost']:,} "
        f"of {found['windows']:,} windows."
    )


def cohorts(run: Run) -> str:
    ways = {"`--jobs`": cohort.in_processes}
    if find_spec("distributed"):
        ways["Dask"] = cohort.on_dask
    hours, parts = RECORDINGS * run.effort.seconds / 3600, []
    for name, way in ways.items():
        one, two = (hours / way(workers, run.effort.seconds, RECORDINGS) for workers in (1, 2))
        parts.append(f"with {name}, {figure(one)} on one worker and {figure(two)} on two")
    return f"Hours of data a second, in a study of {RECORDINGS} such files: {'; '.join(parts)}."


def long_runs(run: Run) -> str:
    days = 7 * run.effort.seconds / 3600
    reading = wearables.reading_seconds(days)
    ours = reading.pop("fasthar, in chunks")
    rows = [
        ("reading a week's .cwa in chunks", name, ours, one, "s") for name, one in reading.items()
    ]
    for name, command in {"`fasthar.classify`": False, "the command": True}.items():
        day, week = wearables.classifying(days, command)
        rows.append((f"{name} on it", "a day", week["seconds"], day["seconds"], "s"))
        rows.append(("its peak memory", "a day", week["peak_bytes"], day["peak_bytes"], "MB"))
    memory = (edge.peak_bytes(hours * run.effort.seconds / 3600) for hours in (24, 1))
    rows.append(("a `Stream`'s process over 24 hours, peak memory", "one hour", *memory, "MB"))
    bare = "importing NumPy and ONNX Runtime, and loading the model"
    rows.append(
        ("a process, to its first prediction", bare, *edge.start_up(3 * run.effort.turns), "ms")
    )
    return _table(rows)

"""The sections on the kernels, and on their peers."""

from functools import cache

from fasthar.bench import machine
from fasthar.bench.settings import SETTINGS
from fasthar.bench.tables import cells, figure
from fasthar.bench.timing import interleaved
from fasthar.bench.workloads import WORKLOADS, Prepared, recording
from fasthar.cli.info import kernel_facts

from ..motion import MOTION
from ..peers import PEERS
from .page import ABSENT, Run, markdown, ratio

CLOSE = 5  # peers that fasthar leads by less than this are in the manual


def hardware(run: Run) -> str:
    facts = machine.describe() | kernel_facts()
    listed = "; ".join(f"{name}: {value}" for name, value in facts.items())
    return "\n\n".join([f"Measured with {listed}.", *(f"Note: {n}." for n in machine.notes())])


def _two_threads_on_ten_hours(kernel: str, run: Run) -> float | None:
    if not WORKLOADS[kernel].threaded or machine.cores() < 2:
        return None
    prepared = Prepared(WORKLOADS[kernel], recording(run.effort.seconds, 10))
    seconds = interleaved({n: prepared.call("cython", n) for n in (1, 2)}, run.effort)
    return seconds[1] / seconds[2]


def overview(run: Run) -> str:
    against = ["one-core", "avx2", "baseline", "shared"]
    rows = [
        [
            kernel,
            figure(1e3 * run.value("one-core", kernel, "cython", "seconds")),
            *(ratio(run.value(setting, kernel, "cython", "speedup")) for setting in against),
            ratio(run.value("two-cores", kernel, "cython", "thread_speedup")),
            ratio(_two_threads_on_ten_hours(kernel, run)),
        ]
        for kernel in run.suite.kernels
    ]
    header = ["kernel", ">ms", ">against NumPy", ">AVX2", ">SSE2", ">shared core"]
    return markdown([*header, ">2 threads", ">on ten hours"], rows)


def grid(run: Run) -> str:
    titles = {name: setting.description for name, setting in SETTINGS.items()}
    titles |= {"ten-hours": "ten hours on one core", "cold-start": "a new process"}
    return "\n".join(
        f"### `{name}`: {title}\n\n{markdown(*cells(run.rows(name)))}"
        for name, title in titles.items()
        if run.rows(name)
    )


@cache
def _peers(run: Run) -> list[tuple[float, list[str]]]:
    rows = []
    for peer in [*PEERS, *MOTION]:
        if reason := peer.obstacle():
            rows.append((0, [peer.work, peer.rival, ABSENT, ABSENT, reason]))
            continue
        ours, theirs = run.measure(peer)
        timings = figure(ours * 1e3), figure(theirs * 1e3), ratio(theirs / ours)
        rows.append((theirs / ours, [peer.work, peer.rival, *timings]))
    return rows


def _peer_table(rows: list[tuple[float, list[str]]]) -> str:
    header = ["work", "peer", ">fasthar ms", ">peer ms", ">speed-up"]
    return markdown(header, (cells for _, cells in rows))


def close_peers(run: Run) -> str:
    return _peer_table(sorted(row for row in _peers(run) if row[0] < CLOSE))


def all_peers(run: Run) -> str:
    found = machine.versions("scipy", "scikit-learn", "tsfel", "scikit-digital-health", "torch")
    return f"{_peer_table(_peers(run))}\nVersions: {', '.join(map(' '.join, found.items()))}."

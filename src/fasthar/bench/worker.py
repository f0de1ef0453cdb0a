"""The process that times kernels. It takes a request, and prints rows, both as JSON."""

import json
import sys
from typing import Any

from .machine import keep_freed_memory
from .timing import Call, Effort, interleaved, latencies, peak_bytes
from .workloads import FLOOR, WORKLOADS, Prepared, Workload, recording

Row = dict[str, Any]


def speed(workload: Workload, backends: list[str], effort: Effort, threads: int) -> list[Row]:
    if threads > 1 and not workload.threaded:
        return []
    data = recording(effort.seconds)
    batch, single = Prepared(workload, data), Prepared(workload, workload.one_window())
    calls = {(name, n): batch.call(name, n) for name in backends for n in {1, threads}}
    calls |= {(FLOOR, n): batch.floor(n) for n in {1, threads}}
    seconds = interleaved(calls, effort)
    waits = latencies({name: single.call(name, threads) for name in backends}, effort)
    rows = []
    for name in [*backends, FLOOR]:
        own = seconds[name, threads]
        row = {"kernel": workload.name, "backend": name, "seconds": own}
        row["samples_per_second"] = len(data.time) / own
        if threads > 1:
            row["thread_speedup"] = seconds[name, 1] / own
        if name != FLOOR:
            row["speedup"] = seconds["numpy", threads] / own
            row["over_floor"] = own / seconds[FLOOR, threads]
            row["p50"], row["p99"] = waits[name]
            row["window_speedup"] = waits["numpy"][0] / waits[name][0]
            row["peak_bytes"] = peak_bytes(calls[name, threads])
        rows.append(row)
    return rows


def growth(workload: Workload, backends: list[str], effort: Effort) -> list[Row]:
    """The time for ten times the recording, over the time for it."""
    sizes = {1: recording(effort.seconds), 10: recording(effort.seconds, 10)}
    calls: dict[tuple[str, int], Call] = {}
    for size, data in sizes.items():
        prepared = Prepared(workload, data)
        calls |= {(name, size): prepared.call(name) for name in backends}
        calls[FLOOR, size] = prepared.floor()
    seconds = interleaved(calls, effort)
    return [
        {
            "kernel": workload.name,
            "backend": name,
            "seconds": seconds[name, 10],
            "growth": seconds[name, 10] / seconds[name, 1],
            "floor_growth": seconds[FLOOR, 10] / seconds[FLOOR, 1],
        }
        for name in backends
    ]


def main(request: dict[str, Any]) -> None:
    keep_freed_memory()
    task, effort = {"speed": speed, "growth": growth}[request["task"]], Effort(*request["effort"])
    rows: list[Row] = []
    for workload in (WORKLOADS[name] for name in request["kernels"]):
        backends = workload.backends(request["backends"])
        rows += task(workload, backends, effort, **request["options"])  # type: ignore[operator]
    print(json.dumps(rows))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))

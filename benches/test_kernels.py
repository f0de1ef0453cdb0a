import pytest

from fasthar.bench.workloads import FLOOR, WORKLOADS, Prepared, available_backends, recording

pytestmark = pytest.mark.benchmark(max_time=0.25)
CASES = [
    (name, backend)
    for name, workload in WORKLOADS.items()
    for backend in workload.backends(available_backends())
]


def warmed(call):
    call()
    return call


@pytest.mark.parametrize(("kernel", "backend"), CASES + [(name, FLOOR) for name in WORKLOADS])
def test_throughput(benchmark, seconds, kernel, backend):
    benchmark.group = f"{kernel}, {seconds:g} s"
    prepared = Prepared(WORKLOADS[kernel], recording(seconds))
    benchmark(warmed(prepared.floor() if backend == FLOOR else prepared.call(backend)))


@pytest.mark.parametrize(("kernel", "backend"), CASES)
def test_one_window(benchmark, kernel, backend):
    benchmark.group = f"{kernel}, one window"
    workload = WORKLOADS[kernel]
    benchmark(warmed(Prepared(workload, workload.one_window()).call(backend)))

import pytest

from . import edge


@pytest.mark.benchmark(group="a push that completes a window")
def test_push(benchmark):
    next_call = edge.pushes()
    push, _ = next_call()
    benchmark.pedantic(push, setup=lambda: (next_call()[1], {}), rounds=3000)


@pytest.mark.benchmark(group="a push that completes a window")
def test_bare_onnx_runtime(benchmark):
    run, arguments = edge.bare_call()
    benchmark.pedantic(run, arguments, rounds=3000)

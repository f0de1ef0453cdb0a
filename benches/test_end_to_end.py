import pytest

from .end_to_end import END_TO_END, classify_in_process_of_its_own, csv_file

test_classify = END_TO_END.as_test()


@pytest.mark.benchmark(group="classify in a new process")
@pytest.mark.parametrize("hours", [1, 10])
def test_process(benchmark, seconds, hours):
    csv_file(seconds, hours)
    result = benchmark.pedantic(classify_in_process_of_its_own, (seconds, hours))
    benchmark.extra_info["peak_bytes"] = result["peak_bytes"]

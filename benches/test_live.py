import sys

import pytest

from .live import QUICK_SECONDS, SECONDS, load


@pytest.mark.skipif(sys.platform != "linux", reason="reads the server's processor time in /proc")
@pytest.mark.benchmark(group="fasthar live")
def test_many_phones_lose_no_window(benchmark, request):
    seconds = QUICK_SECONDS if request.config.getoption("quick", False) else SECONDS
    result = benchmark.pedantic(load, (seconds,))
    benchmark.extra_info.update(result)
    assert result["lost"] == 0

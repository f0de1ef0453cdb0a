import pytest

import fasthar
from fasthar import simulate


@pytest.fixture(autouse=True)
def no_clocks(monkeypatch):
    """A busy machine must not make a phone quiet or a message late, and polls need not wait."""
    for name in ("QUIET", "HOLD", "HOLD_WHILE_RECORDING"):
        monkeypatch.setattr(f"fasthar.live.limits.{name}", 1000.0)
    monkeypatch.setattr("fasthar.live.sources.phyphox.POLL", 0.002)
    monkeypatch.setattr("fasthar.live.sources.reconnect.FIRST_WAIT", 0.002)


@pytest.fixture(scope="session")
def outing():
    """A short recording with three activities."""
    return fasthar.read(simulate.motion([("still", 8), ("walking", 9), ("running", 8)], 60))


@pytest.fixture
def recording(request, real, outing):
    """By indirect parameter: "simulated", or the name of a real export."""
    return outing if request.param == "simulated" else fasthar.read(real("exports") / request.param)

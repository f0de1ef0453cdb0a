import pytest

from fasthar.runtime import model


@pytest.fixture(params=["compiled", "reference"])
def engine(request, monkeypatch):
    """Runs a test on each engine."""
    if request.param == "reference":
        monkeypatch.setattr(model.Model, "_compile", lambda self: None)
    model._cached.cache_clear()
    if request.param == "compiled" and not model.load().compiled:
        pytest.skip("the engine has not been compiled")
    yield request.param
    model._cached.cache_clear()

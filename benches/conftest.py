import pytest

from fasthar.bench import machine
from fasthar.bench.timing import FULL, QUICK


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a minute of samples, not an hour")


def pytest_report_header():
    return [machine.describe()["processor"], *machine.notes()]


@pytest.fixture(scope="session", autouse=True)
def one_core():
    with machine.pinned(1):
        yield


@pytest.fixture(scope="session")
def seconds(request):
    """The length of the recording."""
    return (QUICK if request.config.getoption("quick", False) else FULL).seconds

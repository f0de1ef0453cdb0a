import json

import pytest
from released_use import STORED


@pytest.fixture(scope="session")
def released():
    """What the release wrote to a JSON file of stored/."""
    return lambda name: json.loads((STORED / f"{name}.json").read_text("utf-8"))

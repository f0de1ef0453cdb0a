"""From what devices send, which may be anything, to arrays."""

import json
from typing import Any

import numpy as np

from ...arrays import Floats, Seconds
from ...errors import FastharError

Reading = tuple[int, float, float, float]  # nanoseconds, x, y, z
NUMBERS = frozenset((int, float))


def json_value(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise FastharError("the message is not JSON") from None


def json_object(text: str | bytes) -> dict[str, Any]:
    if not isinstance(found := json_value(text), dict):
        raise FastharError("the message is not a JSON object")
    return found


def reading(stamp: Any, x: Any, y: Any, z: Any) -> Reading:
    """Raises ValueError unless all are numbers that the arrays can hold."""
    if not NUMBERS.issuperset((type(stamp), type(x), type(y), type(z))):
        raise ValueError("not a number")
    if not (0 <= stamp < 2**62 and abs(x) < 1e30 and abs(y) < 1e30 and abs(z) < 1e30):
        raise ValueError("out of range")
    return int(stamp), x, y, z


def arrays(readings: list[Reading], origin: int) -> tuple[Seconds, Floats]:
    """In order of time. Stamps lose their origin while they are integers, to stay exact."""
    stamps, *axes = zip(*sorted(readings), strict=True)
    values = np.ascontiguousarray(np.array(axes, np.float32).T)
    return (np.array(stamps, np.int64) - origin) / 1e9, values

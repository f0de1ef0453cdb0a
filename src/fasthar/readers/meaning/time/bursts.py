"""Recognising stamps of receipt, which come in bursts such as 0, 1, 3, 5, 124, 125 ms."""

import numpy as np

from ....arrays import Array
from ....recording import quantile


def burst_limit(steps: Array) -> float:
    """The longest step within a burst, or 0 unless bursts of a like size follow at a like pace."""
    if len(steps) < 20 or quantile(steps, 0.4) > 0.3 * steps.mean():
        return 0.0
    limit = min(float(steps.mean()), quantile(steps, 0.998) / 4)
    ends = np.flatnonzero(steps > limit)
    if len(ends) < 5 or not (steps[steps <= limit] > 0).any():
        return 0.0
    sizes, pauses = np.diff(ends), steps[ends]
    is_regular = all(quantile(one, 0.75) <= 2 * quantile(one, 0.25) for one in (sizes, pauses))
    return limit if is_regular and quantile(sizes) >= 2 else 0.0

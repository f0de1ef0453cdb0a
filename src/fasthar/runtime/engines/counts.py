"""What an engine has made of its samples."""

from typing import NamedTuple


class Counts(NamedTuple):
    """Totals since the start, as `FastharCounts` in kernels/fasthar.h defines them, and then the
    times of the last samples that were kept."""

    kept: int = 0
    missing: int = 0
    wild: int = 0
    stale: int = 0
    isolated: int = 0
    late_gyro: int = 0
    windows: int = 0
    slow: int = 0
    without_gyro: int = 0
    slow_rate: float = 0.0
    steps: int = 0
    last: float = 0.0
    last_gyro: float = 0.0

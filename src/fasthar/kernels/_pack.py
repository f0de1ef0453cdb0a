"""Windows as 18 x 18 x 3 images, after Chen, Mahfuz and Zulkernine (2019)."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._threads import by_window

UINT8 = np.dtype(np.uint8)
SHAPE = (3, 18, 18)
# The paper's: m/s², rad/s and degrees.
RANGES = ((-20.0, 20.0), (-180.0, 180.0), (-360.0, 360.0))


class Layout(NamedTuple):
    sensors: tuple[int, ...]  # 0 accelerometer, 1 gyroscope, 2 the third sensor
    rate: float
    length: int
    steps: tuple[int, ...] = (1, 1, 1)  # between the samples taken from each sensor
    by_sensor: bool = False  # a plane for each sensor, not for each axis


LAYOUTS = {
    1: Layout((0,), 100, 324),
    2: Layout((1,), 100, 324),
    3: Layout((2,), 100, 324),
    4: Layout((0, 1), 50, 162),
    5: Layout((0, 2), 50, 162),
    6: Layout((0, 1, 2), 25, 108, by_sensor=True),
    7: Layout((0, 1, 2), 25, 108),
    8: Layout((0, 1, 2), 50, 216, steps=(1, 4, 4)),
}


@lru_cache(maxsize=64)
def _plan(number: int, channels: int, length: int, ranges: Any) -> tuple[Array, Floats]:
    """The runs that fill an image in order, as (channel, step, count), and their (low, gain)."""
    layout = LAYOUTS[number]
    if channels not in (3 * len(layout.sensors), 9) or length != layout.length:
        raise FastharError(
            f"layout {number} takes windows of shape (w, {3 * len(layout.sensors)}, "
            f"{layout.length}) at {layout.rate:g} Hz, or 9 channels, not (w, {channels}, {length})"
        )
    if len(ranges) != 3 or not all(1e-30 < high - low < math.inf for low, high in ranges):
        raise ValueError(ranges)
    order = [(axis, place) for axis in range(3) for place in range(len(layout.sensors))]
    runs, scales = [], []
    for axis, place in sorted(order, key=lambda pair: pair[layout.by_sensor]):
        sensor, step = layout.sensors[place], layout.steps[place]
        runs.append((3 * (sensor if channels == 9 else place) + axis, step, length // step))
        low, high = ranges[sensor]
        scales.append((low, 255 / (high - low)))
    return np.array(runs, np.int64), np.array(scales, np.float32)


def pack(
    windows: Any,
    layout: int = 7,
    *,
    ranges: Any = RANGES,
    channels_last: bool | None = None,
    out: Array | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Array:
    """Scale windows to bytes, and lay each out as three planes of 18 x 18, filled row by row.

    ====== ================ ============== ====================================================
    layout sensors          window         a plane holds
    ====== ================ ============== ====================================================
    1 to 3 acc; gyro; third 324 at 100 Hz  one axis
    4      acc, gyro        162 at 50 Hz   one axis: 9 rows of each sensor
    5      acc, third       162 at 50 Hz   the same
    6      all three        108 at 25 Hz   one sensor: 6 rows of each axis
    7      all three        108 at 25 Hz   one axis: 6 rows of each sensor
    8      all three        216 at 50 Hz   one axis: 12 rows of acc, 3 of each other at 12.5 Hz
    ====== ================ ============== ====================================================

    Args:
        windows: (w, channels, length), with the layout's own sensors or with all three. The third
            is a magnetometer or, as in the paper, orientation angles.
        ranges: (low, high) for each of the three sensors. They map to 0 and 255, values are
            rounded and clipped, and NaN or an infinity gives 0. The default is the paper's.

    Returns:
        (w, 3, 18, 18) uint8.
    """
    windows = check.window_batch(windows, channels_last)
    if check.count(layout, "layout") not in LAYOUTS:
        raise FastharError(f"layout must be from 1 to 8, not {layout}")
    try:
        if ranges is not RANGES:
            ranges = tuple((float(low), float(high)) for low, high in ranges)
        plan = _plan(layout, *windows.shape[1:], ranges)
    except FastharError:
        raise
    except (TypeError, ValueError):
        raise FastharError(
            f"ranges must be three finite (low, high) pairs with low < high, not {ranges!r}"
        ) from None
    out = check.output(out, (len(windows), *SHAPE), windows, dtype=UINT8)
    return by_window("pack", windows, plan, out, backend, threads)

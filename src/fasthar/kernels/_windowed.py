"""The kernels that cut windows, and that work on them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import load

FEATURES = 40


def window_count(samples: int, length: int, hop: int) -> int:
    return (samples - length) // hop + 1 if samples >= length else 0


def windows(
    values: Any, length: int, hop: int, *, out: Floats | None = None, backend: str | None = None
) -> Floats:
    """Cut evenly spaced samples into whole windows; samples left over at the end are dropped.

    Args:
        values: (m, channels) samples.
        length: Samples in a window.
        hop: Samples from the start of one window to the next.

    Returns:
        (w, channels, length) float32, a copy. Input shorter than a window gives w = 0.
    """
    values = check.floats(values, "values", "samples", "channels")
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    shape = (window_count(len(values), length, hop), values.shape[1], length)
    out = check.output(out, shape, values)
    kernel = load(backend).windows
    if out.size:
        kernel(values, hop, out)
    return out


def orient(windows: Any, *, out: Floats | None = None, backend: str | None = None) -> Floats:
    """Turn each window into a frame that does not depend on how the phone is held.

    The axes are v, along the mean acceleration; h, the horizontal direction of most variance,
    signed so that the third moment along it is not negative; and l = v x h. With a zero mean, v
    is the device's z axis. With no horizontal motion, h is the device's x axis, tilted with v.

    Args:
        windows: (w, 3k, length), the accelerometer first, with gravity.

    Returns:
        The same shape, each sensor as (v, h, l). A window that holds NaN or an infinity in any
        channel is NaN throughout.
    """
    windows = check.window_batch(windows)
    check.triples(windows.shape[1])
    out = check.output(out, windows.shape, windows)
    kernel = load(backend).orient
    if out.size:
        kernel(windows, out)
    return out


@lru_cache(maxsize=64)
def _chosen(channels: tuple[int, ...], present: int) -> Array:
    mask = np.zeros(present, bool)
    mask[list(channels)] = True
    return mask


def center(
    windows: Any,
    channels: Iterable[int] | None = None,
    *,
    out: Floats | None = None,
    backend: str | None = None,
) -> Floats:
    """Subtract from some channels their mean over the window, and copy the others.

    Args:
        windows: (w, c, length).
        channels: The indices of the channels to centre. By default the first three, which are
            the accelerometer's.

    Returns:
        The same shape. A centred channel that holds NaN or an infinity is NaN for that window.
    """
    windows = check.window_batch(windows)
    present = windows.shape[1]
    try:
        chosen = _chosen((0, 1, 2)[:present] if channels is None else tuple(channels), present)
    except (IndexError, TypeError):
        raise FastharError(
            f"channels must be indices into the {present} channels, not {channels!r}"
        ) from None
    out = check.output(out, windows.shape, windows)
    kernel = load(backend).center
    if out.size:
        kernel(windows, chosen, out)
    return out


def basic_features(
    windows: Any, *, out: Floats | None = None, backend: str | None = None
) -> Floats:
    """Forty statistics of each window's first three channels, the accelerometer.

    Args:
        windows: (w, c, length), with c >= 3.

    Returns:
        (w, 40) float32: 3 means, 3 standard deviations (over n), 3 mean absolute deviations, the
        mean magnitude, and for each channel 10 counts as `numpy.histogram` gives them. NaN or an
        infinity in those channels makes all 40 NaN.
    """
    windows = check.window_batch(windows)
    if windows.shape[1] < 3:
        raise FastharError(f"windows must have at least 3 channels, not shape {windows.shape}")
    out = check.output(out, (len(windows), FEATURES), windows)
    kernel = load(backend).basic_features
    if out.size:
        kernel(windows, out)
    return out

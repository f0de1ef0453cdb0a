"""The kernels that cut windows, and that work on them."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import implementation
from ._threads import by_window, spread

FEATURES = 40


def window_count(samples: int, length: int, hop: int) -> int:
    return (samples - length) // hop + 1 if samples >= length else 0


def _shape(values: Floats, length: int, hop: int) -> tuple[int, int, int]:
    rows, channels = values.shape
    if 0 < rows < length <= channels and channels > check.MANY_CHANNELS:
        check.warn(f"values of shape {values.shape} give no window: samples must come first")
    return window_count(rows, length, hop), channels, length


def sliding(values: Floats, length: int, hop: int) -> Floats:
    """The windows of contiguous (m, channels) samples, as a view of (w, channels, length)."""
    row = values.shape[1] * values.itemsize
    strides = min(hop, len(values)) * row, values.itemsize, row
    return as_strided(values, _shape(values, length, hop), strides, writeable=False)


def _to_windows(
    name: str,
    windows: Floats,
    settings: tuple[Array, ...],
    channels: int,
    channels_last: bool | None,
    out: Floats | None,
    backend: str | None,
    threads: int,
) -> Floats:
    """Run a kernel whose result is windows of `channels`, which take the input's layout."""
    count, _, length = windows.shape
    if not channels_last:
        out = check.output(out, (count, channels, length), windows, *settings)
        return by_window(name, windows, settings, out, backend, threads)
    out = check.output(out, (count, length, channels))
    planar = np.empty((count, channels, length), np.float32)
    return check.transposed(by_window(name, windows, settings, planar, backend, threads), out)


def windows(
    values: Any,
    length: int,
    hop: int,
    *,
    channels_last: bool = False,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Cut evenly spaced samples into whole windows; samples left over at the end are dropped.

    Args:
        values: (m, channels) samples.
        length: Samples in a window.
        hop: Samples from the start of one window to the next.
        channels_last: Give (w, length, channels).

    Returns:
        (w, channels, length) float32, a copy. Input shorter than a window gives w = 0.
    """
    values = check.floats(values, "values", "samples", "channels")
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    if channels_last:
        view = sliding(values, length, hop).swapaxes(1, 2)
        out = check.output(out, view.shape, values)
        out[...] = view
        return out
    out = check.output(out, _shape(values, length, hop), values)
    kernel = implementation("windows", backend)
    spread(
        lambda a, b: kernel(values[a * hop : (b - 1) * hop + length], hop, out[a:b]), out, threads
    )
    return out


def orient(
    windows: Any,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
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
    windows = check.window_batch(windows, channels_last)
    check.triples(windows.shape[1])
    return _to_windows(
        "orient", windows, (), windows.shape[1], channels_last, out, backend, threads
    )


@lru_cache(maxsize=64)
def _chosen(channels: tuple[int, ...], present: int) -> Array:
    mask = np.zeros(present, bool)
    mask[list(channels)] = True
    return mask


def center(
    windows: Any,
    channels: Iterable[int] | None = None,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Subtract from some channels their mean over the window, and copy the others.

    Args:
        windows: (w, c, length).
        channels: The indices of the channels to centre. By default the first three, which are
            the accelerometer's.

    Returns:
        The same shape. A centred channel that holds NaN or an infinity is NaN for that window.
    """
    windows = check.window_batch(windows, channels_last)
    present = windows.shape[1]
    try:
        chosen = _chosen((0, 1, 2)[:present] if channels is None else tuple(channels), present)
    except (IndexError, TypeError):
        raise FastharError(
            f"channels must be indices into the {present} channels, not {channels!r}"
        ) from None
    return _to_windows(
        "center", windows, (chosen,), windows.shape[1], channels_last, out, backend, threads
    )


def basic_features(
    windows: Any,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Forty statistics of each window's first three channels, the accelerometer.

    Args:
        windows: (w, c, length), with c >= 3.

    Returns:
        (w, 40) float32: 3 means, 3 standard deviations (over n), 3 mean absolute deviations, the
        mean magnitude, and for each channel 10 counts as `numpy.histogram` gives them. NaN or an
        infinity in those channels makes all 40 NaN.
    """
    windows = check.window_batch(windows, channels_last)
    if windows.shape[1] < 3:
        raise FastharError(f"windows must have at least 3 channels, not shape {windows.shape}")
    out = check.output(out, (len(windows), FEATURES), windows)
    return by_window("basic_features", windows, (), out, backend, threads)


def channel_statistics(windows: Floats, backend: str | None = None) -> tuple[Array, Array]:
    """The mean and standard deviation of each channel, over the windows that are finite."""
    count, channels, _ = windows.shape
    spreads = np.empty((2, channels, count))
    if spreads.size:
        implementation("spreads", backend)(windows, spreads)
    sound = np.isfinite(spreads[1].sum(axis=0))
    if not sound.any():
        return np.zeros(channels), np.zeros(channels)
    means, variances = spreads if sound.all() else spreads[..., sound]
    return means.mean(axis=1), np.sqrt(variances.mean(axis=1) + means.var(axis=1))


def zscore(
    windows: Any,
    mean: Any = None,
    std: Any = None,
    *,
    scale: float = 1.0,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Standardise each channel: ``(x - mean) / std * scale``. A channel whose `std` is 0 gives 0.

    Args:
        windows: (w, c, length).
        mean, std: (c,) each, from the training data. By default, those of all of `windows`.
        scale: The standard deviation to aim for.
    """
    windows = check.window_batch(windows, channels_last)
    if (mean is None) != (std is None):
        raise FastharError("give both mean and std, or neither")
    if mean is None:
        mean, std = channel_statistics(windows, backend)
    mean, std = check.floats(mean, "mean", "channels"), check.floats(std, "std", "channels")
    if not len(mean) == len(std) == windows.shape[1]:
        raise FastharError(
            f"mean and std must each have one entry for the {windows.shape[1]} channels"
        )
    scale, deviations = check.positive(scale, "scale"), std.tolist()
    if not (all(0 <= value < np.inf for value in deviations) and math.isfinite(sum(mean.tolist()))):
        raise FastharError("mean and std must be finite, and std must not be negative")
    gain = np.array([scale / value if value > 1e-30 else 0 for value in deviations], np.float32)
    return _to_windows(
        "zscore", windows, (mean, gain), windows.shape[1], channels_last, out, backend, threads
    )


def vertical_horizontal(
    windows: Any,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """Split each sensor into its vertical component and the length of its horizontal one.

    Args:
        windows: (w, 3k, length), the accelerometer first, with gravity. The vertical is that of
            `orient`, and NaN spreads as it does there.

    Returns:
        (w, 2k, length) float32: vertical, then horizontal, for each sensor.
    """
    windows = check.window_batch(windows, channels_last)
    channels = windows.shape[1]
    check.triples(channels)
    return _to_windows(
        "vertical_horizontal", windows, (), channels // 3 * 2, channels_last, out, backend, threads
    )


def majority(
    labels: Any,
    length: int,
    hop: int,
    *,
    out: Array | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Array:
    """The commonest label of each window that `windows` would cut; the smallest, in a tie.

    Args:
        labels: (m,) integers, one for each sample.

    Returns:
        (w,) int64.
    """
    labels = check.integers(labels, "labels")
    length, hop = check.count(length, "length"), check.count(hop, "hop")
    out = check.output(out, (window_count(len(labels), length, hop),), labels, dtype=check.INT64)
    kernel = implementation("majority", backend)
    spread(
        lambda a, b: kernel(labels[a * hop : (b - 1) * hop + length], length, hop, out[a:b]),
        out,
        threads,
        length,
    )
    return out

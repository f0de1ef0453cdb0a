"""The references of the kernels that resample, window, orient, scale and filter."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array, Floats
from .sums import average, centred, dot, nan_is_data

BINS = 10
NEGLIGIBLE = 1e-5  # a mean or a spread below this share of the signal is rounding, not motion
ON_SAMPLE = 1e-3  # a point within this share of a step from a sample lies on it
STRETCH = 128  # rows that a filter takes in one matrix product
SYMMETRIC = 1e-4  # a skewness below this cannot choose the sign of h


@nan_is_data
def resample(
    time: Array, values: Floats, origin: float, rate: float, first: int, out: Floats
) -> bool:
    position = (time - origin) * (rate if time.dtype.kind == "f" else rate / 1e9)
    if not (position[1:] >= position[:-1]).all():
        return False
    grid = np.arange(first, first + len(out), dtype=np.float64)
    after = np.searchsorted(position, grid, side="right")
    np.maximum(after, 1, out=after)
    before = after - 1
    start = position.take(before)
    step = position.take(after, mode="clip") - start
    weight = np.where((step > 0) & (grid > start), (grid - start) / step, 0).astype(np.float32)
    base = values.take(before, axis=0)
    values.take(after, axis=0, mode="clip", out=out)
    out -= base
    out *= weight[:, None]
    out += base
    # A point that lies on a sample is not spoilt by that sample's neighbour.
    near = np.flatnonzero((weight < ON_SAMPLE) | (weight > 1 - np.float32(ON_SAMPLE)))
    if not np.isfinite(blended := out.take(near, axis=0)).all():
        nearest = values.take(before[near] + (weight[near] > 0.5), axis=0)
        out[near] = np.where(np.isfinite(blended), blended, nearest)
    return True


def windows(values: Floats, hop: int, out: Floats) -> None:
    planar = np.ascontiguousarray(values.T)
    out[...] = sliding_window_view(planar, out.shape[2], axis=1)[:, ::hop].swapaxes(0, 1)


def _vertical(acc: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, its direction, and the variance below which there is no motion."""
    mean, flat = average(acc), acc.reshape(len(acc), -1)
    floor = NEGLIGIBLE**2 * dot(flat, flat) / acc.shape[2]
    gravity = dot(mean, mean)[:, None]
    v = np.where(gravity > floor[:, None], mean / np.sqrt(gravity), np.array([0, 0, 1], "f4"))
    return mean, v, floor


def _plane(v: Floats) -> Floats:
    """(w, 2, 3): the x and y axes, under the shortest rotation from the nearer of ±z to v."""
    x, y, z = v.T
    sign = np.where(z < 0, np.float32(-1), np.float32(1))
    a = -1 / (sign + z)
    b = x * y * a
    axes = [1 + sign * x * x * a, sign * b, -sign * x, b, sign + y * y * a, -y]
    return np.stack(axes, axis=1).reshape(-1, 2, 3)


def _lean(along: Floats, variance: Floats) -> Floats:
    """The third moment or, where the motion is symmetric, the first large excursion."""
    lean = dot(along * along, along) / np.float32(along.shape[1])
    deviation = np.sqrt(variance)
    tied = np.flatnonzero(np.abs(lean) <= SYMMETRIC * variance * deviation)
    if len(tied):
        large = np.abs(along[tied]) > deviation[tied, None] / 2
        lean[tied] = along[tied, large.argmax(axis=1)]
    return lean


@nan_is_data
def orient(windows: Floats, out: Floats) -> None:
    count, channels, length = windows.shape
    acc = windows[:, :3]
    mean, v, floor = _vertical(acc)
    plane = _plane(v)

    horizontal = plane @ (acc - mean[..., None])
    p, q = horizontal[:, 0], horizontal[:, 1]
    pp, pq, qq = dot(p, p) / length, dot(p, q) / length, dot(q, q) / length
    variance = (pp + qq) / 2 + np.hypot((pp - qq) / 2, pq)
    angle = np.arctan2(2 * pq, pp - qq) / 2
    c, s = np.cos(angle), np.sin(angle)
    turn = np.stack([c, s, -s, c], axis=1).reshape(-1, 2, 2)
    turn[_lean((turn[:, :1] @ horizontal)[:, 0], variance) < 0] *= -1
    turn[variance <= floor] = np.eye(2)

    frame = np.concatenate([v[:, None], turn @ plane], axis=1)
    by_sensor = (count, channels // 3, 3, length)
    np.matmul(frame[:, None], windows.reshape(by_sensor), out=out.reshape(by_sensor))
    out[~np.isfinite(average(windows.reshape(count, -1)) + floor)] = np.nan


@nan_is_data
def center(windows: Floats, chosen: Array, out: Floats) -> None:
    mean = average(windows)
    mean[~np.isfinite(mean)] = np.nan
    np.subtract(windows, np.where(chosen, mean, 0)[..., None], out=out)


def _histograms(acc: Floats) -> Array:
    """(w, 3, 10) counts, between edges that are rounded as `numpy.histogram` rounds them."""
    count, _, length = acc.shape
    columns = np.ascontiguousarray(acc.reshape(-1, length).T)  # long rows suit NumPy's loops
    low, high = columns.min(axis=0), columns.max(axis=0)
    widen = np.float32(0.5) * (low == high)
    low, high = low - widen, high + widen
    edges = np.arange(1, BINS, dtype=np.float32)[:, None] * ((high - low) / BINS) + low
    above: Array = np.zeros((BINS + 1, 3 * count), np.uint8 if length < 256 else np.int64)
    above[0] = length
    (columns >= edges[:, None]).view(np.uint8).sum(axis=1, dtype=above.dtype, out=above[1:-1])
    return (above[:-1] - above[1:]).T.reshape(count, 3, BINS)


@nan_is_data
def basic_features(windows: Floats, out: Floats) -> None:
    acc = windows[:, :3]
    out[:, :3] = mean = average(acc)
    deviation = acc - mean[..., None]
    out[:, 3:6] = np.sqrt(dot(deviation, deviation) / acc.shape[2])
    out[:, 6:9] = average(np.abs(deviation, out=deviation))
    out[:, 9] = average(np.sqrt(np.einsum("wcl,wcl->wl", acc, acc)))
    out[:, 10:] = _histograms(acc).reshape(len(acc), -1)
    out[~np.isfinite(out[:, 9])] = np.nan


def preprocess(
    time: Array,
    values: Floats,
    origin: float,
    rate: float,
    first: int,
    hop: int,
    out: Floats,
    features: Floats,
) -> bool:
    count, channels, length = out.shape
    grid = np.empty(((count - 1) * hop + length, channels), np.float32)
    if not resample(time, values, origin, rate, first, grid):
        return False
    raw = np.empty_like(out)
    windows(grid, hop, raw)
    orient(raw, out)
    basic_features(out, features)
    out[:, :3] -= features[:, :3, None]
    return True


@nan_is_data
def spreads(windows: Floats, out: Array) -> None:
    """`out` is (2, channels, windows): the means, and the variances."""
    mean, deviation = centred(windows)
    out[0], out[1] = mean.T, dot(deviation, deviation).T / windows.shape[2]


@nan_is_data
def zscore(windows: Floats, mean: Floats, gain: Floats, out: Floats) -> None:
    rows, length = out.reshape(len(out), -1), out.shape[2]
    np.subtract(windows.reshape(rows.shape), mean.repeat(length), out=rows)
    rows *= gain.repeat(length)


@nan_is_data
def vertical_horizontal(windows: Floats, out: Floats) -> None:
    count, _, length = windows.shape
    _, v, floor = _vertical(windows[:, :3])
    frame = np.concatenate([v[:, None], _plane(v)], axis=1)
    turned = frame[:, None] @ windows.reshape(count, -1, 3, length)
    out[:, 0::2] = turned[:, :, 0]
    np.sqrt(np.einsum("wscl,wscl->wsl", turned[:, :, 1:], turned[:, :, 1:]), out=out[:, 1::2])
    out[~np.isfinite(average(windows.reshape(count, -1)) + floor)] = np.nan


@nan_is_data
def pack(windows: Floats, plan: Array, scales: Floats, out: Array) -> None:
    runs = [windows[:, channel, ::step] for channel, step, _ in plan.tolist()]
    levels = np.concatenate(runs, axis=1)
    low, gain = scales.T.repeat(plan[:, 2], axis=1)
    if not levels.max() < np.inf:
        levels[~np.isfinite(levels)] = -np.inf
    levels -= low
    levels *= gain
    np.clip(levels, 0, 255, out=levels)
    levels += 0.5
    out.reshape(levels.shape)[...] = levels


def _response(sos: Array, rows: int) -> Array:
    """The matrix from (`rows` inputs, state) to (`rows` outputs, state afterwards)."""
    basis = np.eye(rows + 2 * len(sos))
    x, z = basis[:rows], basis[rows:]
    for r in range(rows):
        for s, (b0, b1, b2, _, a1, a2) in enumerate(sos):
            y = b0 * x[r] + z[2 * s]
            z[2 * s], z[2 * s + 1] = b1 * x[r] + z[2 * s + 1] - a1 * y, b2 * x[r] - a2 * y
            x[r] = y
    return basis


@lru_cache(maxsize=256)
def _cached_response(sos: bytes, rows: int) -> Array:
    return _response(np.frombuffer(sos).reshape(-1, 6), rows)


@nan_is_data
def sosfilt(
    sos: Array, rest: Array, values: Floats, state: Array, backwards: bool, out: Floats
) -> bool:
    """Run from `state` or, unless `rest` is empty, from that times the first row. Returns whether
    all was finite. A filter is linear, so a stretch of rows is one matrix product."""
    if backwards:
        values, out = values[::-1], out[::-1]
    if len(rest):
        state[...] = rest[..., None] * values[0]
    memory = state.reshape(-1, values.shape[1])
    for start in range(0, len(values), STRETCH):
        rows = values[start : start + STRETCH]
        result = _cached_response(sos.tobytes(), len(rows)) @ np.concatenate([rows, memory])
        out[start : start + STRETCH], memory[...] = result[: len(rows)], result[len(rows) :]
    return bool(np.isfinite(state).all())


def majority(labels: Array, length: int, hop: int, out: Array) -> None:
    changes = np.flatnonzero(labels[1:] != labels[:-1]) + 1
    starts = np.arange(len(out)) * hop
    out[...] = labels[starts]
    mixed = changes.searchsorted(starts, "right") < changes.searchsorted(starts + length)
    ordered = np.sort(sliding_window_view(labels, length)[starts[mixed]], axis=1)
    place = np.arange(length)
    firsts = np.diff(ordered, axis=1, prepend=ordered[:, :1]) != 0
    so_far = place - np.maximum.accumulate(np.where(firsts, place, 0), axis=1)
    out[mixed] = ordered[np.arange(len(ordered)), so_far.argmax(axis=1)]

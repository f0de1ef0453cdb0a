"""Kernels that turn a window to face its vertical. docs/kernels.md defines the frame."""

import math
from typing import Any, TypeAlias

from ...arrays import Floats
from .._numpy import NEGLIGIBLE, SYMMETRIC
from .compiler import helper, inlined, kernel, reads, writes
from .memory import Pointer, at, load, prefetch, store
from .vector import LANES, STRETCH, muladd, root, splat, total

Triple: TypeAlias = tuple[float, float, float]


@inlined
def _dot(axis: Any, x: Any, y: Any, z: Any) -> Any:
    return muladd(axis[0], x, muladd(axis[1], y, z * axis[2]))


@inlined
def _less(window: Pointer, length: int, i: int, point: Triple) -> tuple[Any, Any, Any]:
    """A vector of each of three channels, less `point`, and zero beyond their end."""
    return (
        load(window, i, length - i, point[0]) - point[0],
        load(window, length + i, length - i, point[1]) - point[1],
        load(window, 2 * length + i, length - i, point[2]) - point[2],
    )


@inlined
def _mix(c: float, a: Triple, s: float, b: Triple) -> Triple:
    return c * a[0] + s * b[0], c * a[1] + s * b[1], c * a[2] + s * b[2]


@inlined
def _vertical(window: Pointer, length: int) -> tuple[Triple, Triple, float]:
    """The mean, its direction, and the variance below which there is no motion."""
    first = (window[0] * 1.0, window[length] * 1.0, window[2 * length] * 1.0)
    dx = dy = dz = power = 0.0
    for start in range(0, length, STRETCH):
        sx = sy = sz = squares = splat(0.0)
        for i in range(start, min(start + STRETCH, length), LANES):
            prefetch(window, 3 * i, 3)
            x, y, z = _less(window, length, i, first)
            sx, sy, sz = sx + x, sy + y, sz + z
            squares += muladd(x, x, muladd(y, y, z * z))
        dx, dy, dz = dx + total(sx), dy + total(sy), dz + total(sz)
        power += total(squares)
    share = 1 / length
    dx, dy, dz = dx * share, dy * share, dz * share
    x, y, z = first[0] + dx, first[1] + dy, first[2] + dz
    gravity = x * x + y * y + z * z
    floor = NEGLIGIBLE**2 * (power * share + gravity - (dx * dx + dy * dy + dz * dz))
    unit = 1 / math.sqrt(gravity)
    v = (x * unit, y * unit, z * unit) if gravity > floor else (0.0, 0.0, 1.0)
    return (x, y, z), v, floor


@inlined
def _face_forward(
    window: Pointer, length: int, mean: Triple, v: Triple, floor: float
) -> tuple[Triple, Triple]:
    """The axes h and l."""
    # The x and y axes, under the shortest rotation from the nearer of ±z to v.
    sign = -1.0 if v[2] < 0 else 1.0
    a = -1 / (sign + v[2])
    b = v[0] * v[1] * a
    e1 = (1 + sign * v[0] * v[0] * a, sign * b, -sign * v[0])
    e2 = (b, sign + v[1] * v[1] * a, -v[1])

    # The third moment along any direction follows from four sums, which saves a pass.
    p2s = pqs = q2s = p3s = p2qs = pq2s = q3s = 0.0
    for start in range(0, length, STRETCH):
        pp = pq = qq = ppp = ppq = pqq = qqq = splat(0.0)
        for i in range(start, min(start + STRETCH, length), LANES):
            prefetch(window, 3 * (length + i), 3)
            x, y, z = _less(window, length, i, mean)
            p, q = _dot(e1, x, y, z), _dot(e2, x, y, z)
            p2, q2 = p * p, q * q
            pp, pq, qq = pp + p2, muladd(p, q, pq), qq + q2
            ppp, ppq = muladd(p2, p, ppp), muladd(p2, q, ppq)
            pqq, qqq = muladd(q2, p, pqq), muladd(q2, q, qqq)
        p2s, pqs, q2s = p2s + total(pp), pqs + total(pq), q2s + total(qq)
        p3s, p2qs = p3s + total(ppp), p2qs + total(ppq)
        pq2s, q3s = pq2s + total(pqq), q3s + total(qqq)

    # The leading eigenvector (c, s), from whichever of its two forms does not cancel.
    share = 1 / length
    half, cross = (p2s - q2s) * share / 2, pqs * share
    radius = math.sqrt(half * half + cross * cross)
    variance = (p2s + q2s) * share / 2 + radius
    if not variance > floor:
        return e1, e2
    major = radius + abs(half) if radius > 0 else 1.0
    norm = 1 / math.sqrt(major * major + cross * cross)
    c, s = (major * norm, cross * norm) if half >= 0 else (cross * norm, major * norm)

    deviation = math.sqrt(variance)
    cubes = c * c * (c * p3s + 3 * s * p2qs)
    lean = (cubes + s * s * (3 * c * pq2s + s * q3s)) * share
    if abs(lean) <= SYMMETRIC * variance * deviation:  # the first large excursion decides
        h = _mix(c, e1, s, e2)
        for i in range(length):
            lean = 0.0
            for axis in range(3):
                lean += h[axis] * (window[axis * length + i] - mean[axis])
            if abs(lean) > deviation / 2:
                break
    sign = math.copysign(1.0, lean)
    return _mix(sign * c, e1, sign * s, e2), _mix(sign * c, e2, -sign * s, e1)


@helper
def turn(window: Pointer, channels: int, length: int, out: Pointer) -> None:
    """Orients one window."""
    mean, v, floor = _vertical(window, length)
    forward, lateral = _face_forward(window, length, mean, v, floor)
    check = splat(0.0)  # not finite if any sample is not
    for c in range(0, channels, 3):
        sensor, target = at(window, c * length), at(out, c * length)
        for i in range(0, length, LANES):
            x, y, z = _less(sensor, length, i, (0.0, 0.0, 0.0))
            prefetch(target, 3 * i, 3)
            vertical = _dot(v, x, y, z)
            check += vertical
            store(target, i, length - i, vertical)
            store(target, length + i, length - i, _dot(forward, x, y, z))
            store(target, 2 * length + i, length - i, _dot(lateral, x, y, z))
    if not math.isfinite(total(check) + floor):
        for i in range(channels * length):
            out[i] = math.nan


@kernel(reads(3), writes(3))
def orient(windows: Floats, out: Floats) -> None:
    count, channels, length = windows.shape
    for w in range(count):
        start = w * channels * length
        turn(at(windows, start), channels, length, at(out, start))


@kernel(reads(3), writes(3))
def vertical_horizontal(windows: Floats, out: Floats) -> None:
    count, channels, length = windows.shape
    sensors = channels // 3
    for w in range(count):
        window, split = at(windows, w * channels * length), at(out, w * 2 * sensors * length)
        _, v, floor = _vertical(window, length)
        check = splat(0.0)
        for s in range(sensors):
            sensor, target = at(window, 3 * s * length), at(split, 2 * s * length)
            for i in range(0, length, LANES):
                x, y, z = _less(sensor, length, i, (0.0, 0.0, 0.0))
                if s:
                    prefetch(sensor, 3 * i, 3)
                prefetch(target, 2 * i, 2)
                up = _dot(v, x, y, z)
                x, y, z = muladd(-v[0], up, x), muladd(-v[1], up, y), muladd(-v[2], up, z)
                check += up
                store(target, i, length - i, up)
                store(target, length + i, length - i, root(muladd(x, x, muladd(y, y, z * z))))
        if not math.isfinite(total(check) + floor):
            for i in range(2 * sensors * length):
                split[i] = math.nan

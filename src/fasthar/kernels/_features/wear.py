"""What follows from an accelerometer's still epochs: when it was not worn, and its calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...arrays import Array, Floats
from ...errors import FastharError
from .. import _checks as check
from .epochs import Epochs

STILL = 0.013  # g: a standard deviation just above the noise of a resting sensor
SHORT_WEAR = ((6 * 3600, 0.3), (3 * 3600, 0.8))  # seconds, and the share of the non-wear around
STILL_SECONDS = 10.0
SPHERE = 0.3  # g: how far each axis must have read in both directions
WORST_ERROR = 0.01  # g


class _Spread(NamedTuple):
    samples: Array
    mean: Array
    variance: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, epochs: Epochs, rows: Array) -> "_Spread":
        columns = epochs.count[:, None], epochs.mean, epochs.std**2, epochs.min, epochs.max
        return cls(*columns).take(rows)

    def take(self, rows: Array) -> "_Spread":
        return _Spread(*(column.take(rows, axis=0) for column in self))

    def pooled(self, starts: Array) -> "_Spread":
        """Each run of rows as one."""
        count = np.add.reduceat(self.samples, starts)
        mean = np.add.reduceat(self.samples * self.mean, starts) / count
        square = np.add.reduceat(self.samples * (self.variance + self.mean**2), starts) / count
        low, high = np.minimum.reduceat(self.low, starts), np.maximum.reduceat(self.high, starts)
        return _Spread(count, mean, square - mean**2, low, high)


def _sound(epochs: Epochs) -> Array:
    if not isinstance(epochs, Epochs):
        raise FastharError(f"epochs must be what kernels.epochs gives, not {type(epochs).__name__}")
    return np.flatnonzero(np.isfinite(epochs.enmo))


def _starts(groups: Array) -> Array:
    return np.flatnonzero(np.diff(groups, prepend=groups[:1] - 1))


def for_wear(parts: Sequence[Epochs], seconds: float) -> Epochs:
    """Consecutive epochs of one origin, joined into longer ones that keep what `non_wear` needs."""
    first = parts[0]
    index = np.concatenate(
        [part.index[_sound(part)] // round(seconds / part.seconds) for part in parts]
    )
    spreads = zip(*(_Spread.of(part, _sound(part)) for part in parts), strict=True)
    starts = _starts(index)
    count, mean, variance, low, high = _Spread(*map(np.concatenate, spreads)).pooled(starts)
    unused, std = np.zeros(len(starts)), np.sqrt(np.maximum(variance, 0))
    settings = seconds, first.origin, first.gravity
    return Epochs(*settings, index[starts], count[:, 0], unused, unused, mean, std, low, high)


def _times(whole: float, name: str, part: float, part_name: str) -> int:
    times = check.positive(whole, name) / part
    if abs(times - round(times)) > 1e-9 * times:
        raise FastharError(f"{name} must be a multiple of {part_name}, {part:g} s, not {whole:g} s")
    return round(times)


def _without_short_wear(off: Array, step: float) -> Array:
    for _ in range(3):
        starts = _starts(off.astype(int))
        sizes, states = np.diff(starts, append=len(off)), off[starts]
        around = np.append(sizes[1:], 0) + np.append(0, sizes[:-1])
        for seconds, share in SHORT_WEAR:
            states |= (sizes * step <= seconds) & (sizes < share * around)
        off = states.repeat(sizes)
    return off


def non_wear(
    epochs: Epochs,
    *,
    window: float = 3600.0,
    step: float = 900.0,
    max_std: float = STILL,
    max_range: float = 0.05,
    mark: Literal["window", "start"] = "window",
    drop_short_wear: bool = False,
) -> Array:
    """Which epochs the sensor was not worn in, after van Hees and others (2013).

    It lay unworn through a window if at least two axes each stayed under both limits. A window is
    judged only if each of its steps holds samples, and a recording only if it lasts a window.

    Args:
        window, step: In seconds: the length of a window, and from one to the next.
        max_std, max_range: The limits, in g.
        mark: "window" marks all of a still window. "start" marks its first step only, as
            scikit-digital-health does, so the end of each period of non-wear counts as wear.
        drop_short_wear: Also mark wear of up to 6 hours that is under 30% of the non-wear on its
            two sides, or up to 3 hours and under 80%. That rule is for wearables in the post; a
            phone's short walk between hours on a desk is real.

    Returns:
        (e,) bool.
    """
    rows = _sound(epochs)
    each = _times(step, "step", epochs.seconds, "the epochs' length")
    steps = _times(window, "window", step, "step")
    limits = check.positive(max_std, "max_std") ** 2, check.positive(max_range, "max_range")
    if mark not in ("window", "start"):
        raise FastharError(f"mark must be 'window' or 'start', not {mark!r}")
    result = np.zeros(len(epochs), bool)
    if not len(rows) or epochs.index[-1] - epochs.index[0] + 1 < each * steps:
        return result

    place = (epochs.index[rows] - epochs.index[0]) // each
    starts = _starts(place)
    blocks, place = _Spread.of(epochs, rows).pooled(starts), place[starts]
    ends = place[steps - 1 :]
    whole = np.flatnonzero(ends - place[: len(ends)] == steps - 1)
    if not len(whole):
        return result
    members = whole[:, None] + np.arange(steps)
    spread = blocks.take(members.ravel()).pooled(np.arange(len(whole)) * steps)
    quiet = (spread.variance < limits[0]) & (spread.high - spread.low < limits[1])
    still = quiet.sum(axis=1) >= 2

    off = np.zeros(len(place), bool)
    off[members[still]] = True
    if mark == "start":  # steps too near the end to start a window keep the last one's verdict
        off[whole] = still
    if drop_short_wear:
        off = _without_short_wear(off, step)
    result[rows] = off.repeat(np.diff(starts, append=len(rows)))
    return result


@dataclass(frozen=True, eq=False)
class Calibration:
    """A correction for an accelerometer. Call it on samples; print it for what it changes.

    Attributes:
        offset, scale: (3,) each. The corrected value is ``(acc + offset * gravity) * scale``.
        gravity: 1 g, in the unit of the samples.
        error_before, error_after: In g: how far the still stretches are from 1 g, on average.
        stretches: How many of those there were.
    """

    offset: Array
    scale: Array
    gravity: float
    error_before: float
    error_after: float
    stretches: int

    def __call__(self, acc: Any) -> Floats:
        """(n, 3) samples, corrected."""
        corrected = check.vectors(acc, "acc") + (self.offset * self.gravity).astype(np.float32)
        corrected *= self.scale.astype(np.float32)
        return corrected

    def __str__(self) -> str:
        offsets = ", ".join(f"{1000 * value:+.1f}" for value in self.offset)
        scales = ", ".join(f"{value:.4f}" for value in self.scale)
        return (
            f"calibrated to gravity on {self.stretches} still stretches, with offsets of {offsets} "
            f"mg and scales of {scales}: the error at rest goes from "
            f"{1000 * self.error_before:.1f} to {1000 * self.error_after:.1f} mg"
        )


def _fit_sphere(points: Array) -> tuple[Array, Array]:
    """The offset and scale that take (3, n) points nearest to the unit sphere. Each axis is
    regressed on the closest points of the sphere, over and over, with outliers weighted down."""
    fitted, weights = points, np.ones(points.shape[1])
    for _ in range(1000):
        closest = fitted / np.sqrt(np.einsum("cn,cn->n", fitted, fitted))
        weights /= weights.sum()
        centre = points @ weights
        deviation = points - centre[:, None]
        scale = (deviation * closest) @ weights / (deviation**2 @ weights)
        level = closest @ weights
        before, fitted = fitted, deviation * scale[:, None] + level[:, None]
        if np.abs(fitted - before).max() < 1e-7:
            break
        weights = 1 / np.maximum(np.linalg.norm(fitted - closest, axis=0), WORST_ERROR)
    return level / scale - centre, scale


def calibration(epochs: Epochs, *, max_std: float = STILL) -> Calibration:
    """Find each axis's offset and scale from gravity, after van Hees and others (2014).

    A sensor at rest must read 1 g whichever way it lies. Temperature is not used.

    Args:
        epochs: Shorter ones are joined into stretches of about 10 s.
        max_std: In g. A stretch is still if all three axes vary by less.

    Raises:
        FastharError: If the sensor did not rest in enough orientations, or no correction brings
            it within 10 mg of gravity.
    """
    rows, limit = _sound(epochs), check.positive(max_std, "max_std") ** 2
    each = max(round(STILL_SECONDS / epochs.seconds), 1)
    spread = _Spread.of(epochs, rows).pooled(_starts(epochs.index[rows] // each))
    size = np.linalg.norm(spread.mean, axis=1)
    # A few samples at the edge of a gap say nothing of stillness, and zeros are a sensor's filler.
    usable = (spread.samples[:, 0] >= STILL_SECONDS) & (size > 0.5) & (size < 2)
    points = np.ascontiguousarray(spread.mean[usable & (spread.variance < limit).all(axis=1)].T)
    missing = [
        f"{side}{axis}"
        for axis, values in zip("xyz", points, strict=True)
        for side, sign in (("+", 1), ("-", -1))
        if not (sign * values > SPHERE).any()
    ]
    if not points.size:
        raise FastharError(
            "calibration needs the sensor at rest in many orientations, but it never rests for 10 s"
        )
    if missing:
        raise FastharError(
            f"calibration needs the sensor at rest in many orientations, but none of its "
            f"{points.shape[1]} still stretches reads {SPHERE} g along {', '.join(missing)}"
        )
    offset, scale = _fit_sphere(points)
    before, after = (
        float(np.abs(np.linalg.norm(cloud, axis=1) - 1).mean())
        for cloud in (points.T, (points.T + offset) * scale)
    )
    if not after < WORST_ERROR:
        raise FastharError(
            f"calibration failed: the best correction leaves the sensor {1000 * after:.0f} mg "
            f"from gravity at rest, and {1000 * WORST_ERROR:.0f} mg is the most that is trusted"
        )
    if after >= before:
        offset, scale, after = np.zeros(3), np.ones(3), before
    return Calibration(offset, scale, epochs.gravity, before, after, points.shape[1])

"""The step counter's reference. docs/steps.md describes the method; kernels/steps is its twin.

Lags and places are in samples at RATE.
"""

import math

import numpy as np

from ...arrays import Array, Floats, Seconds

RATE = 25  # Hz, and the samples of a block
UNIT = 1 << 20  # the width of one such sample, in which a row's width is a whole number
SHORTEST, LONGEST = 12, 74  # strides: 250 and 41 steps a minute
LAGS = 80
BEHIND = 50  # the newest step that a block decides
HISTORY = 175
GRAVITY = 9.80665

GRAVITY_KEPT, SMOOTH_KEPT, MEMORY = 0.95, 0.45, 0.984  # by one-pole filters, at each sample
FILTER_DELAY = 1.3  # of the two stages of smoothing, near a step's frequency
SOFT = 2.0  # m/s², from which motion is compressed, so that no one jolt outweighs a walk
NOISE = 1e-4  # (m/s²)², under every mean square
PEAK = 0.1  # the least autocorrelation that makes a lag a candidate
NEAR, STAY = 0.14, 3.0  # a candidate within this share of the last stride gains this score
LOCK = 0.5  # the share of an error in phase that each block corrects
WEAKEST = 0.12  # m/s², root mean square, that a step must have
SHARE = 0.45  # and its least share of the recent motion
# For the columns of `candidates`. `python -m experiments.steps --fit` finds them.
WEIGHTS = np.array(
    [9.58, -1.53, -1.72, -1.15, 5.45, 0.42, -1.73, -3.97, 0.48, -8.29, 1.96, -5.5, 1.95, -2.81]
)

_PARTS = np.array([[1, 0], [1, 0], [1, 0], [0, 1]])  # sums the channels across, and along
_AGES = np.arange(RATE)[:, None] - np.arange(RATE)


def _one_pole(values: Array, state: Array, keep: float) -> Array:
    """y[i] = keep * y[i - 1] + (1 - keep) * x[i], over a block."""
    ages = _AGES[: len(values), : len(values)]
    weights = np.tril((1 - keep) * keep ** np.abs(ages))
    return weights @ values + np.outer(keep ** (ages[:, 0] + 1), state)


class StepCounter:
    """Finds steps in evenly spaced acceleration, two to three seconds behind the newest row."""

    def __init__(self, rate: float) -> None:
        self._width = round(UNIT * RATE / rate)
        self._seconds = UNIT / (self._width * rate)  # of a sample
        self._offset = self._seconds / 2 - 0.5 / rate
        self._begin()

    def _begin(self) -> None:
        self._rows, self._spent = np.empty((0, 3)), 0  # waiting, and the first one's width in use
        self._samples = 0  # in the blocks so far
        self._gravity, self._smooth = np.zeros(3), np.zeros((2, 4))
        self._spread, self._axis = np.zeros((3, 3)), np.array([0.6, 0.48, 0.64])
        self._motion = np.zeros((HISTORY, 4))  # x, y and z less the vertical; and the vertical
        self._products, self._energy = np.zeros((2, LAGS)), np.zeros((2, LAGS))
        self._stride = self._phase = self._regularity = 0.0

    def push(self, acc: Floats) -> tuple[Seconds, Array]:
        """The seconds from the first row of each new step, and its regularity, up to 1."""
        self._rows, found = np.concatenate([self._rows, acc]), []
        while self._waiting() >= RATE:
            found += self._block(self._filtered(self._averaged(RATE)))
        return self._result(found)

    def close(self) -> tuple[Seconds, Array]:
        """The steps that are still held back. The next row is a first one."""
        waiting, found = self._waiting(), []
        end = self._samples + waiting
        if self._samples:
            last = np.zeros((RATE, 4))
            last[:waiting] = self._filtered(self._averaged(waiting))
            for motion in [last, 0 * last, 0 * last]:
                found += self._block(motion)
        self._begin()
        return self._result([step for step in found if step[0] < end])

    def _result(self, found: list[tuple[float, float]]) -> tuple[Seconds, Array]:
        places, regularity = np.reshape(found, (-1, 2)).T
        return np.maximum((places - FILTER_DELAY) * self._seconds + self._offset, 0), regularity

    def _waiting(self) -> int:
        return (len(self._rows) * self._width - self._spent) // UNIT

    def _averaged(self, count: int) -> Array:
        """The next samples, each the mean of the rows that it covers."""
        edges = (self._spent + UNIT * np.arange(count + 1)) / self._width
        sums = np.cumsum(np.vstack([np.zeros(3), self._rows[: math.ceil(edges[-1])]]), axis=0)
        areas = [np.interp(edges, np.arange(len(sums)), axis) for axis in sums.T]
        used, self._spent = divmod(self._spent + count * UNIT, self._width)
        self._rows = self._rows[used:]
        return np.diff(areas).T * (self._width / UNIT)

    def _filtered(self, acc: Array) -> Array:
        """The motion of a block, smoothed: across the vertical, and along it."""
        if not len(acc):
            return np.zeros((0, 4))
        gravity = _one_pole(acc, self._gravity if self._samples else acc[0], GRAVITY_KEPT)
        self._gravity, motion = gravity[-1], acc - gravity
        size = np.linalg.norm(gravity, axis=1, keepdims=True)
        if size[-1] > GRAVITY / 2:
            up = gravity / np.sqrt(size**2 + 1e-9)
        else:  # the direction of most motion stands in, by the power method
            self._spread = MEMORY**RATE * self._spread + motion.T @ motion
            for _ in range(3):
                turned = self._spread @ self._axis + NOISE * self._axis
                self._axis = turned / np.linalg.norm(turned)
            up = self._axis
        vertical = (motion * up).sum(axis=1, keepdims=True)
        split = np.hstack([motion - vertical * up, vertical])
        split /= np.sqrt(1 + np.linalg.norm(split, axis=1, keepdims=True) / SOFT)
        for stage in range(2):
            split = _one_pole(split, self._smooth[stage], SMOOTH_KEPT)
            self._smooth[stage] = split[-1]
        return split

    def _correlate(self, block: Array) -> Array:
        """(2, LAGS) autocorrelations, across the vertical and along it, with a fading memory."""
        self._samples += RATE
        self._motion = motion = np.concatenate([self._motion[RATE:], block])
        fading = (1 - MEMORY) * MEMORY ** _AGES[-1]
        earlier = motion[HISTORY - RATE + np.arange(RATE) - np.arange(LAGS)[:, None]]
        products = np.einsum("ltc,tc,t->lc", earlier, block, fading)
        self._products = MEMORY**RATE * self._products + (products @ _PARTS).T
        energy = _one_pole(block**2 @ _PARTS, self._energy[:, 0], MEMORY)
        self._energy = np.hstack([energy[::-1].T, self._energy[:, :-RATE]])  # by age
        return self._products / np.sqrt((self._energy[:, :1] + NOISE) * (self._energy + NOISE))

    def candidates(self, correlations: Array) -> tuple[Array, Array]:
        """The lags at which the motion repeats, and what speaks for each being the stride."""
        both, lag = correlations.mean(axis=0), np.arange(SHORTEST, LONGEST + 1)
        before, here, after = both[lag - 1], both[lag], both[lag + 1]
        peaks = (here > PEAK) & (here > before) & (here >= after)
        before, here, after = before[peaks], here[peaks], after[peaks]
        strides = lag[peaks] + (after - before) / (2 * (2 * here - before - after))
        shares = np.outer([1, 1 / 2, 1 / 3, 1 / 4], strides)
        evidence = [np.interp(shares, np.arange(LAGS), one) for one in correlations]
        across, along = self._energy[:, 0] + NOISE
        slowness, vigour = np.log(strides / RATE), math.log(across + along) / 2
        priors = np.outer([1, vigour, across / (across + along)], slowness)
        return strides, np.vstack(
            [*evidence, priors, slowness**2, slowness**3, vigour * slowness**2]
        ).T

    def _choose(self, correlations: Array) -> tuple[float, float]:
        """The stride and how well it repeats; or zeros."""
        strides, features = self.candidates(correlations)
        if not len(strides):
            return 0.0, 0.0
        is_near = np.abs(strides - self._stride) < NEAR * self._stride
        best = np.argmax(features @ WEIGHTS + STAY * is_near)
        return strides[best], (features[best, 0] + features[best, 4]) / 2

    def _likeness(self, first: int, end: int, stride: int) -> float:
        """How like a stretch of motion is to that a stride before it, or to that a stride after."""
        own, best = self._motion[first:end].ravel(), 0.0
        for shift in (-stride, stride) if end + stride <= HISTORY else (-stride,):
            other = self._motion[first + shift : end + shift].ravel()
            best = max(
                best, float(own @ other) / math.sqrt((own @ own + NOISE) * (other @ other + NOISE))
            )
        return best

    def _block(self, block: Array) -> list[tuple[float, float]]:
        stride, regularity = self._choose(self._correlate(block))
        before, recent_best = self._stride, max(regularity, self._regularity)
        self._stride, self._regularity = stride, regularity
        if not (stride or before):
            return []

        # The phase, in steps, runs on at the cadence and is drawn to the vertical motion's.
        stride, now = stride or before, HISTORY - 1 - BEHIND
        advance = RATE / stride + RATE / (before or stride)
        near = np.arange(1 - (reach := min(int(stride), BEHIND)), reach)
        wave = (1 - np.abs(near) / reach) * np.exp(4j * np.pi * near / stride)
        measured = -np.angle(self._motion[now + near, 3] @ wave) / (2 * np.pi)
        start = self._phase if before else (measured - advance) % 1
        error = (measured - start - advance + 0.5) % 1 - 0.5
        end = start + advance + LOCK * error
        self._phase = end % 1

        found, least = [], max(WEAKEST**2, SHARE**2 * self._energy[:, 0].sum())
        for step in range(1, math.floor(end) + 1):
            place = now - RATE * (end - step) / (end - start)
            first, last = int(place - stride / 4) + 1, int(place + stride / 4) + 1
            if (self._motion[first:last] ** 2).sum() / (last - first) > least:
                likeness = self._likeness(first, last, round(stride))
                found.append((place + self._samples - HISTORY, min(recent_best, likeness)))
        return found

"""The definitions, in float64 and one window at a time, and generators of awkward input."""

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1)
lengths = st.one_of(st.integers(1, 40), st.sampled_from([64, 125, 128, 257, 700]))


def resample(time, values, rate):
    seconds = (time - time[0]) / (1e9 if time.dtype.kind == "i" else 1)
    grid = np.arange(int(seconds[-1] * rate + 1e-7) + 1) / rate
    return np.stack([np.interp(grid, seconds, column) for column in values.T], axis=1)


def windows(values, length, hop):
    cut = [values[i : i + length].T for i in range(0, len(values) - length + 1, hop)]
    return np.reshape(cut, (-1, values.shape[1], length))


def orient(window):
    """The oriented window, and whether its frame is well enough defined to compare."""
    acc = window[:3].astype(float)
    v = acc.mean(axis=1) / np.linalg.norm(acc.mean(axis=1))
    flat = acc - np.outer(v, v @ acc)
    spreads, directions = np.linalg.eigh(flat @ flat.T / flat.shape[1])
    h = directions[:, 2]
    third = np.mean((h @ flat) ** 3)
    h = h if third >= 0 else -h
    frame = np.array([v, h, np.cross(v, h)])
    sound = spreads[2] > max(1.05 * spreads[1], 1e-2) and abs(third) > 1e-2 * spreads[2] ** 1.5
    return (frame @ window.reshape(-1, 3, window.shape[1])).reshape(window.shape), sound


def basic_features(window):
    acc = window[:3].astype(float)
    spread = np.abs(acc - acc.mean(axis=1, keepdims=True)).mean(axis=1)
    counts = [np.histogram(row, 10)[0] for row in window[:3].astype(np.float32)]
    magnitude = [np.linalg.norm(acc, axis=0).mean()]
    return np.concatenate([acc.mean(axis=1), acc.std(axis=1), spread, magnitude, *counts])


def gait(rng, *shape):
    """(windows, channels, length) of skewed noise, with gravity in the first three channels."""
    values = rng.gamma(2, 1, shape) - 2
    values *= rng.uniform(0.3, 3, (*shape[:2], 1))
    up = rng.normal(size=(shape[0], 3, 1))
    values[:, :3] += (9.8 * up / np.linalg.norm(up, axis=1, keepdims=True))[:, : shape[1]]
    return values.astype(np.float32)


@st.composite
def awkward(draw, array):
    """The same numbers, stored in one of the ways that callers store them."""
    form = draw(
        st.sampled_from(["plain", "float64", "strided", "fortran", "frozen", "swapped", "odd"])
    )
    if form == "float64" and array.dtype.kind == "f":
        return array.astype(np.float64)
    if form == "strided":
        return np.repeat(array, 2, axis=-1)[..., ::2]
    if form == "fortran":
        return np.asfortranarray(array)
    if form == "swapped":
        return array.astype(array.dtype.newbyteorder())
    if form == "odd":  # misaligned
        return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    array = array.copy()
    array.flags.writeable = form != "frozen"
    return array


@st.composite
def streams(draw, channels):
    """Stamps of every habit, as seconds or epoch nanoseconds, and their values."""
    rng = np.random.default_rng(draw(seeds))
    count = draw(st.one_of(st.integers(1, 40), st.integers(200, 1500)))
    step = 1 / draw(st.sampled_from([10, 20, 49, 50, 100, 500]))
    steps = step * (1 + draw(st.sampled_from([0, 0.3, 0.99])) * rng.uniform(-1, 1, count))
    steps[rng.random(count) < draw(st.sampled_from([0, 0.01]))] *= 30
    time = np.cumsum(steps)
    if draw(st.booleans()):
        time = np.rint(time * 1e9).astype(np.int64) + 1_698_501_144_401_773_001
    return time, gait(rng, 1, draw(channels), count)[0].T.copy()


@st.composite
def batches(draw, channels):
    rng = np.random.default_rng(draw(seeds))
    return gait(rng, draw(st.integers(0, 19)), draw(channels), draw(lengths))

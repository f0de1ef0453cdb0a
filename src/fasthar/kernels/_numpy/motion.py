"""The reference of ExtraSensory's features."""

import numpy as np

from ...arrays import Array, Floats
from .._fourier import block_size, fast_length, hamming, transform
from .sums import centred, dot, entropy, inverse

LEVELS = 20


def _power(rows: Floats) -> Floats:
    return np.square(np.abs(transform(rows)))


def _span_sums(rows: Floats, spans: Array) -> Floats:
    """(w, r, n) summed over each window's (5, 2) spans, to (w, r, 5)."""
    count, each, length = rows.shape
    edges = spans[:, None] + length * np.arange(count * each).reshape(count, each, 1, 1)
    sums = np.add.reduceat(np.append(rows, np.float32(0)), edges.ravel())[::2]
    return np.where(spans[:, None, :, 1] > spans[:, None, :, 0], sums.reshape(count, each, -1), 0)


def _spectrum(rows: Floats, spans: Array) -> tuple[Floats, Floats]:
    """The bands' log energies, and each bin's share of the power."""
    length = rows.shape[2]
    power = _power(rows * hamming(length))[..., : (length + 1) // 2]
    shares = power * inverse(power.sum(axis=2, keepdims=True))
    return np.log1p(1000 * _span_sums(shares, spans)), shares


def _lagged_products(rows: Floats, lags: int) -> Array:
    """(w, r, n) to (w, lags): the sum of the rows' autocorrelations."""
    count, each, length = rows.shape
    size = fast_length(length + lags)
    padded = np.zeros((count, each, size), np.float32)  # quicker than the FFT's own padding
    padded[..., :length] = rows
    power = _power(padded)
    summed = power.sum(axis=1) if each > 1 else power[:, 0]
    return np.fft.irfft(summed.astype(np.complex64), size)[:, :lags] * np.float32(size**2)


def _periodicity(rows: Floats) -> tuple[Array, Floats]:
    lags, each = (rows.shape[1] + 1) // 2, np.arange(len(rows))
    products = _lagged_products(rows[:, None], lags)
    gain, first = inverse(products[:, 0]), (products < 0).argmax(axis=1)
    products[np.arange(lags) < first[:, None]] = 0
    best = np.where(first > 0, products.argmax(axis=1), (lags - 1) * (gain > 0))
    return best, products[each, best] * gain


def _block(windows: Floats, rates: Array, spans: Array, out: Floats) -> None:
    count, _, length = windows.shape
    m = np.sqrt(np.einsum("wcl,wcl->wl", windows, windows))
    ordered = np.sort(m, axis=1)
    low, extent = ordered[:, :1], ordered[:, -1] - ordered[:, 0]
    gain = inverse(extent)[:, None]
    out[:, 0], d = centred(m)
    d *= gain
    square = d * d
    out[:, 1] = extent * np.sqrt(dot(d, d) / length)
    out[:, 2] = extent * np.cbrt(dot(square, d) / length)
    out[:, 3] = extent * (dot(square, square) / length) ** 0.25
    rank, quarters = np.divmod(np.arange(1, 4) * (length - 1), 4)
    below, above = ordered[:, rank], ordered[:, rank + (quarters > 0)]
    out[:, 4:7] = below + quarters / 4 * (above - below)
    bins = np.fmin((m - low) * (gain * LEVELS), LEVELS - 1).astype(np.intp)
    bins += LEVELS * np.arange(count)[:, None]
    counts = np.bincount(bins.ravel(), minlength=count * LEVELS).reshape(count, LEVELS)
    out[:, 7] = entropy(counts / length)

    relative = inverse(out[:, :1])
    scaled = m * relative
    out[:, 8] = np.log(length) * (relative[:, 0] > 0) + entropy(scaled) / length
    energies, shares = _spectrum(scaled[:, None], spans[:, 0])
    out[:, 9:14], out[:, 14] = energies[:, 0], entropy(shares[:, 0])
    best, out[:, 16] = _periodicity(d)
    out[:, 15] = best / rates

    out[:, 17:20], axes = centred(windows)
    out[:, 20:23] = std = np.sqrt(dot(axes, axes) / length)
    for column, (a, b) in enumerate([(0, 1), (0, 2), (1, 2)], 23):
        covariance = dot(axes[:, a], axes[:, b]) / length
        out[:, column] = np.clip(covariance * inverse(std[:, a] * std[:, b]), -1, 1)

    if out.shape[1] > 26:
        out[:, 26:41] = _spectrum(windows * relative[..., None], spans[:, 0])[0].reshape(count, -1)
        cosines = _lagged_products(windows * inverse(m)[:, None], length)
        cosines /= np.arange(length, 0, -1, dtype=np.float32)
        sizes = np.maximum(spans[:, 1, :, 1] - spans[:, 1, :, 0], 1)
        out[:, 41:] = _span_sums(cosines[:, None], spans[:, 1])[:, 0] / sizes
    out[~np.isfinite(out[:, 0])] = np.nan


@np.errstate(all="ignore")
def motion_features(windows: Floats, rates: Array, spans: Array, out: Floats) -> None:
    """The 26 features, or the watch's 46 if `out` is that wide."""
    step = block_size(windows.shape[2])
    for start in range(0, len(out), step):
        part = slice(start, start + step)
        _block(windows[part], rates[part], spans[part], out[part])

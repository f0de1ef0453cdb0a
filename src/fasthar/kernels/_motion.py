"""ExtraSensory's features of a three-axis sensor (Vaizman, Ellis and Lanckriet 2017)."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import implementation
from ._threads import spread

MOTION_FEATURES, WATCH_FEATURES = 26, 46
BANDS = np.array([[0, 0.5], [0.5, 1], [1, 3], [3, 5], [5, np.inf]])  # Hz
LAGS = np.array([[0, 0.5], [0.5, 1], [1, 5], [5, 10], [10, np.inf]])  # seconds
ON_EDGE = 1e-9  # bins; rounding in the rate must not move a bin that lies on a band's edge


def _rates(rate: Any, count: int) -> Array:
    """One rate for all the windows, or one for each, as float64 of one dimension."""
    rates = check.convert(rate, "rate", "fiu").astype(np.float64)
    if rates.shape not in ((), (count,)):
        raise FastharError(f"rate must be a number or have shape ({count},), not {rates.shape}")
    sound = (rates > 0) & (rates < np.inf)
    if not sound.all():
        raise FastharError(f"rate must be a positive number, not {rates[~sound][0]}")
    return rates.reshape(-1)


@np.errstate(over="ignore")
def _spans(rates: Array, length: int) -> Array:
    """(rates, 2, 5, 2): the start and end of each band in bins, and of each range of lags."""
    place = BANDS * length / rates[:, None, None]
    bins = np.ceil(place - ON_EDGE)
    bins[:, 0, 1] = np.floor(place[:, 0, 1] + ON_EDGE) + 1  # only the first band has its top edge
    lags = np.rint(LAGS * rates[:, None, None])
    lags[:, 0, 0] = 1
    spans = np.stack([bins.clip(1, (length + 1) // 2), np.minimum(lags, length)], axis=1)
    return np.maximum.accumulate(spans, axis=3).astype(np.int64)


@lru_cache(maxsize=64)
def _shared_spans(rate: float, length: int) -> Array:
    return _spans(np.array([rate]), length)


def _features(
    width: int, windows: Floats, rate: Any, out: Floats | None, backend: str | None, threads: int
) -> Floats:
    count, channels, length = windows.shape
    if channels != 3:
        raise FastharError(f"windows must have 3 channels, not shape {windows.shape}")
    rates = _rates(rate, count)
    if len(rates) == 1:
        rates, spans = rates.repeat(count), _shared_spans(rates[0], length).repeat(count, axis=0)
    else:
        spans = _spans(rates, length)
    result = check.output(out, (count, width), windows)
    kernel = implementation("motion_features", backend)
    spread(
        lambda a, b: kernel(windows[a:b], rates[a:b], spans[a:b], result[a:b]), windows, threads, 8
    )
    return result


def motion_features(
    windows: Any,
    rate: Any,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """ExtraSensory's 26 features of an accelerometer or a gyroscope.

    Args:
        windows: (w, 3, n). The published features take acceleration in g, and rotation in rad/s.
        rate: Samples per second: a number, or (w,). The publishers use n / (last - first stamp).

    Returns:
        (w, 26) float32, in the published order. Columns 0 to 16 describe the magnitude:

        - 0-3: mean, standard deviation, and the roots of the third and fourth central moments.
        - 4-6: quartiles.
        - 7-8: entropy in nats of a 20-bin histogram, and of the samples taken as weights.
        - 9-13: ln(1 + 1000 E), for the share E of the Hamming-tapered power between 0, 0.5, 1,
          3 and 5 Hz and above. 14: the entropy of that spectrum.
        - 15-16: the lag in seconds and the height of the highest autocorrelation after its first
          negative value, among lags below n / 2.
        - 17-25: the axes' means, standard deviations and correlations (xy, xz, yz).

        A constant magnitude has 0 in columns 15 and 16, and a constant axis has correlations of
        0, where the publishers have NaN. All zeros give all zeros. NaN, an infinity, or a value
        whose square overflows float32 makes the whole row NaN.
    """
    windows = check.window_batch(windows, channels_last)
    return _features(MOTION_FEATURES, windows, rate, out, backend, threads)


def watch_features(
    windows: Any,
    rate: Any,
    *,
    channels_last: bool | None = None,
    out: Floats | None = None,
    backend: str | None = None,
    threads: int = 1,
) -> Floats:
    """ExtraSensory's 46 features of a watch's accelerometer.

    Args:
        windows: (w, 3, n). The published features take milli-g.
        rate: Samples per second: a number, or (w,).

    Returns:
        (w, 46) float32: the 26 of `motion_features`; the five log energies of x, of y and of z;
        and the mean cosine between samples, over lags between 0, 0.5, 1, 5 and 10 s and above.
        A range with no lag gives 0, and so does a zero vector's cosine.
    """
    windows = check.window_batch(windows, channels_last)
    return _features(WATCH_FEATURES, windows, rate, out, backend, threads)

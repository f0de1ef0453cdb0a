"""What the backends share in calling NumPy's FFT."""

from functools import lru_cache

import numpy as np

from ..arrays import Array, Floats


def block_size(length: int) -> int:
    """How many windows to take at a time, so that the arrays between steps stay in the cache."""
    return max((1 << 16) // length, 1)


@lru_cache(maxsize=256)
def fast_length(least: int) -> int:
    """A length of `least` or a little more, with no prime factor above 5."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 45, 75))


@lru_cache(maxsize=16)
def hamming(length: int) -> Floats:
    return np.hamming(length).astype(np.float32)


def transform(rows: Floats) -> Array:
    """The real FFT over its length. Left unscaled, float32 takes NumPy several times as long."""
    return np.fft.rfft(rows, norm="forward")

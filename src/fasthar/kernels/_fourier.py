"""What the backends share in taking Fourier transforms."""

from functools import lru_cache
from typing import NamedTuple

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


class Plan(NamedTuple):
    """The tables of the compiled transform. `Fft` in kernels/loops/isa.h says what they hold."""

    roots: Array
    radices: Array
    places: Array
    largest_radix: int  # the time for each point grows with this


@lru_cache(maxsize=64)
def plan_of(length: int) -> Plan:
    left, radices = length if length % 2 else length // 2, []
    for radix in (4, 2, *range(3, int(left**0.5) + 1, 2)):
        while left % radix == 0:
            left //= radix
            radices.append(radix)
    radices += [left] * (left > 1)
    places = np.arange(np.prod(radices, dtype=int), dtype=np.int32).reshape(radices).T.flatten()
    if length % 2 and radices:  # a bin that is left unfinished is read from its mirror image
        mirrored = np.flatnonzero(np.arange(length) % radices[0] > radices[0] // 2)
        places[mirrored] = places[length - mirrored]
    roots = np.exp(-2j * np.pi * np.arange(length) / length).astype(np.complex64)
    return Plan(roots, np.array(radices, np.int32), places, max(radices, default=1))

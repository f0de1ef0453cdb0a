"""The mechanics that augmentation needs, on batches of (w, 3, length) vectors."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from ..arrays import Array, Floats

GRAVITY_SECONDS = 4.0  # over which acceleration in a fixed frame averages to gravity


def cross(a: Floats, b: Floats) -> Floats:
    return a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]


def unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-6)


class Attitude:
    """The device's rotation since the first sample, integrated from its angular velocity."""

    def __init__(self, gyro: Floats, rate: float) -> None:
        # Each step is a quaternion, held as the complex pair a + bj. Their running product is
        # taken by doubling, which needs log(length) passes and no loop over the samples.
        half = np.zeros_like(gyro)
        half[..., 1:] = (gyro[..., 1:] + gyro[..., :-1]) / np.float32(4 * rate)
        a, b = 1 + 1j * half[:, 0], half[:, 1] + 1j * half[:, 2]
        size = np.sqrt(1 + (half * half).sum(axis=1))
        a, b, reach = a / size, b / size, 1
        while reach < gyro.shape[2]:
            a1, b1, a2, b2 = a[:, :-reach], b[:, :-reach], a[:, reach:], b[:, reach:]
            a[:, reach:], b[:, reach:] = a1 * a2 - b1 * b2.conj(), a1 * b2 + b1 * a2.conj()
            reach *= 2
        self._scalar, self._vector = a.real[:, None], np.stack([a.imag, b.real, b.imag], axis=1)

    def _turn(self, vectors: Floats, sign: int) -> Floats:
        twice = 2 * cross(self._vector, vectors)
        return vectors + sign * self._scalar * twice + cross(self._vector, twice)

    def to_world(self, vectors: Floats) -> Floats:
        return self._turn(vectors, 1)

    def to_device(self, vectors: Floats) -> Floats:
        return self._turn(vectors, -1)


def without_gravity(acc: Floats, gyro: Floats, rate: float) -> Floats:
    """What a phone's "linear acceleration" reads: gravity is tracked with the gyroscope."""
    attitude = Attitude(gyro, rate)
    world = attitude.to_world(acc)
    return attitude.to_device(world - uniform_filter1d(world, round(GRAVITY_SECONDS * rate)))


def resonance(frequencies: Array, natural: Array, damping: Array) -> Array:
    """The response of a mass on a spring, such as a phone in cloth or a rider on a tyre."""
    ratio = frequencies / natural
    return (1 / (1 - ratio**2 + 2j * damping * ratio)).astype(np.complex64)


def filtered(signal: Floats, response: Array) -> Floats:
    return fft.irfft(fft.rfft(signal) * response, signal.shape[-1])


def noise(rng: np.random.Generator, response: Array, channels: int, length: int) -> Floats:
    """(w, channels, length) noise with a root mean square of 1 and a (w, 1, bins) spectrum."""
    # Uniform numbers are quicker to draw, and a sum over so many bins is Gaussian all the same.
    white = rng.random((len(response), channels, 2 * response.shape[2]), np.float32) - 0.5
    spectrum = white.view(np.complex64) * response.astype(np.complex64)
    spectrum[..., 0] = 0
    signal = fft.irfft(spectrum, length)
    power = np.einsum("wct,wct->w", signal, signal) / (channels * length)
    return signal / (np.sqrt(power)[:, None, None] + 1e-12)

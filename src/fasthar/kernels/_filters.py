"""Butterworth low-pass filters: for gravity, and against aliasing."""

from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import implementation

MAX_ORDER = 8
ANTIALIAS_CUTOFF, ANTIALIAS_ORDER = 0.4, 4  # the cutoff is a share of the new rate


def butterworth(order: int, cutoff: float, rate: float) -> Array:
    """The sections of ``scipy.signal.butter(order, cutoff, fs=rate, output="sos")``.

    They are worked out here because the kernels run where NumPy alone is installed.
    """
    warped = np.tan(np.pi * cutoff / rate)
    analog = -warped * np.exp(1j * np.pi * np.arange(1 - order % 2, order, 2) / (2 * order))
    poles = (1 + analog) / (1 - analog)
    sos = np.array([[1, 2, 1, 1, -2 * pole.real, abs(pole) ** 2] for pole in poles])
    if order % 2:
        sos[0, 3:] = 1, -poles[0].real, 0
        sos[-1, :3] = 1, 1, 0
    sos[0, :3] *= np.prod(sos[:, 3:].sum(axis=1) / sos[:, :3].sum(axis=1))
    return sos


def _at_rest(sos: Array, level: Floats) -> Array:
    """The (sections, 2, channels) state after an input of `level` for ever."""
    gains = sos[:, :3].sum(axis=1) / sos[:, 3:].sum(axis=1)
    after = np.cumprod(gains)
    before = after / gains
    state = np.stack([after - sos[:, 0] * before, sos[:, 2] * before - sos[:, 5] * after], axis=1)
    return state[..., None] * level


def _run(
    sos: Array, values: Floats, state: Array, backwards: bool, out: Floats, backend: str | None
) -> None:
    implementation("sosfilt", backend)(sos, values, state, backwards, out)
    if not np.isfinite(state).all():
        raise FastharError("a filter needs finite values, as one NaN would spoil all that follow")


@np.errstate(invalid="ignore")
def antialiased(time: Array, values: Floats, rate: float, backend: str | None) -> Floats:
    """`values` filtered forwards and backwards, which takes the samples as evenly spaced."""
    if len(time) < 2 or not values.size:
        return values
    steps = np.diff(time[:4096]) / (1 if time.dtype.kind == "f" else 1e9)
    steps = steps[np.isfinite(steps)]
    step = steps[steps <= 3 * np.percentile(steps, 90)].mean() if (steps > 0).any() else 0
    if not 1e-4 < step * rate < 0.95:
        return values
    sos = butterworth(ANTIALIAS_ORDER, ANTIALIAS_CUTOFF * rate, 1 / step)
    out = np.empty_like(values)
    _run(sos, values, _at_rest(sos, values[0]), False, out, backend)
    _run(sos, out, _at_rest(sos, out[-1]), True, out, backend)
    return out


class GravityFilter:
    """A causal Butterworth low-pass filter that keeps its state from one chunk to the next.

    Calling it gives gravity; the input less that is the body's acceleration. It starts as if the
    first sample had always held, so there is no rise from zero.

    Args:
        rate: Samples per second of the input, which must be evenly spaced.
        cutoff: In Hz.
        order: From 1 to 8.

    Attributes:
        sos: The second-order sections, as SciPy designs them.
    """

    def __init__(self, rate: float, cutoff: float = 0.3, order: int = 3) -> None:
        rate, cutoff = check.positive(rate, "rate"), check.positive(cutoff, "cutoff")
        if not 1e-5 * rate <= cutoff < rate / 2:
            raise FastharError(f"cutoff must be from {1e-5 * rate:g} to below {rate / 2:g} Hz")
        if check.count(order, "order") > MAX_ORDER:
            raise FastharError(f"order must be at most {MAX_ORDER}, not {order}")
        self._sos = butterworth(order, cutoff, rate)
        self._state: Array | None = None

    @property
    def sos(self) -> Array:
        return self._sos.copy()

    def reset(self) -> None:
        """Start afresh, as after a gap."""
        self._state = None

    @np.errstate(invalid="ignore")
    def __call__(
        self, values: Any, *, out: Floats | None = None, backend: str | None = None
    ) -> Floats:
        """Filter the next (n, channels) samples. A refused chunk leaves the state as it was."""
        values = check.floats(values, "values", "samples", "channels")
        out = check.output(out, values.shape, values)
        if self._state is not None and self._state.shape[2] != values.shape[1]:
            raise FastharError(
                f"values must have {self._state.shape[2]} channels, as they had before"
            )
        if out.size:
            state = _at_rest(self._sos, values[0]) if self._state is None else self._state.copy()
            _run(self._sos, values, state, False, out, backend)
            self._state = state
        return out

"""Butterworth filters. They are designed here, since the kernels need NumPy alone."""

import cmath
import math
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from . import _checks as check
from ._backends import implementation

MAX_ORDER = 8
LOWEST_CUTOFF = 1e-5  # as a share of the rate
ZEROS = {"lowpass": (1, 2, 1), "highpass": (1, -2, 1), "bandpass": (1, 0, -1)}
KEEP_STATE = np.empty((0, 2))
NOT_FINITE = "a filter needs finite values, as one NaN would spoil all that follow"


class Design(NamedTuple):
    sos: Array  # (sections, 6)
    rest: Array  # (sections, 2): the state after an input of 1 for ever

    @classmethod
    def of(cls, sections: list[list[float]]) -> "Design":
        rest, x = [], 1.0
        for b0, b1, b2, _, a1, a2 in sections:
            y = x * (b0 + b1 + b2) / (1 + a1 + a2)
            rest.append((y - b0 * x, b2 * x - a2 * y))
            x = y
        return cls(np.array(sections, np.float64), np.array(rest))


def _analog_poles(order: int, kind: str, edges: list[float]) -> list[tuple[complex, complex]]:
    """The poles of each section. A lone one is paired with -1, which becomes a pole at z = 0."""
    pairs: list[tuple[complex, complex]] = []
    for m in range(1 - order % 2, order, 2):
        pole = -cmath.exp(0.5j * math.pi * m / order)
        if kind == "bandpass":
            pole *= (edges[1] - edges[0]) / 2
            shift = cmath.sqrt(pole**2 - edges[0] * edges[1])
            both = pole - shift, pole + shift
            pairs += [(one, one.conjugate()) for one in both] if m else [both]
        else:
            pole *= edges[0]
            pairs.append((pole, pole.conjugate() if m else -1))
    return pairs


@lru_cache(maxsize=256)
def design(order: int, kind: str, *cutoffs: float) -> Design:
    """The filter of ``scipy.signal.butter(order, cutoffs, kind, fs=1, output="sos")``."""
    edges = [math.tan(math.pi * cutoff) for cutoff in cutoffs]
    sections: list[list[float]] = []
    for pair in _analog_poles(order, kind, edges):
        p, q = ((1 + pole) / (1 - pole) for pole in pair)
        sections.append([*ZEROS[kind], 1, -(p + q).real, (p * q).real])
    if order % 2 and kind != "bandpass":
        sections[-1][1:3] = ZEROS[kind][1] / 2, 0

    # The gain is 1 at 0 Hz, at half the rate, or in the middle of the band.
    middle = 2 * math.atan(math.sqrt(edges[0] * edges[-1]))
    z = {"lowpass": 1, "highpass": -1, "bandpass": cmath.exp(1j * middle)}[kind]
    gain = math.prod(
        abs((1 + a1 * z + a2 * z * z) / (b0 + b1 * z + b2 * z * z))
        for b0, b1, b2, _, a1, a2 in sections
    )
    sections[0][:3] = [gain * b for b in sections[0][:3]]
    return Design.of(sections)


def both_ways(design: Design, values: Floats, backend: str | None) -> Floats:
    """Filter forwards and then backwards, each from rest."""
    (sos, rest), kernel = design, implementation("sosfilt", backend)
    out, state = np.empty_like(values), np.empty((len(sos), 2, values.shape[1]))
    if not (
        kernel(sos, rest, values, state, False, out) and kernel(sos, rest, out, state, True, out)
    ):
        raise FastharError(NOT_FINITE)
    return out


class Butterworth:
    """A low-, high- or band-pass filter, equal to SciPy's `butter` run as second-order sections.

    Calling it filters causally, and keeps the state from one chunk to the next. `zero_phase`
    filters a whole signal without delay.

    Args:
        rate: Samples per second of the input, which must be evenly spaced.
        cutoff: In Hz: a number, or (low, high) for a band.
        kind: By default "lowpass" for a number, and "bandpass" for a pair.
        order: From 1 to 8. A band-pass filter has twice as many poles.
        steady_start: Start as if the first sample had always held, so that there is no rise from
            zero. False starts from zero, as `sosfilt` does without `zi`.

    Attributes:
        sos: The second-order sections.
    """

    def __init__(
        self,
        rate: float,
        cutoff: Any,
        kind: Literal["lowpass", "highpass", "bandpass"] | None = None,
        order: int = 4,
        *,
        steady_start: bool = True,
    ) -> None:
        rate, band = check.positive(rate, "rate"), np.ndim(cutoff) > 0
        cutoffs = [check.positive(hz, "cutoff") for hz in (cutoff if band else [cutoff])]
        kind = kind or ("bandpass" if band else "lowpass")
        if kind not in ZEROS:
            raise FastharError(f"kind must be one of {', '.join(ZEROS)}, not {kind!r}")
        if len(cutoffs) != 1 + (kind == "bandpass") or sorted(set(cutoffs)) != cutoffs:
            wanted = "a pair (low, high)" if kind == "bandpass" else "one number"
            raise FastharError(f"cutoff must be {wanted} for a {kind} filter, not {cutoff!r}")
        if not (LOWEST_CUTOFF * rate <= cutoffs[0] and cutoffs[-1] < rate / 2):
            raise FastharError(
                f"cutoff must be from {LOWEST_CUTOFF * rate:g} to below {rate / 2:g} Hz"
            )
        if (order := check.count(order, "order")) > MAX_ORDER:
            raise FastharError(f"order must be at most {MAX_ORDER}, not {order}")
        self._design = design(order, kind, *(hz / rate for hz in cutoffs))
        self._start = self._design.rest * bool(steady_start)
        self._padding = 3 * (order * len(cutoffs) + 1)
        self._state: Array | None = None

    @property
    def sos(self) -> Array:
        return self._design.sos.copy()

    def reset(self) -> None:
        """Start afresh, as after a gap."""
        self._state = None

    def __call__(
        self, values: Any, *, out: Floats | None = None, backend: str | None = None
    ) -> Floats:
        """Filter the next (n, channels) samples. A refused chunk leaves the state as it was."""
        values = check.floats(values, "values", "samples", "channels")
        out, sos = check.output(out, values.shape, values), self._design.sos
        if self._state is None:
            start, state = self._start, np.empty((len(sos), 2, values.shape[1]))
        else:
            start, state = KEEP_STATE, self._state.copy()
        if state.shape[2] != values.shape[1]:
            raise FastharError(f"values must have {state.shape[2]} channels, as they had before")
        if out.size:
            if not implementation("sosfilt", backend)(sos, start, values, state, False, out):
                raise FastharError(NOT_FINITE)
            self._state = state
        return out

    @np.errstate(invalid="ignore", over="ignore")
    def zero_phase(
        self, values: Any, *, out: Floats | None = None, backend: str | None = None
    ) -> Floats:
        """Filter (n, channels) samples forwards and backwards, as `sosfiltfilt` does.

        That squares the response, and delays nothing. The ends are padded with their odd
        reflections, as far as the signal reaches. The causal state is neither used nor changed.
        """
        values = check.floats(values, "values", "samples", "channels")
        out = check.output(out, values.shape, values)
        if not out.size:
            return out
        (sos, rest), kernel = self._design, implementation("sosfilt", backend)
        padding = min(self._padding, max(len(values) - 1, 1))
        reach = np.minimum(np.arange(padding) + 1, len(values) - 1)
        head, tail = 2 * values[0] - values[reach[::-1]], 2 * values[-1] - values[-1 - reach]
        state = np.empty((len(sos), 2, values.shape[1]))
        for start, source, backwards, target in (
            (rest, head, False, head),
            (KEEP_STATE, values, False, out),
            (KEEP_STATE, tail, False, tail),
            (rest, tail, True, tail),
            (KEEP_STATE, out, True, out),
        ):
            if not kernel(sos, start, source, state, backwards, target):
                raise FastharError(NOT_FINITE)
        return out


class GravityFilter(Butterworth):
    """The low-pass `Butterworth` filter that gives gravity. The input less that is the body's
    acceleration."""

    def __init__(self, rate: float, cutoff: float = 0.3, order: int = 3) -> None:
        super().__init__(rate, cutoff, "lowpass", order)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_sos" in state:  # older pickles hold the sections and the state alone
            self._design = Design.of(state.pop("_sos").tolist())
            self._start, self._padding = self._design.rest, 3 * (2 * len(self.sos) + 1)
        self.__dict__.update(state)

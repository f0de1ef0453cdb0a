"""The public kernels inside a user's own `@njit` function.

Numba imports this through the `numba_extensions` entry point before it compiles anything, for
any program. So the backend is imported only once a kernel is really called.

Numba matches each implementation's parameters to those of the function that returns it,
annotations included, so both say `Any`.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, register_jitable

from .. import kernels
from ..errors import FastharError
from . import _checks as check
from . import _stamps
from ._pack import LAYOUTS, RANGES, SHAPE, _plan
from ._resampling import MAX_UPSAMPLING, SMALL_GRID, blank_gaps
from ._windowed import FEATURES

DISORDER = "time must be finite and sorted, and not run too far for its number of samples"
LOOKS_TRANSPOSED, MANY_CHANNELS = check.LOOKS_TRANSPOSED, check.MANY_CHANNELS


def register() -> None:
    """The entry point. Importing this module has done the work."""


def _need_array(kind: Any, name: str, *axes: str) -> None:
    real = types.Float | types.Integer | types.Boolean
    if not (
        isinstance(kind, types.Array) and kind.ndim == len(axes) and isinstance(kind.dtype, real)
    ):
        raise TypingError(f"{name} must be a real array of shape ({', '.join(axes)}), not {kind}")


def _need_whole(**kinds: Any) -> None:
    for name, kind in kinds.items():
        if not isinstance(kind, int | types.Integer | types.Omitted):
            raise TypingError(f"{name} must be a whole number, not {kind}")


def _stamp_type(time: Any, values: Any) -> Any:
    _need_array(time, "time", "samples")
    _need_array(values, "values", "samples", "channels")
    return np.float64 if isinstance(time.dtype, types.Float) else np.int64


def _contiguous(array: Any, dtype: Any) -> Any:
    """`array` in C order and of `dtype`, copied only if it must be."""


def _contiguous_for(array: Any, dtype: Any) -> Any:
    def same(array: Any, dtype: Any) -> Any:
        return array

    def converted(array: Any, dtype: Any) -> Any:
        return np.ascontiguousarray(array.astype(dtype))

    return same if array.layout == "C" and array.dtype == dtype.dtype else converted


@intrinsic
def _warn_of_layout(_: Any) -> Any:
    """Through Python's C interface, as object mode would not do in a `nogil` function."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        api = context.get_python_api(builder)
        kind = ir.FunctionType(ir.IntType(32), [api.pyobj, api.cstring, api.py_ssize_t])
        warn = cgutils.get_or_insert_function(builder.module, kind, "PyErr_WarnEx")
        message = context.insert_const_string(builder.module, LOOKS_TRANSPOSED)
        gil = api.gil_ensure()
        status = builder.call(
            warn, [api.get_c_object("PyExc_UserWarning"), message, api.py_ssize_t(1)]
        )
        api.gil_release(gil)
        with builder.if_then(cgutils.is_neg_int(builder, status)):  # warnings are errors
            context.call_conv.return_exc(builder)

    return types.void(), emit


def _swapped(windows: Any, channels_last: Any) -> Any:
    """From one layout to the other, if `channels_last`."""
    if channels_last is None:
        return windows
    count, rows, columns = windows.shape
    if not channels_last:
        return windows
    out = np.empty((count, columns, rows), np.float32)
    for w in range(count):
        for r in range(rows):
            for c in range(columns):
                out[w, c, r] = windows[w, r, c]
    return out


def _batch(windows: Any, channels_last: Any) -> Any:
    batch = _swapped(_contiguous(windows, np.float32), channels_last)
    if not batch.shape[2]:
        raise FastharError("windows must hold at least one sample each")
    if channels_last is None and batch.shape[1] > max(batch.shape[2], MANY_CHANNELS):
        _warn_of_layout()  # type: ignore[call-arg]
    return batch


def _triples(channels: int) -> None:
    if channels % 3 or not channels:
        raise FastharError("orienting needs sensors of 3 channels each, accelerometer first")


def _window_count(samples: int, length: int, hop: int) -> int:
    if not (0 < length < 1 << 48 and 0 < hop < 1 << 48):
        raise FastharError("length and hop must be at least 1 and of a sane size")
    return (samples - length) // hop + 1 if samples >= length else 0


@cache
def _clock(dtype: Any, motion: bool) -> Any:
    """A compiled function that does what `_resampling._clock` does, for stamps of this type."""
    from ._numba.compiler import Kernel, reads

    whole = not isinstance(dtype, types.Float)
    stamp, assumed = (types.int64, 1e-9) if whole else (types.float64, 1.0)
    precision = float(np.finfo(np.float32).eps) if dtype == types.float32 else 0.0
    signature = reads(1, stamp), stamp, types.float64, types.float64, types.boolean
    doubt = Kernel(_stamps.doubt, *signature).compiled()
    too_coarse = Kernel(_stamps.too_coarse, *[types.float64] * 4).compiled()
    names = tuple(_stamps.UNITS)
    factors = tuple(float(f"{size / assumed:.0e}") for size in _stamps.UNITS.values())

    def run(stamps: Any, rows: int, rate: Any, unit: Any, max_gap: Any) -> Any:
        if len(stamps) != rows:
            raise FastharError("time must have a stamp per sample")
        if not 0 < rate < math.inf:
            raise FastharError("rate must be a positive number")
        if precision and rows and too_coarse(stamps[0], stamps[-1], rows, precision):
            raise FastharError(_stamps.TOO_COARSE)
        factor, gap = 1.0, math.inf
        if unit is not None:
            factor = 0.0
            for i in range(len(names)):
                factor += factors[i] * (unit == names[i])
            if not factor:
                raise FastharError("unit must be one of 's', 'ms', 'us', 'ns'")
        elif rows:
            reason = doubt(stamps, stamps[0], (stamps[-1] - stamps[0]) * assumed, rate, motion)
            if reason == _stamps.SLOW:
                raise FastharError(_stamps.TOO_SLOW)
            if reason == _stamps.FAST:
                raise FastharError(_stamps.TOO_FAST)
            if reason == _stamps.LATE:
                raise FastharError(_stamps.TOO_LATE)
            if reason == _stamps.ROUNDED:
                raise FastharError(_stamps.REPEATED)
        if max_gap is not None:
            if not 0 < max_gap < math.inf:
                raise FastharError("max_gap must be a positive number")
            gap = max_gap / factor
        return rate * factor, gap

    return register_jitable(run)


def _points(time: Any, rate: float) -> int:
    """The number of grid points, as `_resampling._grid` counts them."""
    rows = len(time)
    if not rows:
        return 0
    origin, last = time[0], time[-1]
    if isinstance(origin, float):
        span, slack = last - origin, 1e-9 + np.spacing(abs(origin) + abs(last))
    else:
        span, slack = (last - origin) / 1e9, 1e-9
    steps = span * rate
    if not (origin <= last and 0 <= steps <= max(SMALL_GRID, MAX_UPSAMPLING * rows)):
        raise FastharError(DISORDER)
    return int(steps + min(slack * rate, 0.01)) + 1


def _resample(time: Any, values: Any, rate: Any, unit: Any = None, max_gap: Any = None) -> Any:
    from ._numba.rows import RESAMPLE

    stamp = _stamp_type(time, values)
    kernel = RESAMPLE[stamp is np.int64].compiled()
    clock = _clock(time.dtype, motion=False)

    def run(time: Any, values: Any, rate: Any, unit: Any = None, max_gap: Any = None) -> Any:
        stamps, samples = _contiguous(time, stamp), _contiguous(values, np.float32)
        scale, gap = clock(stamps, len(samples), rate, unit, max_gap)
        out = np.empty((_points(stamps, scale), samples.shape[1]), np.float32)
        if out.size and not kernel(stamps, samples, stamps[0], scale, 0, out):
            raise FastharError(DISORDER)
        if max_gap is not None:
            blank_gaps(stamps, scale, gap, 1, 1, out)
        return out

    return run


def _preprocess(
    time: Any,
    values: Any,
    rate: Any = 50,
    length: Any = 125,
    hop: Any = 62,
    unit: Any = None,
    max_gap: Any = None,
    channels_last: Any = None,
) -> Any:
    from ._numba.rows import BLOCK, PREPROCESS

    _need_whole(length=length, hop=hop)
    stamp = _stamp_type(time, values)
    kernel = PREPROCESS[stamp is np.int64].compiled()
    clock = _clock(time.dtype, motion=True)

    def run(
        time: Any,
        values: Any,
        rate: Any = 50,
        length: Any = 125,
        hop: Any = 62,
        unit: Any = None,
        max_gap: Any = None,
        channels_last: Any = None,
    ) -> Any:
        stamps, samples = _contiguous(time, stamp), _contiguous(values, np.float32)
        rows, channels = samples.shape
        scale, gap = clock(stamps, rows, rate, unit, max_gap)
        _triples(channels)
        size, step = np.intp(length), np.intp(hop)
        count = _window_count(_points(stamps, scale), int(size), int(step))
        out = np.empty((count, channels, size), np.float32)
        features = np.empty((count, FEATURES), np.float32)
        ordered = True
        if count:
            scratch = np.empty((2 * size + BLOCK, channels), np.float32)
            ordered = kernel(stamps, samples, stamps[0], scale, 0, step, out, features, scratch)
        else:
            for i in range(1, rows):
                ordered &= stamps[i - 1] <= stamps[i]
        if not ordered:
            raise FastharError(DISORDER)
        if max_gap is not None:
            blank_gaps(stamps, scale, gap, int(size), int(step), out)
            blank_gaps(stamps, scale, gap, int(size), int(step), features)
        return _swapped(out, channels_last), features

    return run


def _windows(values: Any, length: Any, hop: Any, channels_last: Any = None) -> Any:
    from ._numba import windows

    _need_array(values, "values", "samples", "channels")
    _need_whole(length=length, hop=hop)
    kernel = windows.compiled()

    def run(values: Any, length: Any, hop: Any, channels_last: Any = None) -> Any:
        size, step = np.intp(length), np.intp(hop)
        count = _window_count(len(values), int(size), int(step))
        out = np.empty((count, values.shape[1], size), np.float32)
        if out.size:
            kernel(_contiguous(values, np.float32), step, out)
        return _swapped(out, channels_last)

    return run


def _orient(windows: Any, channels_last: Any = None) -> Any:
    from ._numba import orient

    _need_array(windows, "windows", "windows", "channels", "length")
    kernel = orient.compiled()

    def run(windows: Any, channels_last: Any = None) -> Any:
        batch = _batch(windows, channels_last)
        _triples(batch.shape[1])
        out = np.empty(batch.shape, np.float32)
        kernel(batch, out)
        return _swapped(out, channels_last)

    return run


def _center(windows: Any, channels: Any = None, channels_last: Any = None) -> Any:
    from ._numba import center

    _need_array(windows, "windows", "windows", "channels", "length")
    kernel = center.compiled()

    def run(windows: Any, channels: Any = None, channels_last: Any = None) -> Any:
        batch = _batch(windows, channels_last)
        chosen = np.zeros(batch.shape[1], np.bool_)
        if channels is None:
            chosen[:3] = True
        else:
            for c in channels:
                if not -len(chosen) <= c < len(chosen):
                    raise FastharError("channels must be indices into the windows' channels")
                chosen[c] = True
        out = np.empty(batch.shape, np.float32)
        kernel(batch, chosen, out)
        return _swapped(out, channels_last)

    return run


def _basic_features(windows: Any, channels_last: Any = None) -> Any:
    from ._numba import basic_features

    _need_array(windows, "windows", "windows", "channels", "length")
    kernel = basic_features.compiled()

    def run(windows: Any, channels_last: Any = None) -> Any:
        batch = _batch(windows, channels_last)
        if batch.shape[1] < 3:
            raise FastharError("windows must have at least 3 channels")
        out = np.empty((len(batch), FEATURES), np.float32)
        kernel(batch, out)
        return out

    return run


def _pack(windows: Any, layout: Any = 7, ranges: Any = RANGES, channels_last: Any = None) -> Any:
    from ._numba import pack

    _need_array(windows, "windows", "windows", "channels", "length")
    _need_whole(layout=layout)
    kernel = pack.compiled()
    # Each layout's runs, for windows of its own sensors and for windows of all three.
    own, whole = np.zeros((2, len(LAYOUTS) + 1, 9, 3), np.int64)
    shapes = np.zeros((len(LAYOUTS) + 1, 2), np.int64)
    for number, form in LAYOUTS.items():
        runs = 3 * len(form.sensors)
        shapes[number] = runs, form.length
        own[number, :runs] = _plan(number, runs, form.length, RANGES)[0]
        whole[number, :runs] = _plan(number, 9, form.length, RANGES)[0]

    def run(windows: Any, layout: Any = 7, ranges: Any = RANGES, channels_last: Any = None) -> Any:
        batch = _batch(windows, channels_last)
        if not 0 < layout < len(shapes):
            raise FastharError("layout must be from 1 to 8")
        count, channels, length = batch.shape
        runs = shapes[layout, 0]
        if (channels != runs and channels != 9) or length != shapes[layout, 1]:
            raise FastharError("windows must have the channels and length that the layout takes")
        sound = len(ranges) == 3
        for pair in ranges:
            sound = sound and len(pair) == 2 and 1e-30 < pair[1] - pair[0] < math.inf
        if not sound:
            raise FastharError("ranges must be three finite (low, high) pairs with low < high")
        scales = np.empty((runs, 2), np.float32)
        for r in range(runs):
            pair = ranges[whole[layout, r, 0] // 3]
            scales[r, 0], scales[r, 1] = pair[0], 255 / (pair[1] - pair[0])
        out = np.empty((count, *SHAPE), np.uint8)
        kernel(batch, (whole if channels == 9 else own)[layout, :runs], scales, out)
        return out

    return run


overload(_contiguous)(_contiguous_for)
for _check in _swapped, _batch, _triples, _window_count, _points, blank_gaps:
    register_jitable(_check)
for _typer in _resample, _preprocess, _windows, _orient, _center, _basic_features, _pack:
    overload(getattr(kernels, _typer.__name__.removeprefix("_")))(_typer)

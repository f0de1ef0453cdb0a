"""Checks and conversions of the kernels' arguments.

Each starts with a short test for an argument that is already right, because a single window
costs less to process than a careless check does.
"""

import math
import operator
import sys
import warnings
from typing import Any

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from ._backends import implementation

FLOAT32, FLOAT64, INT64 = np.dtype(np.float32), np.dtype(np.float64), np.dtype(np.int64)
MANY_CHANNELS = 12
LOOKS_TRANSPOSED = (
    "these windows have more channels than samples. If they are (windows, length, channels), pass "
    "channels_last=True; if they are (windows, channels, length), pass channels_last=False"
)


def _without_pandas_types(array: Any, name: str) -> Any:
    """Zoned times as UTC, and nullable numbers with NaN. NumPy alone makes objects of both."""
    if not (type(array).__module__.startswith("pandas") and hasattr(array, "to_numpy")):
        return array
    types = list(array.dtypes) if array.ndim > 1 else [array.dtype]
    if all(isinstance(kind, np.dtype) for kind in types):
        return array
    if all(kind.kind == "M" for kind in types):
        return array.to_numpy("M8[ns]")
    if not all(kind.kind in "fiub" for kind in types):
        return array
    if array.ndim > 1:
        return array.to_numpy(FLOAT64, na_value=np.nan)
    if np.asarray(array.isna()).any():  # stamps or labels, whose integers must not become floats
        raise FastharError(f"{name} has missing values: drop those rows")
    return array.to_numpy(getattr(array.dtype, "numpy_dtype", FLOAT64))


def convert(array: Any, name: str, kinds: str) -> Array:
    # The first test spares plain arrays the 10 ms that numpy.ma takes to import.
    if hasattr(array, "mask") and isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
        raise FastharError(f"{name} has masked values: fill them with NaN, or drop them")
    array = _without_pandas_types(array, name)
    try:
        converted = np.asarray(array)
    except (TypeError, ValueError) as error:
        raise FastharError(f"{name} is not a regular array of numbers") from error
    if converted.dtype.kind not in kinds:
        raise FastharError(f"{name} must hold real numbers, not {converted.dtype}")
    return converted


def floats(array: Any, name: str, *axes: str) -> Floats:
    """`array` as contiguous float32, with one dimension for each of `axes`."""
    if not (type(array) is np.ndarray and array.dtype is FLOAT32 and array.flags.carray):
        with np.errstate(over="ignore"):
            array = np.require(convert(array, name, "fiub"), FLOAT32, ("C", "A", "E"))
    if array.ndim != len(axes):
        raise FastharError(f"{name} must have shape ({', '.join(axes)}), not {array.shape}")
    return array


def vectors(array: Any, name: str) -> Floats:
    """One sensor's samples, as contiguous float32 of shape (n, 3)."""
    values = floats(array, name, "samples", "3")
    if values.shape[1] != 3:
        raise FastharError(f"{name} must have shape (n, 3), not {values.shape}")
    return values


def integers(array: Any, name: str) -> Array:
    """`array` as contiguous int64, of one dimension."""
    if not (type(array) is np.ndarray and array.dtype is INT64 and array.flags.carray):
        array = convert(array, name, "fiub")
        if array.dtype.kind == "f" and array.size:
            raise FastharError(f"{name} must be integers, not {array.dtype}")
        array = np.require(array, INT64, ("C", "A", "E"))
    if array.ndim != 1:
        raise FastharError(f"{name} must have one dimension, not shape {array.shape}")
    return array


def window_view(windows: Any, channels_last: bool | None) -> Floats:
    """(windows, channels, length) float32: contiguous, or a view of a contiguous transpose."""
    if channels_last:
        array = floats(windows, "windows", "windows", "length", "channels").swapaxes(1, 2)
    else:
        array = floats(windows, "windows", "windows", "channels", "length")
    _, channels, length = array.shape
    if not length:
        raise FastharError(
            f"windows must hold at least one sample each, not shape {np.shape(windows)}"
        )
    if channels > MANY_CHANNELS and channels > length and channels_last is None:
        warn(f"{array.shape}: {LOOKS_TRANSPOSED}")
    return array


def window_batch(windows: Any, channels_last: bool | None = None) -> Floats:
    """Contiguous (windows, channels, length) float32."""
    array = window_view(windows, channels_last)
    return transposed(array.swapaxes(1, 2)) if channels_last else array


def transposed(batch: Floats, out: Floats | None = None) -> Floats:
    """A contiguous batch with its last two axes exchanged, which is what cutting windows does."""
    count, rows, columns = batch.shape
    out = np.empty((count, columns, rows), np.float32) if out is None else out
    if out.size:
        implementation("windows")(batch.reshape(-1, columns), rows, out)
    return out


def warn(message: str) -> None:
    """Warn at the line that called into the kernels."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(__package__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def stamps(time: Any, rows: int) -> Array:
    """`time` as contiguous float64 seconds or int64 nanoseconds, one stamp for each row."""
    if not (
        type(time) is np.ndarray
        and (time.dtype is FLOAT64 or time.dtype is INT64)
        and time.flags.carray
    ):
        time = convert(time, "time", "fiumM")
        if time.dtype.kind in "mM":
            if np.isnat(time).any():
                raise FastharError("time holds NaT")
            time = time.astype(f"{time.dtype.kind}8[ns]")
        time = np.require(time, FLOAT64 if time.dtype.kind == "f" else INT64, ("C", "A", "E"))
    if time.shape != (rows,):
        raise FastharError(f"time must have shape ({rows},), a stamp per sample, not {time.shape}")
    return time


def triples(channels: int) -> None:
    if channels % 3 or not channels:
        raise FastharError(
            f"orienting needs sensors of 3 channels each, accelerometer first, not {channels} "
            "channels"
        )


def count(value: Any, name: str) -> int:
    """`value` as a whole number of at least 1."""
    if type(value) is not int:
        try:
            value = operator.index(value)
        except TypeError:
            raise FastharError(f"{name} must be a whole number, not {value!r}") from None
    if not 0 < value < 1 << 48:
        raise FastharError(f"{name} must be at least 1 and of a sane size, not {value}")
    return value


def positive(value: Any, name: str) -> float:
    try:
        if 0 < value < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise FastharError(f"{name} must be a positive number, not {value!r}")


def output(
    out: Any, shape: tuple[int, ...], *inputs: Array, dtype: np.dtype[Any] = FLOAT32
) -> Array:
    """A new array for a result, or the caller's if it is fit to hold it."""
    if out is None:
        return np.empty(shape, dtype)
    if not isinstance(out, np.ndarray):
        raise FastharError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.shape != shape:
        raise FastharError(f"out must have shape {shape}, not {out.shape}")
    if out.dtype != dtype:
        raise FastharError(f"out must have dtype {dtype}, not {out.dtype}")
    if not out.flags.carray:
        fault = "contiguous and aligned" if out.flags.writeable else "writeable, not read-only"
        raise FastharError(f"out must be {fault}")
    for array in inputs:
        # Two arrays that each own their memory cannot overlap, and that is far cheaper to ask.
        apart = out is not array and out.base is None and array.base is None
        if not apart and np.may_share_memory(out, array):
            raise FastharError("out must not overlap an input or another output")
    return out

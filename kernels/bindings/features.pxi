# The feature bank, ExtraSensory's features, and epochs. Part of native.pyx.

from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t, uintptr_t

from isa cimport (
    AXIS_ENERGIES, BAND_ENTROPY, DIRECTIONS, ENERGIES, EPOCH_COLUMNS, PERIOD, SPANS, VECTOR_BYTES,
    Fft, Windows,
)

import numpy as np

from ._backends import load
from ._fourier import fast_length, hamming, plan_of, transform

# Windows are taken side by side, one in each lane. That pays while they are short enough to stay
# in the cache, and while their length has no large prime factor. NumPy takes the others.
cdef enum:
    LONGEST = 8192
    LARGEST_WINDOW = 1 << 18  # values, in all of its channels
    LARGEST_RADIX = 512
    LARGEST_SPECTRUM_RADIX = 32  # where NumPy can take the transform alone
    AT_A_TIME = 16  # windows


cdef Fft fft_of(plan):
    """It points into `plan`, which the caller must keep."""
    return Fft(
        length=len(plan.roots), roots=floats(plan.roots),
        radices=<const int32_t *>cnp.PyArray_DATA(plan.radices),
        places=<const int32_t *>cnp.PyArray_DATA(plan.places),
    )


cdef const Isa *lanes_for(Py_ssize_t rows) noexcept:
    """Empty lanes cost as much as full ones, and within a lane AVX2 rounds as AVX-512 does."""
    return fasthar_avx2() if rows <= 8 and selected == fasthar_avx512() else selected


cdef cnp.ndarray room_for(Py_ssize_t vectors):
    return np.empty((vectors + 1) * VECTOR_BYTES, np.uint8)


cdef void *aligned(cnp.ndarray room) noexcept:
    return <void *>((<uintptr_t>cnp.PyArray_DATA(room) | (VECTOR_BYTES - 1)) + 1)


def feature_bank(cnp.ndarray windows, cnp.ndarray plan, cnp.ndarray out):
    cdef Py_ssize_t axis, channels = windows.shape[1], length = windows.shape[2]
    cdef Py_ssize_t features = plan.shape[0], width = out.shape[1]
    tables = plan_of(length) if length <= LONGEST and channels * length <= LARGEST_WINDOW else None
    if tables is None or tables.largest_radix > LARGEST_RADIX:
        return load("numpy").feature_bank(windows, plan, out)
    cdef const Isa *isa = lanes_for(windows.shape[0])
    cdef Fft fft = fft_of(tables)
    cdef Windows batch
    batch.values, batch.count = floats(windows), windows.shape[0]
    batch.channels, batch.length = channels, length
    for axis in range(3):
        batch.strides[axis] = windows.strides[axis] // <Py_ssize_t>sizeof(float)
    room = room_for((2 * channels + 6) * length + 17 + width)
    cdef void *scratch = aligned(room)
    cdef const double *rows = <const double *>cnp.PyArray_DATA(plan)
    cdef float *target = floats(out)
    with nogil:
        isa.feature_bank(&batch, rows, features, &fft, scratch, target, width)


def motion_features(cnp.ndarray windows, cnp.ndarray rates, cnp.ndarray spans, cnp.ndarray out):
    cdef Py_ssize_t w, c, total = out.shape[0], width = out.shape[1], length = windows.shape[2]
    if length > LONGEST:
        return load("numpy").motion_features(windows, rates, spans, out)
    cdef const Isa *isa = selected
    cdef const Isa *lanes = lanes_for(total)
    cdef bint watch = width > AXIS_ENERGIES
    cdef Py_ssize_t half = (length + 1) // 2, bins = length // 2 + 1, signals = 4 if watch else 1
    cdef Py_ssize_t done = 0, count = min(total, AT_A_TIME)
    plans = plan_of(length), plan_of(2 * fast_length((length + half + 1) // 2))
    plans += (plan_of(2 * fast_length(length)) if watch else plans[1],)
    cdef Fft whole = fft_of(plans[0]), padded = fft_of(plans[1]), doubled = fft_of(plans[2])
    cdef bint awkward = plans[0].largest_radix > LARGEST_SPECTRUM_RADIX

    taper, room = hamming(length), room_for(6 * max(padded.length, doubled.length))
    signal = np.empty((count * signals, length), np.float32)
    spectra = np.empty((count * signals, bins), np.float32)
    others = np.empty((5, count, length), np.float32)
    cdef void *scratch = aligned(room)
    cdef const double *rate = <const double *>cnp.PyArray_DATA(rates)
    cdef const int64_t *span = <const int64_t *>cnp.PyArray_DATA(spans)
    cdef const float *source = floats(windows)
    cdef const float *weights = floats(taper)
    cdef float *tapered = floats(signal)
    cdef float *power = floats(spectra)
    cdef float *centred = floats(others)
    cdef float *products = centred + count * length
    cdef float *units = products + count * length
    cdef float *target = floats(out)
    cdef float *row
    with nogil:
        while done < total:
            count = min(total - done, AT_A_TIME)
            for w in range(count):
                row = target + (done + w) * width
                if not isa.describe(source, length, weights, tapered + w * signals * length,
                                    centred + w * length, products, row):
                    row[0] = NAN
                    memset(tapered + w * signals * length, 0, signals * length * sizeof(float))
                elif watch:
                    isa.watch_rows(source, length, weights, row[0],
                                   tapered + (4 * w + 1) * length, units + 3 * w * length)
                source += 3 * length

            if awkward:
                with gil:
                    np.square(np.abs(transform(signal)), out=spectra)
            else:
                lanes.power_spectra(tapered, count * signals, &whole, scratch, power)
            lanes.lagged_products(centred, count, 1, length, half, &padded, scratch, products)
            if watch:
                lanes.lagged_products(units, count, 3, length, length, &doubled, scratch, centred)

            for w in range(count):
                row = target + (done + w) * width
                if isnan(row[0]):
                    for c in range(width):
                        row[c] = NAN
                else:
                    isa.bands(power + w * signals * bins, half, span, row + ENERGIES,
                              row + BAND_ENTROPY)
                    isa.periodicity(products + w * half, half, rate[done + w], row + PERIOD)
                    for c in range(signals - 1):
                        isa.bands(power + (4 * w + c + 1) * bins, half, span,
                                  row + AXIS_ENERGIES + c * SPANS, NULL)
                    if watch:
                        isa.similarities(centred + w * length, length, span + 2 * SPANS,
                                         row + DIRECTIONS)
                span += 4 * SPANS
            done += count


def epochs(cnp.ndarray acc, cnp.ndarray bounds, float gravity, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(acc)
    cdef const int64_t *bound = <const int64_t *>cnp.PyArray_DATA(bounds)
    cdef double *target = <double *>cnp.PyArray_DATA(out)
    cdef Py_ssize_t e, count = out.shape[0], longest = 0
    for e in range(count):
        longest = max(longest, bound[e + 1] - bound[e])
    room = np.empty(longest, np.float32)
    cdef float *magnitudes = floats(room)
    with nogil:
        for e in range(count):
            isa.epoch(source + 3 * bound[e], bound[e + 1] - bound[e], gravity, magnitudes,
                      target + e * EPOCH_COLUMNS)

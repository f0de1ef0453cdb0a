# ExtraSensory's motion features: compiled passes on either side of NumPy's FFT, over blocks of
# windows that stay in the cache. Part of native.pyx.

from libc.math cimport NAN, isnan
from libc.string cimport memset

from isa cimport AXIS_ENERGIES, DIRECTIONS, ENERGIES, PADDING, PERIOD, SPANS, SPECTRAL_ENTROPY

import numpy as np

from ._fourier import block_size, fast_length, hamming, transform


cdef cnp.ndarray lagged_products(const Isa *isa, cnp.ndarray rows):
    """(w, r, padded) to (w, padded): the rows' summed autocorrelations, over `padded` squared."""
    cdef cnp.ndarray spectra = transform(rows)
    cdef Py_ssize_t w, count = rows.shape[0], each = rows.shape[1], bins = spectra.shape[2]
    cdef cnp.ndarray power = np.empty((count, bins), np.complex64)
    cdef const float *source = floats(spectra)
    cdef float *target = floats(power)
    with nogil:
        for w in range(count):
            isa.power(source + 2 * w * each * bins, each, bins, target + 2 * w * bins)
    return np.fft.irfft(power, rows.shape[2])


cdef void similarities(const float *products, Py_ssize_t length, double gain,
                       const int64_t *spans, float *out) noexcept nogil:
    cdef Py_ssize_t s, lag
    cdef double total
    for s in range(SPANS):
        total = 0
        for lag in range(spans[2 * s], spans[2 * s + 1]):
            total += products[lag] / <float>(length - lag)
        out[s] = gain * total / max(spans[2 * s + 1] - spans[2 * s], 1)


cdef motion_block(const Isa *isa, cnp.ndarray windows, cnp.ndarray rates, cnp.ndarray spans,
                  cnp.ndarray out):
    cdef Py_ssize_t w, c, count = out.shape[0], width = out.shape[1], length = windows.shape[2]
    cdef Py_ssize_t half = (length + 1) // 2, bins = length // 2 + 1
    cdef bint watch = width > AXIS_ENERGIES, direct = length <= isa.direct_length
    cdef Py_ssize_t signals = 4 if watch else 1
    cdef Py_ssize_t padded = length + PADDING if direct else fast_length(length + half)
    cdef Py_ssize_t doubled = fast_length(2 * length) if watch else 0

    cdef cnp.ndarray taper = hamming(length)
    cdef cnp.ndarray tapered = np.empty((count, signals, length), np.float32)
    cdef cnp.ndarray centred = np.zeros((1 if direct else count, 1, padded), np.float32)
    cdef cnp.ndarray units = np.zeros((count, 3, doubled), np.float32)
    cdef cnp.ndarray scratch = np.empty(2 * (length + PADDING), np.float32)
    cdef const double *rate = <const double *>cnp.PyArray_DATA(rates)
    cdef const int64_t *span = <const int64_t *>cnp.PyArray_DATA(spans)
    cdef const float *source = floats(windows)
    cdef const float *weights = floats(taper)
    cdef float *signal = floats(tapered)
    cdef float *deviation = floats(centred)
    cdef float *unit = floats(units)
    cdef float *spare = floats(scratch)
    cdef float *target = floats(out)
    cdef float *row
    with nogil:
        for w in range(count):
            row = target + w * width
            if isa.describe(source, length, weights, signal, deviation, spare, row):
                if direct:
                    isa.correlate(deviation, length, half, spare)
                    isa.periodicity(spare, half, rate[w], row + PERIOD)
                if watch:
                    isa.watch_rows(source, length, weights, row[0], signal + length,
                                   unit + 3 * w * doubled, doubled)
            else:
                row[0] = NAN
                memset(signal, 0, signals * length * sizeof(float))
            source += 3 * length
            signal += signals * length
            deviation += 0 if direct else padded

    cdef cnp.ndarray spectra = transform(tapered)
    cdef cnp.ndarray products = centred if direct else lagged_products(isa, centred)
    cdef cnp.ndarray cosines = lagged_products(isa, units) if watch else units
    signal, deviation, unit = floats(spectra), floats(products), floats(cosines)
    with nogil:
        for w in range(count):
            row = target + w * width
            isa.bands(signal, half, span, spare, row + ENERGIES, row + SPECTRAL_ENTROPY)
            if not direct:
                isa.periodicity(deviation + w * padded, half, rate[w], row + PERIOD)
            if watch:
                for c in range(3):
                    isa.bands(signal + 2 * (c + 1) * bins, half, span, spare,
                              row + AXIS_ENERGIES + c * SPANS, NULL)
                similarities(unit + w * doubled, length, <double>doubled * doubled,
                             span + 2 * SPANS, row + DIRECTIONS)
            if isnan(row[0]):
                for c in range(width):
                    row[c] = NAN
            signal += 2 * signals * bins
            span += 4 * SPANS


def motion_features(cnp.ndarray windows, cnp.ndarray rates, cnp.ndarray spans, cnp.ndarray out):
    step = block_size(windows.shape[2])
    for start in range(0, out.shape[0], step):
        part = slice(start, start + step)
        motion_block(selected, windows[part], rates[part], spans[part], out[part])

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The Cython backend: loops over blocks and windows, without the GIL.

Arguments are trusted. ``fasthar.kernels`` has checked their types, shapes and contiguity, and
that they are not empty. Arrays are read through NumPy's C interface because typed memoryviews
cost more to acquire than a whole window costs to process.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memmove, memset

from isa cimport (
    BLOCK, FEATURES, Clock, Isa, Located, fasthar_avx2, fasthar_avx512, fasthar_baseline,
)

cnp.import_array()

cdef const Isa *selected = fasthar_baseline()


cdef const Isa *named(str name):
    if name == "avx512":
        return fasthar_avx512()
    return fasthar_avx2() if name == "avx2" else fasthar_baseline()


def instruction_sets():
    """Those that this processor has, best first."""
    return [name for name in ("avx512", "avx2", "baseline") if named(name) != NULL]


def select(str name):
    global selected
    if name not in instruction_sets():
        raise ValueError(f"this processor has no {name}")
    selected = named(name)


cdef inline float *floats(cnp.ndarray array) noexcept:
    return <float *>cnp.PyArray_DATA(array)


cdef Clock clock_of(cnp.ndarray time, origin, double rate) except *:
    cdef Clock clock = Clock(
        seconds=NULL, nanoseconds=NULL, origin_seconds=0, origin_nanoseconds=0,
        scale=rate, size=time.shape[0], cursor=0,
    )
    if cnp.PyArray_ISFLOAT(time):
        clock.seconds = <const double *>cnp.PyArray_DATA(time)
        clock.origin_seconds = origin
    else:
        clock.nanoseconds = <const int64_t *>cnp.PyArray_DATA(time)
        clock.origin_nanoseconds = origin
        clock.scale = rate / 1e9
    return clock


def resample(cnp.ndarray time, cnp.ndarray values, origin, double rate, Py_ssize_t first,
             cnp.ndarray out):
    cdef Clock clock = clock_of(time, origin, rate)
    cdef Located located
    cdef const Isa *isa = selected
    cdef const float *source = floats(values)
    cdef float *target = floats(out)
    cdef Py_ssize_t points = out.shape[0], channels = out.shape[1], done = 0, count
    cdef bint ordered = True
    with nogil:
        while done < points:
            count = min(BLOCK, points - done)
            ordered = isa.locate(&clock, first + done, count, &located)
            if not ordered:
                break
            isa.blend(source, clock.size, channels, &located, count, target + done * channels)
            done += count
        ordered = ordered and isa.rest_in_order(&clock)
    return ordered


def windows(cnp.ndarray values, Py_ssize_t hop, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(values)
    cdef float *target = floats(out)
    cdef Py_ssize_t w, count = out.shape[0], channels = out.shape[1], length = out.shape[2]
    with nogil:
        for w in range(count):
            isa.transpose(source + w * hop * channels, length, channels,
                          target + w * channels * length)


def orient(cnp.ndarray windows, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef float *target = floats(out)
    cdef Py_ssize_t count = out.shape[0], channels = out.shape[1], length = out.shape[2]
    cdef Py_ssize_t size = channels * length
    with nogil:
        isa.orient_batch(source, size, count, length, channels, length, source + 2 * size, target)


def center(cnp.ndarray windows, cnp.ndarray chosen, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef const cnp.npy_bool *centred = <const cnp.npy_bool *>cnp.PyArray_DATA(chosen)
    cdef float *target = floats(out)
    cdef Py_ssize_t w, c, count = out.shape[0], channels = out.shape[1], length = out.shape[2]
    with nogil:
        for w in range(count):
            for c in range(channels):
                if centred[c]:
                    isa.center(source, length, target)
                else:
                    isa.rescale(source, length, 0, 1, target)
                source += length
                target += length


def basic_features(cnp.ndarray windows, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef float *target = floats(out)
    cdef Py_ssize_t count = windows.shape[0], length = windows.shape[2]
    cdef Py_ssize_t size = windows.shape[1] * length
    with nogil:
        isa.features(source, size, count, length, NULL, target)


def preprocess(cnp.ndarray time, cnp.ndarray values, origin, double rate, Py_ssize_t first,
               Py_ssize_t hop, cnp.ndarray out, cnp.ndarray features):
    """Resample a block into a strip that stays in L1, and finish each window that it completes."""
    cdef Clock clock = clock_of(time, origin, rate)
    cdef Located located
    cdef const Isa *isa = selected
    cdef const float *source = floats(values)
    cdef float *window = floats(out)
    cdef float *feature = floats(features)
    cdef Py_ssize_t w = 0, c, count = out.shape[0], channels = out.shape[1], length = out.shape[2]
    cdef Py_ssize_t stride = length + BLOCK, end = first + (count - 1) * hop + length
    cdef Py_ssize_t start, block, ready
    cdef Py_ssize_t held_from = first, held_to = first  # the grid points in the strip
    cdef bint ordered = True
    cdef float *strip = <float *>malloc(channels * stride * sizeof(float))
    if strip == NULL:
        raise MemoryError
    with nogil:
        while w < count:
            start = first + w * hop
            if start < held_to:
                for c in range(channels):
                    memmove(strip + c * stride, strip + c * stride + start - held_from,
                            (held_to - start) * sizeof(float))
            held_from, held_to = start, max(start, held_to)
            while held_to < start + length:
                block = min(BLOCK, end - held_to)
                ordered = isa.locate(&clock, held_to, block, &located)
                if not ordered:
                    break
                isa.blend_planar(source, clock.size, channels, &located, block,
                                 strip + held_to - held_from, stride)
                held_to += block
            if not ordered:
                break
            # While the arithmetic runs, the samples of the next block are fetched.
            ready = (held_to - start - length) // hop + 1
            isa.orient_batch(strip, hop, ready, stride, channels, length,
                             source + clock.cursor * channels, window)
            isa.features(window, channels * length, ready, length, window, feature)
            window += ready * channels * length
            feature += ready * FEATURES
            w += ready
        ordered = ordered and isa.rest_in_order(&clock)
    free(strip)
    return ordered


def spreads(cnp.ndarray windows, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef double *means = <double *>cnp.PyArray_DATA(out)
    cdef Py_ssize_t w, c, count = out.shape[2], channels = out.shape[1], length = windows.shape[2]
    with nogil:
        for w in range(count):
            for c in range(channels):
                isa.spread(source, length, means + c * count + w, means + (channels + c) * count + w)
                source += length


def zscore(cnp.ndarray windows, cnp.ndarray mean, cnp.ndarray gain, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef const float *shifts = floats(mean)
    cdef const float *gains = floats(gain)
    cdef float *target = floats(out)
    cdef Py_ssize_t w, c, count = out.shape[0], channels = out.shape[1], length = out.shape[2]
    with nogil:
        for w in range(count):
            for c in range(channels):
                isa.rescale(source, length, shifts[c], gains[c], target)
                source += length
                target += length


def vertical_horizontal(cnp.ndarray windows, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef float *target = floats(out)
    cdef Py_ssize_t w, count = out.shape[0], channels = windows.shape[1], length = out.shape[2]
    with nogil:
        for w in range(count):
            isa.split(source + w * channels * length, channels, length,
                      target + w * (channels // 3 * 2) * length)


def pack(cnp.ndarray windows, cnp.ndarray plan, cnp.ndarray scales, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef const float *source = floats(windows)
    cdef const float *scale = floats(scales)
    cdef const int64_t *runs = <const int64_t *>cnp.PyArray_DATA(plan)
    cdef uint8_t *target = <uint8_t *>cnp.PyArray_DATA(out)
    cdef Py_ssize_t w, r, count = out.shape[0], run_count = plan.shape[0]
    cdef Py_ssize_t channels = windows.shape[1], length = windows.shape[2], step, size
    with nogil:
        for w in range(count):
            for r in range(run_count):
                step, size = runs[3 * r + 1], runs[3 * r + 2]
                isa.quantize(source + (w * channels + runs[3 * r]) * length, step, size,
                             scale[2 * r], scale[2 * r + 1], target)
                target += size


def sosfilt(cnp.ndarray sos, cnp.ndarray rest, cnp.ndarray values, cnp.ndarray state,
            bint backwards, cnp.ndarray out):
    cdef const Isa *isa = selected
    cdef Py_ssize_t i, rows = out.shape[0], channels = out.shape[1], size = cnp.PyArray_SIZE(state)
    cdef Py_ssize_t start = (rows - 1) * channels if backwards else 0
    cdef const float *source = floats(values) + start
    cdef float *target = floats(out) + start
    cdef const double *coefficients = <const double *>cnp.PyArray_DATA(sos)
    cdef double *memory = <double *>cnp.PyArray_DATA(state)
    cdef int sections = sos.shape[0]
    cdef double total = 0
    for i in range(size if rest.shape[0] else 0):
        memory[i] = (<const double *>cnp.PyArray_DATA(rest))[i // channels] * source[i % channels]
    with nogil:
        isa.filter(coefficients, sections, source, rows, channels,
                   -channels if backwards else channels, memory, target)
    for i in range(size):
        total += memory[i]
    return total - total == 0


cdef int64_t commonest(const int64_t *labels, Py_ssize_t length, int64_t *seen,
                       int64_t *counts) noexcept nogil:
    """Labels come in long runs, so each run is looked up once in a short list of those seen."""
    cdef Py_ssize_t i = 0, start, slot, known = 0, best = 0
    cdef int64_t differences = 0
    for start in range(length):
        differences |= labels[start] ^ labels[0]
    if not differences:
        return labels[0]
    while i < length:
        start = i
        while i < length and labels[i] == labels[start]:
            i += 1
        slot = 0
        while slot < known and seen[slot] != labels[start]:
            slot += 1
        if slot == known:
            seen[slot], counts[slot] = labels[start], 0
            known += 1
        counts[slot] += i - start
        if counts[slot] > counts[best] or (counts[slot] == counts[best] and seen[slot] < seen[best]):
            best = slot
    return seen[best]


def majority(cnp.ndarray labels, Py_ssize_t length, Py_ssize_t hop, cnp.ndarray out):
    cdef const int64_t *source = <const int64_t *>cnp.PyArray_DATA(labels)
    cdef int64_t *target = <int64_t *>cnp.PyArray_DATA(out)
    cdef Py_ssize_t w, count = out.shape[0]
    cdef int64_t *seen = <int64_t *>malloc(2 * length * sizeof(int64_t))
    if seen == NULL:
        raise MemoryError
    with nogil:
        for w in range(count):
            target[w] = commonest(source + w * hop, length, seen, seen + length)
    free(seen)


include "features.pxi"

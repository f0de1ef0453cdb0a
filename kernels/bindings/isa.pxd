from libc.stdint cimport int32_t, int64_t, uint8_t


cdef extern from "isa.h" nogil:
    enum: BLOCK, EPOCH_COLUMNS, FEATURES, VECTOR_BYTES
    enum: SPANS, ENERGIES, BAND_ENTROPY, PERIOD, AXIS_ENERGIES, DIRECTIONS

    ctypedef struct Clock:
        const double *seconds
        const int64_t *nanoseconds
        double origin_seconds
        int64_t origin_nanoseconds
        double scale
        Py_ssize_t size
        Py_ssize_t cursor

    ctypedef struct Located:
        pass

    ctypedef struct Fft:
        Py_ssize_t length
        const float *roots
        const int32_t *radices
        const int32_t *places

    ctypedef struct Windows:
        const float *values
        Py_ssize_t count, channels, length
        Py_ssize_t strides[3]

    ctypedef struct Isa:
        bint locate(Clock *, Py_ssize_t, Py_ssize_t, Located *) noexcept nogil
        bint rest_in_order(const Clock *) noexcept nogil
        void blend(const float *, Py_ssize_t, Py_ssize_t, const Located *, Py_ssize_t,
                   float *) noexcept nogil
        void blend_planar(const float *, Py_ssize_t, Py_ssize_t, const Located *, Py_ssize_t,
                          float *, Py_ssize_t) noexcept nogil
        void transpose(const float *, Py_ssize_t, Py_ssize_t, float *) noexcept nogil
        void orient_batch(const float *, Py_ssize_t, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                          Py_ssize_t, const float *, float *) noexcept nogil
        void center(const float *, Py_ssize_t, float *) noexcept nogil
        void spread(const float *, Py_ssize_t, double *, double *) noexcept nogil
        void rescale(const float *, Py_ssize_t, float, float, float *) noexcept nogil
        void features(const float *, Py_ssize_t, Py_ssize_t, Py_ssize_t, float *,
                      float *) noexcept nogil
        void split(const float *, Py_ssize_t, Py_ssize_t, float *) noexcept nogil
        void quantize(const float *, Py_ssize_t, Py_ssize_t, float, float, uint8_t *) noexcept nogil
        void filter(const double *, int, const float *, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                    double *, float *) noexcept nogil
        bint describe(const float *, Py_ssize_t, const float *, float *, float *, float *,
                      float *) noexcept nogil
        void watch_rows(const float *, Py_ssize_t, const float *, float, float *,
                        float *) noexcept nogil
        void bands(const float *, Py_ssize_t, const int64_t *, float *, float *) noexcept nogil
        void periodicity(const float *, Py_ssize_t, double, float *) noexcept nogil
        void similarities(const float *, Py_ssize_t, const int64_t *, float *) noexcept nogil
        void power_spectra(const float *, Py_ssize_t, const Fft *, void *, float *) noexcept nogil
        void lagged_products(const float *, Py_ssize_t, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                             const Fft *, void *, float *) noexcept nogil
        void feature_bank(const Windows *, const double *, Py_ssize_t, const Fft *, void *,
                          float *, Py_ssize_t) noexcept nogil
        void epoch(const float *, Py_ssize_t, float, float *, double *) noexcept nogil

    const Isa *fasthar_baseline()
    const Isa *fasthar_avx2()
    const Isa *fasthar_avx512()

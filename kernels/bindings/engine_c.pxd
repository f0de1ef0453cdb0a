# What engine.pyx uses of the C engine.

from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t, uint64_t


cdef extern from "engine.h" nogil:
    enum:
        CHANNELS
        FASTHAR_MIXED_CLOCKS

    ctypedef struct Layer:
        int inputs, outputs, kernel, stride, padding, length, zero_point, narrow
        const float *weights
        const float *bias
        const int8_t *codes
        const int32_t *offset
        const float *scale

    ctypedef struct Network:
        int convolutions, layers, input_zero_point
        const Layer *layer
        const float *gain
        float knee, input_scale, output_scale, temperature

    ctypedef struct Decoding:
        int lag, states
        const float *initial
        const float *transitions
        const float *evidence
        const int32_t *reports
        float power, temperature, min_confidence

    ctypedef struct FastharModel:
        double rate, max_gap, min_rate
        int length, hop, gravity_free, needs_gyro, classes
        const char **names
        const float *step_thresholds
        Network network
        Decoding decoding

    ctypedef struct FastharPrediction:
        double start, end
        int index, follows_gap
        float confidence
        const float *probabilities

    ctypedef struct FastharSettings:
        void (*on_prediction)(const FastharPrediction *prediction, void *context) noexcept nogil
        void (*on_step)(double seconds, void *context) noexcept nogil
        void *context
        float patience
        int burst

    ctypedef struct FastharCounts:
        uint32_t kept, missing, wild, stale, isolated, late_gyro, windows, slow, without_gyro
        uint32_t steps
        float slow_rate

    ctypedef struct Loops:
        void (*convolve)(const Layer *layer, const unsigned char *source, unsigned char *out) nogil

    ctypedef struct Hooks:
        const Loops *loops
        void (*on_window)(const float *window, void *context) noexcept nogil
        int backlog

    ctypedef struct StampRepair:
        double last, last_gyro

    ctypedef struct Grid:
        int is_open
        double last, longest

    ctypedef struct Progress:
        uint64_t cut, scored

    ctypedef struct StepGate:
        uint32_t count
        int is_in_run

    ctypedef struct Track:
        double *time
        float *values
        Py_ssize_t capacity, start, end

    ctypedef struct Fasthar:
        StampRepair clock
        Grid grid
        Progress progress
        StepGate gate
        FastharCounts counts
        Track acc, gyro

    const Loops *fasthar_loops_vnni()
    const Loops *fasthar_loops_avx2()
    const Loops *fasthar_loops_dotprod()
    const Loops *fasthar_loops_baseline()

    Py_ssize_t first_after(const Track *, double)
    FastharSettings fasthar_default_settings()
    size_t fasthar_memory_size(const FastharModel *, const FastharSettings *)
    size_t fasthar_size_with(const FastharModel *, const FastharSettings *, Hooks)
    int fasthar_initialise_with(
        Fasthar **, const FastharModel *, const FastharSettings *, Hooks, void *, size_t
    )
    size_t fasthar_state_size(const Fasthar *)
    void fasthar_restore(Fasthar *, const void *)
    int fasthar_push(Fasthar *, const double *, const float *, const float *, size_t)
    int fasthar_push_ns(Fasthar *, const int64_t *, const float *, const float *, size_t)
    Py_ssize_t fasthar_unbroken(const double *time, Py_ssize_t count, double max_gap)
    void fasthar_add_acc(Fasthar *, const double *, const float *, Py_ssize_t)
    void fasthar_add_gyro(Fasthar *, const double *, const float *, Py_ssize_t)
    void fasthar_rewind_gyro(Fasthar *, double)
    void fasthar_advance(Fasthar *)
    void fasthar_close(Fasthar *)
    void fasthar_decode(Fasthar *, const float *)
    void fasthar_end_run(Fasthar *)
    size_t fasthar_scratch_size(const FastharModel *)
    const float *fasthar_prepare(const FastharModel *, const Loops *, void *, int *)
    const float *fasthar_score(const FastharModel *, const Loops *, void *)

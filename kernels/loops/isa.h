/* What the Cython code sees of one instruction set: a table of inner loops. */
#ifndef FASTHAR_ISA_H
#define FASTHAR_ISA_H

#include <stddef.h>
#include <stdint.h>

enum {
    BLOCK = 256, /* grid points located and blended at a time, so that they stay in L1 */
    SECTIONS = 8, /* of a filter, at most */
    BINS = 10,
    FEATURES = 10 + 3 * BINS,
    EPOCH_COLUMNS = 14,
    VECTOR_BYTES = 64, /* of the widest set */
};

/* ExtraSensory's features. */
enum {
    LEVELS = 20, /* bins of the magnitude's histogram */
    SPANS = 5,   /* frequency bands, and ranges of lags */
    ENERGIES = 9, BAND_ENTROPY = 14, PERIOD = 15, AXES = 17, /* where groups start */
    AXIS_ENERGIES = 26, DIRECTIONS = 41,
};
#define TINY 1e-30f /* a divisor below this counts as zero */

/* Stamps, read as positions on a grid whose points are the integers. */
typedef struct {
    const double *seconds;      /* one of these two is NULL */
    const int64_t *nanoseconds;
    double origin_seconds;
    int64_t origin_nanoseconds;
    double scale;               /* grid points per unit of time */
    ptrdiff_t size;
    ptrdiff_t cursor;           /* the stamps up to here are known to be in order */
} Clock;

/* For each grid point, the sample before it and the weight of the sample after it.
   The spare room takes the overshoot of a vector store. */
typedef struct {
    int64_t before[BLOCK + 16];
    float weight[BLOCK + 16];
} Located;

/* The plan of a real Fourier transform, which _fourier.py makes. */
typedef struct {
    ptrdiff_t length;
    const float *roots;     /* exp(-2 pi i k / length), as pairs */
    const int32_t *radices; /* the factors of the number of complex points */
    const int32_t *places;  /* where the transform of those points leaves each bin */
} Fft;

/* Windows that are each contiguous, with their channels or their samples first. */
typedef struct {
    const float *values;
    ptrdiff_t count, channels, length;
    ptrdiff_t strides[3]; /* in floats, for the three above */
} Windows;

typedef struct {
    int (*locate)(Clock *clock, ptrdiff_t first, ptrdiff_t count, Located *located);
    int (*rest_in_order)(const Clock *clock);
    void (*blend)(const float *values, ptrdiff_t rows, ptrdiff_t channels,
                  const Located *located, ptrdiff_t count, float *out);
    void (*blend_planar)(const float *values, ptrdiff_t rows, ptrdiff_t channels,
                         const Located *located, ptrdiff_t count, float *out, ptrdiff_t stride);
    void (*transpose)(const float *values, ptrdiff_t rows, ptrdiff_t channels, float *out);
    void (*orient_batch)(const float *windows, ptrdiff_t step, ptrdiff_t count, ptrdiff_t stride,
                         ptrdiff_t channels, ptrdiff_t length, const float *upcoming, float *out);
    void (*center)(const float *row, ptrdiff_t length, float *out);
    void (*spread)(const float *row, ptrdiff_t length, double *mean, double *variance);
    void (*rescale)(const float *row, ptrdiff_t length, float shift, float gain, float *out);
    void (*features)(const float *windows, ptrdiff_t step, ptrdiff_t count, ptrdiff_t length,
                     float *centred, float *out);
    void (*split)(const float *window, ptrdiff_t channels, ptrdiff_t length, float *out);
    void (*quantize)(const float *samples, ptrdiff_t step, ptrdiff_t count, float low, float gain,
                     uint8_t *out);
    void (*filter)(const double *sos, int sections, const float *values, ptrdiff_t rows,
                   ptrdiff_t channels, ptrdiff_t stride, double *state, float *out);
    int (*describe)(const float *window, ptrdiff_t length, const float *taper, float *tapered,
                    float *centred, float *m, float *out);
    void (*watch_rows)(const float *window, ptrdiff_t length, const float *taper, float level,
                       float *tapered, float *units);
    void (*bands)(const float *power, ptrdiff_t bins, const int64_t *spans, float *energies,
                  float *entropy);
    void (*periodicity)(const float *products, ptrdiff_t lags, double rate, float *out);
    void (*similarities)(const float *products, ptrdiff_t length, const int64_t *spans, float *out);
    void (*power_spectra)(const float *rows, ptrdiff_t count, const Fft *fft, void *scratch,
                          float *out);
    void (*lagged_products)(const float *rows, ptrdiff_t count, ptrdiff_t each, ptrdiff_t length,
                            ptrdiff_t lags, const Fft *fft, void *scratch, float *out);
    void (*feature_bank)(const Windows *windows, const double *plan, ptrdiff_t features,
                         const Fft *fft, void *scratch, float *out, ptrdiff_t width);
    void (*epoch)(const float *acc, ptrdiff_t rows, float gravity, float *magnitudes, double *out);
} Isa;

/* Each is NULL where the processor, or the build, lacks the instructions. */
const Isa *fasthar_baseline(void);
const Isa *fasthar_avx2(void);
const Isa *fasthar_avx512(void);

#endif

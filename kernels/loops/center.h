/* Shifting and scaling a channel. */

/* `out` may be `samples`. */
static void rescale(const float *samples, ptrdiff_t length, float shift, float gain, float *out) {
    EACH_VECTOR(length,
        prefetch(samples, AHEAD + i, LANES);
        prefetch(out, AHEAD + i, LANES);
        store(out + i, live, (load(samples + i, live, ZERO) - shift) * gain);
    );
}

/* Means here and elsewhere are summed about the first sample, which is exact for a resting
   sensor. */
INLINE float mean_of(const float *samples, ptrdiff_t length) {
    RunningSums running = {0};
    EACH_STRETCH(length) {
        floats total = ZERO;
        EACH_VECTOR_FROM(start, size, total += load_less(samples + i, live, samples[0]););
        accumulate(&running, total, total, total, total);
    }
    return samples[0] + running.sum[0] * (1.0f / length);
}

INLINE void spread(const float *samples, ptrdiff_t length, double *mean, double *variance) {
    const float level = mean_of(samples, length);
    RunningSums running = {0};
    EACH_STRETCH(length) {
        floats squares = ZERO;
        EACH_VECTOR_FROM(start, size,
            const floats x = load_less(samples + i, live, level);
            prefetch(samples, AHEAD + i, LANES);
            squares = muladd(x, x, squares);
        );
        accumulate(&running, squares, squares, squares, squares);
    }
    *mean = level, *variance = running.sum[0] * (1.0f / length);
}

static void center(const float *samples, ptrdiff_t length, float *out) {
    const float mean = mean_of(samples, length);
    rescale(samples, length, isfinite(mean) ? mean : NAN, 1, out);
}

/* Shifting and scaling a channel. */

/* `out` may be `samples`. */
static void rescale(const float *samples, ptrdiff_t length, float shift, float gain, float *out) {
    EACH_VECTOR(length,
        prefetch(samples, AHEAD + i, LANES);
        prefetch(out, AHEAD + i, LANES);
        store(out + i, live, (load(samples + i, live, ZERO) - shift) * gain);
    );
}

/* Means here and elsewhere are summed about the first sample: that is exact for a resting
   sensor, and keeps float32 accurate over long windows. */
INLINE float mean_of(const float *samples, ptrdiff_t length) {
    floats total = ZERO;
    EACH_VECTOR(length, total += load_less(samples + i, live, samples[0]););
    return samples[0] + sum(total) * (1.0f / length);
}

static void center(const float *samples, ptrdiff_t length, float *out) {
    const float mean = mean_of(samples, length);
    rescale(samples, length, isfinite(mean) ? mean : NAN, 1, out);
}

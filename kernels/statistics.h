/* The 40 basic features of one window. */

/* Counts the samples at or above each inner edge, and takes differences. The edges are rounded
   as numpy.histogram rounds them, so quantised samples that lie on one fall on the same side. */
INLINE void histogram(const float *samples, ptrdiff_t length, float low, float high, float *out) {
    if (low == high) low -= 0.5f, high += 0.5f;
    const float step = (high - low) / BINS;
    floats edges[BINS];
    tally above[BINS] = {0};
    for (int b = 1; b < BINS; b++) edges[b] = splat(b * step + low);
    EACH_VECTOR(length,
        const floats x = load(samples + i, live, splat(-INFINITY));
        for (int b = 1; b < BINS; b++) above[b] = tally_at_least(above[b], x, edges[b]);
    );
    ptrdiff_t remaining = length;
    for (int b = 1; b < BINS; b++) {
        out[b - 1] = remaining - tally_total(above[b]);
        remaining = tally_total(above[b]);
    }
    out[BINS - 1] = remaining;
}

/* Reads the first three channels of (channels, length). */
static void features(const float *window, ptrdiff_t length, float *out) {
    const quad first = {window[0], window[length], window[2 * length], 0};
    floats total[3] = {0}, lowest[3], highest[3], magnitude = ZERO;
    for (int c = 0; c < 3; c++) lowest[c] = highest[c] = splat(first[c]);
    const floats first_magnitude = magnitude_of(lowest);
    EACH_VECTOR(length,
        floats x[3];
        for (int c = 0; c < 3; c++) {
            x[c] = load(window + c * length + i, live, splat(first[c]));
            total[c] += x[c] - first[c];
            lowest[c] = smaller(lowest[c], x[c]);
            highest[c] = larger(highest[c], x[c]);
        }
        magnitude += magnitude_of(x) - first_magnitude;
    );
    const float share = 1.0f / length;
    quad mean = first + sums(total[0], total[1], total[2], magnitude) * share;
    mean[3] += first_magnitude[0];
    if (!isfinite(mean[3])) {
        fill_with_nan(out, FEATURES);
        return;
    }

    floats squared[3] = {0}, distance[3] = {0};
    EACH_VECTOR(length,
        for (int c = 0; c < 3; c++) {
            const floats x = load_less(window + c * length + i, live, mean[c]);
            squared[c] = muladd(x, x, squared[c]);
            distance[c] += absolute(x);
        }
    );
    const quad variance = sums(squared[0], squared[1], squared[2], ZERO) * share;
    const quad deviation = sums(distance[0], distance[1], distance[2], ZERO) * share;
    const quad low = minima(lowest), high = maxima(highest);
    for (int c = 0; c < 3; c++) {
        out[c] = mean[c];
        out[3 + c] = sqrtf(variance[c]);
        out[6 + c] = deviation[c];
        histogram(window + c * length, length, low[c], high[c], out + 10 + c * BINS);
    }
    out[9] = mean[3];
}

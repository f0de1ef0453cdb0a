/* The 40 basic features of one window. */

/* Counts the samples of channel `c` at or above each inner edge, and takes differences.

   Three edges share an accumulator, in fields of ten bits, which leaves a third as many vectors
   to reduce. */
INLINE void histogram(const float *samples, ptrdiff_t length, const quad *inner, int c, float *out) {
    enum { FIELD = 10 };
    _Static_assert(STRETCH < 1 << FIELD, "a field must hold the count of a stretch");
    floats edges[BINS - 1];
    for (int e = 0; e < BINS - 1; e++) edges[e] = splat(inner[e][c]);

    quad_ints above[3] = {0}; /* lane i of above[j] is for edge 3j + i */
    EACH_STRETCH(length) {
        ints counts[3] = {0};
        EACH_VECTOR(size,
            const floats x = load(samples + start + i, live, splat(-INFINITY));
            for (int e = 0; e < BINS - 1; e++)
                counts[e % 3] = add_if_at_least(counts[e % 3], 1 << e / 3 * FIELD, x, edges[e]);
        );
        const quad_ints packed = int_sums(counts);
        for (int j = 0; j < 3; j++) above[j] += packed >> j * FIELD & ((1 << FIELD) - 1);
    }
    quad previous = {0, 0, length, 0};
    for (int j = 0; j < 3; j++) {
        const quad current = __builtin_convertvector(above[j], quad);
        const quad bins = SHUFFLE(previous, current, 2, 4, 5, 6) - current;
        memcpy(out + 3 * j, &bins, sizeof bins); /* only the last keeps its fourth lane */
        previous = current;
    }
}

/* Reads the first three channels of (channels, length), and prefetches those of `upcoming`. */
static void features(const float *window, ptrdiff_t length, const float *upcoming, float *out) {
    const quad first = {window[0], window[length], window[2 * length], 0};
    floats lowest[3], highest[3];
    for (int c = 0; c < 3; c++) lowest[c] = highest[c] = splat(first[c]);
    const floats first_magnitude = magnitude_of(lowest);
    RunningSums offsets = {0};
    EACH_STRETCH(length) {
        floats total[3] = {0}, magnitude = ZERO;
        EACH_VECTOR_FROM(start, size,
            floats x[3];
            for (int c = 0; c < 3; c++) {
                x[c] = load(window + c * length + i, live, splat(first[c]));
                total[c] += x[c] - first[c];
                lowest[c] = smaller(lowest[c], x[c]);
                highest[c] = larger(highest[c], x[c]);
            }
            magnitude += magnitude_of(x) - first_magnitude;
        );
        accumulate(&offsets, total[0], total[1], total[2], magnitude);
    }
    const float share = 1.0f / length;
    quad mean = first + offsets.sum * share;
    mean[3] += first_magnitude[0];
    if (!isfinite(mean[3])) {
        fill_with_nan(out, FEATURES);
        return;
    }

    /* Rounded as numpy.histogram rounds them, so that quantised samples which lie on an edge
       fall on the same side of it. */
    quad low = minima(lowest), high = maxima(highest), inner[BINS - 1];
    const quad widen = quad_select(low == high, (quad){0.5f, 0.5f, 0.5f}, (quad){0});
    low -= widen, high += widen;
    const quad step = (high - low) / (float)BINS;
    for (int e = 0; e < BINS - 1; e++) inner[e] = (float)(e + 1) * step + low;

    RunningSums squares = {0}, distances = {0};
    EACH_STRETCH(length) {
        floats squared[3] = {0}, distance[3] = {0};
        EACH_VECTOR_FROM(start, size,
            prefetch(upcoming, 3 * i, 3 * LANES);
            for (int c = 0; c < 3; c++) {
                const floats x = load_less(window + c * length + i, live, mean[c]);
                squared[c] = muladd(x, x, squared[c]);
                distance[c] += absolute(x);
            }
        );
        accumulate(&squares, squared[0], squared[1], squared[2], ZERO);
        accumulate(&distances, distance[0], distance[1], distance[2], ZERO);
    }
    const quad variance = squares.sum * share, deviation = distances.sum * share;
    for (int c = 0; c < 3; c++) {
        out[c] = mean[c];
        out[3 + c] = sqrtf(variance[c]);
        out[6 + c] = deviation[c];
        histogram(window + c * length, length, inner, c, out + 10 + c * BINS);
    }
    out[9] = mean[3];
}

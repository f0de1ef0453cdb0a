/* The 40 basic features of one window. */

/* Edge e of a histogram is e * step + low, rounded as numpy.histogram rounds it, so that quantised
   samples which lie on an edge fall on the same side of it. */
typedef struct {
    quad low, step, gain; /* the last is 1 / step */
} Edges;

/* Counts the samples at or above each inner edge, and takes differences.

   Three edges share an accumulator, in fields of ten bits, which leaves a third as many vectors
   to reduce. */
INLINE void histogram(const float *samples, ptrdiff_t length, float low, float step, float *out) {
    enum { FIELD = 10 };
    _Static_assert(STRETCH < 1 << FIELD, "a field must hold the count of a stretch");
    floats edges[BINS - 1];
    for (int e = 0; e < BINS - 1; e++) edges[e] = splat((e + 1) * step + low);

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

#ifdef HAS_LOOKUP
enum { MOST_LOOKED_UP = 15 * LANES }; /* samples that four bits in each lane can count */

/* The same counts in fewer steps, where rounding moves an edge by much less than a bin. Each
   sample is compared with its nearest edge alone, and adds 1 to its bin's four bits. Those hold
   eight bins, the last is counted apart, and the ninth has the samples that remain. */
INLINE void histogram_by_lookup(const float *samples, ptrdiff_t length, float low, float step,
                                float gain, float *out) {
    typedef VECTOR(uint32_t, LANES) fields;
    const floats edges = (floats){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10} * step + low;
    const fields ones = {0, 1, 1 << 8, 1 << 16, 1 << 24, 1 << 4, 1 << 12, 1 << 20, 1 << 28};
    fields counts = {0};
    ints last = {0};
    EACH_VECTOR(length,
        const floats x = load(samples + i, live, splat(-INFINITY));
        /* Adding 1.5 * 2^23 leaves the nearest integer in the low bits. */
        const ints nearest = (ints)muladd(x - low, splat(gain), splat(0x1.8p23f));
        const ints passed = add_if_at_least(nearest, 1, x, lookup(edges, nearest));
        counts += (fields)lookup((floats)ones, passed);
        last = add_if_at_least(last, 1, x, splat(edges[BINS - 1]));
    );
    const quad_ints bytes =
        int_sums((ints[3]){(ints)(counts & 0x0f0f0f0f), (ints)(counts >> 4 & 0x0f0f0f0f), last});
    store(out, 8, widen_bytes(bytes));
    const int32_t in_eight = ((uint32_t)bytes[0] + bytes[1]) * 0x01010101 >> 24;
    out[8] = (int32_t)length - in_eight - bytes[2], out[9] = bytes[2];
}
#endif

INLINE void histograms(const float *window, ptrdiff_t length, const Edges *edges, float *out) {
    for (int c = 0; c < 3; c++, window += length, out += BINS) {
#ifdef HAS_LOOKUP
        if (length <= MOST_LOOKED_UP && edges->step[c] > 1e-6f * fabsf(edges->low[c]) + TINY) {
            histogram_by_lookup(window, length, edges->low[c], edges->step[c], edges->gain[c], out);
            continue;
        }
#endif
        histogram(window, length, edges->low[c], edges->step[c], out);
    }
}

/* The three means and the mean magnitude. */
INLINE quad means_and_edges(const float *window, ptrdiff_t length, Edges *edges) {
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
    quad mean = first + offsets.sum * (1.0f / length);
    mean[3] += first_magnitude[0];

    quad low = minima(lowest), high = maxima(highest);
    const quad widen = quad_select(low == high, (quad){0.5f, 0.5f, 0.5f}, (quad){0});
    low -= widen, high += widen;
    *edges = (Edges){low, (high - low) / (float)BINS, (float)BINS / (high - low)};
    return mean;
}

/* The first ten features. Unless `centred` is NULL, it takes the samples less their means. */
INLINE void moments(const float *window, ptrdiff_t length, quad mean, const float *upcoming,
                    float *centred, float *out) {
    RunningSums squares = {0}, distances = {0};
    EACH_STRETCH(length) {
        floats squared[3] = {0}, distance[3] = {0};
        EACH_VECTOR_FROM(start, size,
            if (!centred) prefetch(upcoming, 3 * i, 3 * LANES);
            for (int c = 0; c < 3; c++) {
                const floats x = load_less(window + c * length + i, live, mean[c]);
                squared[c] = muladd(x, x, squared[c]);
                distance[c] += absolute(x);
                if (centred) store(centred + c * length + i, live, x);
            }
        );
        accumulate(&squares, squared[0], squared[1], squared[2], ZERO);
        accumulate(&distances, distance[0], distance[1], distance[2], ZERO);
    }
    const quad variance = squares.sum * (1.0f / length), mad = distances.sum * (1.0f / length);
    for (int c = 0; c < 3; c++)
        out[c] = mean[c], out[3 + c] = sqrtf(variance[c]), out[6 + c] = mad[c];
    out[9] = mean[3];
}

/* Reads the first three channels of windows that are `step` apart. `centred` is NULL, or is
   `windows`, to have those channels centred. */
static void features(const float *windows, ptrdiff_t step, ptrdiff_t count, ptrdiff_t length,
                     float *centred, float *out) {
    for (ptrdiff_t first = 0; first < count; first += INTERLEAVED) {
        const ptrdiff_t size = least_of(count - first, INTERLEAVED);
        Edges edges[INTERLEAVED];
        quad mean[INTERLEAVED];
        for (int k = 0; k < size; k++)
            mean[k] = means_and_edges(windows + (first + k) * step, length, edges + k);
        for (int k = 0; k < size; k++, out += FEATURES) {
            const ptrdiff_t at = (first + k) * step;
            const float *window = windows + at;
            histograms(window, length, edges + k, out + 10);
            if (centred) moments(window, length, mean[k], NULL, centred + at, out);
            else moments(window, length, mean[k], window + 2 * INTERLEAVED * step, NULL, out);
            if (!isfinite(mean[k][3])) fill_with_nan(out, FEATURES);
        }
    }
}

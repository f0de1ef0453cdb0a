/* ExtraSensory's features of one window that need no spectrum. */

INLINE float inverse(float x) { return x > TINY ? 1 / x : 0; }

INLINE float greatest(floats x) { return maxima((floats[3]){x, x, x})[0]; }
INLINE float least(floats x) { return minima((floats[3]){x, x, x})[0]; }

/* How many samples lie below each of three edges. */
INLINE quad_ints count_below(const float *m, ptrdiff_t length, quad edges) {
    ints counts[3] = {0};
    EACH_VECTOR(length,
        const floats x = load(m + i, live, splat(-INFINITY));
        for (int e = 0; e < 3; e++) counts[e] = add_if_at_least(counts[e], 1, x, splat(edges[e]));
    );
    return (int32_t)length - int_sums(counts);
}

/* The three quartiles and the entropy of the histogram, of samples that are not negative.

   Nothing is sorted. Each quartile's bin is narrowed until its top parts the two ranks that the
   quartile lies between, or is one float above its bottom. The first cuts are where an even spread
   would put the quartile, and the others halve. Such floats are ordered as their bits are, so
   halving the bits ends within 31 passes. */
INLINE void distribution(const float *m, ptrdiff_t length, float low, float high, float *out) {
    enum { GUESSES = 8 };
    const quad_ints rank = {(length - 1) / 4, (length - 1) / 2, 3 * (length - 1) / 4};
    quad_ints bottom = (quad_ints)(quad){low, low, low};
    quad_ints top = (quad_ints)(quad){high, high, high} + 1;
    quad_ints under_bottom = {0}, under_top = {length, length, length};
    float shares[LEVELS];
    int32_t previous = 0;
    for (int first = 1; first < LEVELS; first += 3) {
        const quad edges = ((quad){0, 1, 2} + (float)first) * ((high - low) / LEVELS) + low;
        const quad_ints below = count_below(m, length, edges);
        for (int e = 0; e < 3 && first + e < LEVELS; e++) {
            shares[first + e - 1] = (float)(below[e] - previous) / length;
            const quad_ints edge = (quad_ints)(quad){edges[e], edges[e], edges[e]};
            const quad_ints passed = below[e] <= rank, crossed = ~passed & (previous <= rank);
            bottom += passed & (edge - bottom);
            under_bottom += passed & (below[e] - under_bottom);
            top += crossed & (edge - top);
            under_top += crossed & (below[e] - under_top);
            previous = below[e];
        }
    }
    shares[LEVELS - 1] = (float)(length - previous) / length;
    floats entropy = ZERO;
    EACH_VECTOR(LEVELS, entropy -= x_log_x(load(shares + i, live, ZERO)););
    out[3] = sum(entropy);

    for (int pass = 0;; pass++) {
        const quad_ints open = (under_top > rank + 1) & (top - bottom > 1);
        if (!(open[0] | open[1] | open[2])) break;
        quad share = {0.5f, 0.5f, 0.5f};
        if (pass < GUESSES)
            share = __builtin_convertvector(rank + 1 - under_bottom, quad) /
                    __builtin_convertvector((under_top - under_bottom) | (~open & 1), quad);
        const quad reach = __builtin_convertvector((top - bottom) & open, quad) * share;
        const quad_ints step = __builtin_convertvector(reach, quad_ints);
        const quad_ints middle = bottom + step - (open & (step == 0));
        const quad_ints below = count_below(m, length, (quad)middle), passed = below <= rank;
        bottom += passed & (middle - bottom);
        under_bottom += passed & (below - under_bottom);
        top += ~passed & (middle - top);
        under_top += ~passed & (below - under_top);
    }

    floats lower[3] = {0}, upper[3] = {splat(high), splat(high), splat(high)};
    EACH_VECTOR(length,
        const floats x = load(m + i, live, splat(INFINITY));
        for (int q = 0; q < 3; q++) {
            const words under = (words)(x < ((quad)top)[q]);
            lower[q] = choose(under, larger(lower[q], x), lower[q]);
            upper[q] = choose(under, upper[q], smaller(upper[q], x));
        }
    );
    const quad before = maxima(lower);
    const quad after = quad_select(under_top > rank + 1, before, minima(upper));
    for (int q = 0; q < 3; q++)
        out[q] = before[q] + (q + 1) * (length - 1) % 4 * 0.25f * (after[q] - before[q]);
}

/* The axes' deviations and correlations, after their `mean`. */
INLINE void covariances(const float *window, ptrdiff_t length, quad mean, float *out) {
    floats own[3] = {0}, mixed[3] = {0};
    EACH_VECTOR(length,
        floats x[3];
        prefetch(window, 3 * (length + i), 3 * LANES);
        for (int c = 0; c < 3; c++) x[c] = load_less(window + c * length + i, live, mean[c]);
        for (int c = 0; c < 3; c++) {
            own[c] = muladd(x[c], x[c], own[c]);
            mixed[c] = muladd(x[c / 2], x[c ? 2 : 1], mixed[c]);
        }
    );
    const quad variance = sums(own[0], own[1], own[2], ZERO) / (float)length;
    const quad covariance = sums(mixed[0], mixed[1], mixed[2], ZERO) / (float)length;
    for (int c = 0; c < 3; c++) out[c] = mean[c], out[3 + c] = sqrtf(variance[c]);
    for (int c = 0; c < 3; c++) {
        const float r = covariance[c] * inverse(out[3 + c / 2] * out[3 + (c ? 2 : 1)]);
        out[6 + c] = r > 1 ? 1 : r < -1 ? -1 : r;
    }
}

/* Writes features 0 to 8 and 17 to 25, and the magnitude twice: `tapered` for the spectrum and
   `centred` for the autocorrelation. Both are scaled to about 1, so that no power of them
   overflows. `m` takes the magnitude itself. Returns whether the window is finite. */
static int describe(const float *window, ptrdiff_t length, const float *taper, float *tapered,
                    float *centred, float *m, float *out) {
    floats first[3], total[3] = {0}, magnitude = ZERO;
    for (int c = 0; c < 3; c++) first[c] = splat(window[c * length]);
    const floats start = magnitude_of(first);
    floats lowest = start, highest = start;
    EACH_VECTOR(length,
        floats x[3];
        for (int c = 0; c < 3; c++) {
            x[c] = load(window + c * length + i, live, first[c]);
            total[c] += x[c] - first[c];
        }
        const floats size = magnitude_of(x);
        store(m + i, live, size);
        magnitude += size - start;
        lowest = smaller(lowest, size);
        highest = larger(highest, size);
    );
    const quad mean = (quad){first[0][0], first[1][0], first[2][0], start[0]} +
                      sums(total[0], total[1], total[2], magnitude) / (float)length;
    if (!isfinite(mean[3])) return 0;
    covariances(window, length, mean, out + AXES);

    const float low = least(lowest), high = greatest(highest), range = high - low;
    const float gain = inverse(range), relative = inverse(mean[3]);
    floats second = ZERO, third = ZERO, fourth = ZERO, uneven = ZERO;
    EACH_VECTOR(length,
        const floats x = load(m + i, live, splat(mean[3]));
        const floats d = (x - mean[3]) * gain, square = d * d;
        second += square;
        third = muladd(square, d, third);
        fourth = muladd(square, square, fourth);
        uneven += x_log_x(x * relative) - (x * relative - 1.0f); /* the second term sums to 0 */
        store(centred + i, live, d);
        store(tapered + i, live, x * relative * load(taper + i, live, ZERO));
    );
    const quad moments = sums(second, third, fourth, uneven) / (float)length;
    out[0] = mean[3];
    out[1] = range * sqrtf(moments[0]);
    out[2] = range * cbrtf(moments[1]);
    out[3] = range * sqrtf(sqrtf(moments[2]));
    distribution(m, length, low, high, out + 4);
    out[8] = relative ? log(length) - moments[3] : 0;
    return 1;
}

/* For the watch: each axis `tapered`, and the samples' directions as `units`. */
static void watch_rows(const float *window, ptrdiff_t length, const float *taper, float level,
                       float *tapered, float *units) {
    const float relative = inverse(level);
    EACH_VECTOR(length,
        floats x[3];
        for (int c = 0; c < 3; c++) x[c] = load(window + c * length + i, live, ZERO);
        const floats size = magnitude_of(x), weight = load(taper + i, live, ZERO) * relative;
        const floats gain = choose((words)(size > ZERO), 1.0f / size, ZERO);
        for (int c = 0; c < 3; c++) {
            store(tapered + c * length + i, live, x[c] * weight);
            store(units + c * length + i, live, x[c] * gain);
        }
    );
}

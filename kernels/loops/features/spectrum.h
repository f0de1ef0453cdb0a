/* ExtraSensory's features of a spectrum and of an autocorrelation. */

INLINE float total_of(const float *values, ptrdiff_t count) {
    floats total = ZERO;
    EACH_VECTOR(count, total += load(values + i, live, ZERO););
    return sum(total);
}

/* The largest value, or 0 if that is larger. */
INLINE float peak_of(const float *values, ptrdiff_t count) {
    floats highest = ZERO;
    EACH_VECTOR(count, highest = larger(highest, load(values + i, live, ZERO)););
    return greatest(highest);
}

/* The log energies of the `spans` of a power spectrum and, unless it is NULL, its entropy. */
static void bands(const float *power, ptrdiff_t bins, const int64_t *spans, float *energies,
                  float *entropy) {
    /* 0 Hz is added last, or it would round the small bins away. */
    const float share = inverse(power[0] + total_of(power + 1, bins - 1));
    for (int b = 0; b < SPANS; b++) {
        const float energy = total_of(power + spans[2 * b], spans[2 * b + 1] - spans[2 * b]);
        energies[b] = log1pf(1000 * (energy * share));
    }
    if (!entropy) return;
    floats total = ZERO;
    EACH_VECTOR(bins, total -= x_log_x(load(power + i, live, ZERO) * share););
    *entropy = sum(total);
}

/* The period, and the autocorrelation there: at its highest after it first turns negative. */
static void periodicity(const float *products, ptrdiff_t lags, double rate, float *out) {
    out[0] = out[1] = 0;
    if (!(products[0] > 0)) return;
    ptrdiff_t best = 0;
    while (best < lags && products[best] >= 0) best++;
    if (best == lags) {
        best--;
    } else {
        const float peak = peak_of(products + best, lags - best);
        if (!(peak > 0)) return;
        while (products[best] < peak) best++;
    }
    out[0] = best / rate;
    out[1] = products[best] / products[0];
}

/* The mean of each span of lags, from the lagged products of a window's directions. */
static void similarities(const float *products, ptrdiff_t length, const int64_t *spans,
                         float *out) {
    floats counting;
    for (int lane = 0; lane < LANES; lane++) counting[lane] = lane;
    for (int s = 0; s < SPANS; s++) {
        const ptrdiff_t first = spans[2 * s], lags = spans[2 * s + 1] - first;
        floats total = ZERO;
        EACH_VECTOR(lags,
            const floats pairs = larger((float)(length - first - i) - counting, splat(1));
            total += load(products + first + i, live, ZERO) / pairs;
        );
        out[s] = lags ? sum(total) / lags : 0;
    }
}

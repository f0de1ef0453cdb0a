/* ExtraSensory's features of a spectrum and of an autocorrelation. The FFTs are NumPy's. */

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

/* The log energies of the `spans` of a complex spectrum and, unless it is NULL, its entropy. */
static void bands(const float *restrict spectrum, ptrdiff_t bins, const int64_t *spans,
                  float *restrict scratch, float *energies, float *entropy) {
    for (ptrdiff_t k = 0; k < bins; k++)
        scratch[k] = spectrum[2 * k] * spectrum[2 * k] + spectrum[2 * k + 1] * spectrum[2 * k + 1];
    /* 0 Hz is added last, or it would round the small bins away. */
    const float share = inverse(scratch[0] + total_of(scratch + 1, bins - 1));
    for (int b = 0; b < SPANS; b++) {
        const float energy = total_of(scratch + spans[2 * b], spans[2 * b + 1] - spans[2 * b]);
        energies[b] = log1pf(1000 * (energy * share));
    }
    if (!entropy) return;
    floats total = ZERO;
    EACH_VECTOR(bins, total -= x_log_x(load(scratch + i, live, ZERO) * share););
    *entropy = sum(total);
}

/* The summed power of `rows` complex spectra, itself complex as the inverse FFT takes it. */
static void power(const float *restrict spectra, ptrdiff_t rows, ptrdiff_t bins,
                  float *restrict out) {
    memset(out, 0, 2 * bins * sizeof(float));
    for (ptrdiff_t r = 0; r < rows; r++, spectra += 2 * bins)
        for (ptrdiff_t k = 0; k < 2 * bins; k += 2) {
            out[k] += spectra[k] * spectra[k] + spectra[k + 1] * spectra[k + 1];
            out[k + 1] = 0;
        }
}

INLINE float lagged_product(const float *centred, ptrdiff_t length, ptrdiff_t lag) {
    floats total = ZERO;
    EACH_VECTOR(length - lag,
        total = muladd(load(centred + i, live, ZERO), load(centred + i + lag, live, ZERO), total);
    );
    return sum(total);
}

/* The lagged products of 16-bit samples, times `gain`. pairs[i] holds samples i and i + 1.

   Samples that are LANES apart meet the same vectors at different lags, so DEPTH of them are
   taken together to save loads. */
INLINE void rough_products(const float *pairs, ptrdiff_t length, ptrdiff_t lags, float gain,
                           float *out) {
    enum { WIDTH = 5, DEPTH = 3 };
    _Static_assert((WIDTH + DEPTH) * LANES <= PADDING, "a tile must fit in the padding");
    for (ptrdiff_t lag = 0; lag < lags; lag += WIDTH * LANES) {
        words total[WIDTH] = {0};
        for (int phase = 0; phase < LANES; phase += 2)
            for (ptrdiff_t i = phase; i < length - lag; i += DEPTH * LANES)
                for (int k = 0; k < DEPTH; k++) {
                    int32_t pair;
                    memcpy(&pair, pairs + i + k * LANES, sizeof pair);
                    const ints early = (ints)((words){0} + pair);
                    for (int j = 0; j < WIDTH; j++) {
                        const floats late = load(pairs + i + lag + (j + k) * LANES, LANES, ZERO);
                        total[j] += (words)pair_products(early, (ints)late);
                    }
                }
        for (int j = 0; j < WIDTH; j++)
            store(out + lag + j * LANES, LANES, __builtin_convertvector(total[j], floats) * gain);
    }
}

/* The sums of centred[i] * centred[i + lag], exact wherever `periodicity` could tell.

   They are first taken in 16 bits, scaled to a norm at which no sum overflows. Rounding moves a
   sample by at most a half, which bounds a sum's error; only the lags within that bound of zero
   or of the peak are taken again. PADDING zeros follow `centred`, and `out` holds twice as much. */
static void correlate(const float *centred, ptrdiff_t length, ptrdiff_t lags, float *out) {
    const float NORM = 32000, energy = lagged_product(centred, length, 0);
    out[0] = 0;
    if (!(energy > TINY)) return;
    const float scale = NORM / sqrtf(energy), doubt = 1.1f * sqrtf(length) / NORM * energy;
    float *pairs = out + length + PADDING;
    memset(pairs + length, 0, PADDING * sizeof(float));
    EACH_VECTOR(length,
        words whole[2]; /* adding 1.5 * 2^23 leaves the nearest integer in the low bits */
        for (int k = 0; k < 2; k++)
            whole[k] = (words)(load(centred + i + k, LANES, ZERO) * scale + 0x1.8p23f) - 0x4b400000;
        store(pairs + i, live, (floats)((whole[0] & 0xffff) | whole[1] * (1 << 16)));
    );
    rough_products(pairs, length, lags, energy / (NORM * NORM), out);
    out[0] = energy;

    ptrdiff_t lag = 0;
    for (; lag < lags; lag++) {
        if (out[lag] < doubt || lag == lags - 1) out[lag] = lagged_product(centred, length, lag);
        if (out[lag] < 0) break;
    }
    const float contender = peak_of(out + lag, lags - lag) - 2 * doubt;
    for (; lag < lags; lag++)
        if (out[lag] >= contender) out[lag] = lagged_product(centred, length, lag);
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

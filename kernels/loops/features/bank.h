/* The feature bank, on as many windows at a time as there are lanes. _numpy/bank.py defines it. */

typedef enum {
    MEAN, STD, VARIANCE, SKEWNESS, KURTOSIS, MAD, RMS, MINIMUM, MAXIMUM, RANGE, ZERO_CROSSINGS,
    MEAN_CROSSINGS, JERK, AUTOCORRELATION, PERCENTILE, IQR, DOMINANT_FREQUENCY, SPECTRAL_CENTROID,
    SPECTRAL_ENTROPY, ENERGY,
} Kind;

/* The sum of `term` over `i`, in two chains so that each addition need not wait for the last. */
#define SUM_OVER(first, end, term)                                  \
    ({                                                              \
        floats even = ZERO, odd = ZERO;                             \
        ptrdiff_t i = (first);                                      \
        for (; i + 1 < (end); i++) even += (term), i++, odd += (term); \
        if (i < (end)) even += (term);                              \
        even + odd;                                                 \
    })

/* One channel of the windows, and the work that its features share. */
typedef struct {
    const floats *x;
    ptrdiff_t step, length; /* sample i is x[i * step] */
    floats mean, variance, low, high, third, fourth;
    floats *unit;             /* the deviations, scaled so that their squares sum to 1 */
    floats *shares;           /* filled when first asked for */
    floats *spare;            /* for the transform, or for the samples in order */
    int has_shares, has_ordered;
    const Fft *fft;
    const float *upcoming; /* a share of the next windows, to prefetch */
} Channel;

INLINE void find_moments(Channel *c) {
    enum { PART = 64 }; /* samples that are summed apart, so that the mean does not drift */
    const floats *x = c->x, first = x[0];
    const ptrdiff_t step = c->step, length = c->length;
    floats *unit = c->unit, total = ZERO, low = first, high = first;
    for (ptrdiff_t start = 0; start < length; start += PART) {
        floats part = ZERO;
        for (ptrdiff_t i = start; i < least_of(start + PART, length); i++) {
            part += unit[i] = x[i * step] - first;
            low = smaller(low, x[i * step]), high = larger(high, x[i * step]);
        }
        total += part;
    }
    const floats shift = total / (float)length;
    const floats squares = SUM_OVER(0, length, (unit[i] - shift) * (unit[i] - shift));
    const floats gain = root(inverses(squares));
    floats third = ZERO, fourth = ZERO;
    for (ptrdiff_t i = 0; i < length; i++) {
        const floats u = unit[i] = (unit[i] - shift) * gain, square = u * u;
        prefetch(c->upcoming, i * LANES, 1);
        third = muladd(square, u, third), fourth = muladd(square, square, fourth);
    }
    c->mean = first + shift, c->variance = squares / (float)length;
    c->low = low, c->high = high, c->third = third, c->fourth = fourth;
}

INLINE floats crossings(const floats *x, ptrdiff_t step, ptrdiff_t length) {
    words count = {0}, was_above = (words)(x[0] > ZERO);
    for (ptrdiff_t i = 1; i < length; i++) {
        const words above = (words)(x[i * step] > ZERO);
        count -= above ^ was_above, was_above = above;
    }
    return __builtin_convertvector(count, floats);
}

static floats percentile(Channel *c, double rank) {
    if (!c->has_ordered) {
        for (ptrdiff_t i = 0; i < c->length; i++) c->spare[i] = c->x[i * c->step];
        sort_lanes(c->spare, c->length);
        c->has_ordered = 1;
    }
    const ptrdiff_t whole = (ptrdiff_t)rank;
    const floats below = c->spare[whole], above = c->spare[whole + (rank > whole)];
    return below + (float)(rank - whole) * (above - below);
}

/* Each frequency's share of the variance. */
static void find_shares(Channel *c) {
    real_fft(c->unit, c->spare, c->fft, 1, c->shares);
    c->shares[0] = ZERO;
    for (ptrdiff_t k = 1; 2 * k <= c->length; k++)
        c->shares[k] *= (2 * k < c->length ? 2.0f : 1.0f) / c->length;
    c->has_shares = 1, c->has_ordered = 0;
}

INLINE floats highest_bin(const floats *shares, ptrdiff_t bins) {
    floats peak = ZERO, place = ZERO;
    for (ptrdiff_t k = 1; k < bins; k++) {
        place = choose((words)(shares[k] > peak), splat(k), place);
        peak = larger(shares[k], peak);
    }
    return place;
}

INLINE floats feature_of(Channel *c, Kind kind, double a, double b) {
    const floats *x = c->x, *unit = c->unit, *shares = c->shares;
    const ptrdiff_t step = c->step, length = c->length, bins = length / 2 + 1;
    if (kind >= DOMINANT_FREQUENCY && !c->has_shares) find_shares(c);
    switch (kind) {
    case MEAN: return c->mean;
    case STD: return root(c->variance);
    case VARIANCE: return c->variance;
    case SKEWNESS: return c->third * sqrtf(length);
    case KURTOSIS: return choose((words)(c->fourth > ZERO), c->fourth * (float)length - 3, ZERO);
    case MAD: return SUM_OVER(0, length, absolute(unit[i])) * root(c->variance / (float)length);
    case RMS: return root(muladd(c->mean, c->mean, c->variance));
    case MINIMUM: return c->low;
    case MAXIMUM: return c->high;
    case RANGE: return c->high - c->low;
    case ZERO_CROSSINGS: return crossings(x, step, length);
    case MEAN_CROSSINGS: return crossings(unit, 1, length);
    case JERK:
        return SUM_OVER(1, length, absolute(x[i * step] - x[(i - 1) * step])) *
               (float)(length > 1 ? a / (length - 1) : 0);
    case AUTOCORRELATION: return SUM_OVER((ptrdiff_t)a, length, unit[i] * unit[i - (ptrdiff_t)a]);
    case PERCENTILE: return percentile(c, a);
    case IQR: return percentile(c, b) - percentile(c, a);
    case DOMINANT_FREQUENCY: return highest_bin(shares, bins) * (float)a;
    case SPECTRAL_CENTROID: return SUM_OVER(1, bins, shares[i] * (float)i) * (float)a;
    case SPECTRAL_ENTROPY: return ZERO - SUM_OVER(1, bins, x_log_x(shares[i])) * (float)a;
    case ENERGY: return SUM_OVER((ptrdiff_t)a, (ptrdiff_t)b, shares[i]) * c->variance;
    }
    return ZERO;
}

/* `scratch` holds (2 * channels + 6) * length + 17 + width vectors, and `out` is (count, width). */
static void feature_bank(const Windows *windows, const double *plan, ptrdiff_t features,
                         const Fft *fft, void *scratch, float *out, ptrdiff_t width) {
    const ptrdiff_t channels = windows->channels, length = windows->length;
    floats *results = scratch, *samples = results + width, *units = samples + channels * length;
    floats *shares = units + channels * length, *spare = shares + length / 2 + 1;
    for (ptrdiff_t w = 0; w < windows->count; w += LANES) {
        const int live = least_of(LANES, windows->count - w);
        const ptrdiff_t stride = windows->strides[0];
        const float *values = windows->values + w * stride;
        /* Channels that lie apart are read one at a time, which keeps each in L1. */
        const int planar = windows->strides[2] == 1;
        if (!planar) to_lanes(values, stride, live, channels * length, samples);
        floats *result = results;
        for (ptrdiff_t n = 0; n < channels; n++) {
            if (planar) to_lanes(values + n * windows->strides[1], stride, live, length, samples);
            Channel c = {
                .x = planar ? samples : samples + n, .step = windows->strides[2],
                .length = length, .unit = units + n * length, .shares = shares,
                .spare = spare, .fft = fft,
                .upcoming = values + LANES * stride + n * LANES * stride / channels,
            };
            find_moments(&c);
            const floats fault = c.variance - c.variance; /* 0, or NaN */
            for (const double *row = plan; row < plan + 3 * features; row += 3)
                *result++ = feature_of(&c, (Kind)row[0], row[1], row[2]) + fault;
            c.unit[0] += fault;
        }
        for (ptrdiff_t m = 0; m < channels && result < results + width; m++)
            for (ptrdiff_t n = m + 1; n < channels; n++) {
                const floats r = SUM_OVER(0, length, units[m * length + i] * units[n * length + i]);
                *result++ = choose((words)(absolute(r) > 1), r / absolute(r), r);
            }
        from_lanes(results, width, live, out + w * width, width);
    }
}

/* A cascade of second-order sections, as scipy.signal.sosfilt runs it.

   Each sample depends on the last, so the vectors run across channels. The state is float64: at
   a cutoff of 0.3 Hz the poles lie too near 1 for float32. */

/* Filters `live` of the channels. A constant number of `sections` keeps the state in registers. */
INLINE void cascade(const double *sos, int sections, const float *values, ptrdiff_t rows, int live,
                    ptrdiff_t channels, ptrdiff_t stride, double *state, float *out) {
    enum { LEAD = 16 };
    doubles k[SECTIONS][6], z[2 * SECTIONS], inputs[LEAD];
    for (int s = 0; s < sections; s++)
        for (int j = 0; j < 6; j++) k[s][j] = (doubles){0} + (j < 4 ? 1 : -1) * sos[6 * s + j];
    for (int s = 0; s < 2 * sections; s++) {
        doubles held = {0};
        memcpy(&held, state + s * channels, live * sizeof(double));
        z[s] = held;
    }
    /* Rows are read well before they are written: where `out` is `values`, a load would
       otherwise wait for the store to the row beside it. */
    for (ptrdiff_t r = 0; r < least_of(LEAD, rows); r++)
        inputs[r] = load_widened(values + r * stride, live);
    for (ptrdiff_t r = 0; r < rows; r++) {
        doubles x = inputs[r & (LEAD - 1)];
        if (r + LEAD < rows)
            inputs[r & (LEAD - 1)] = load_widened(values + (r + LEAD) * stride, live);
        prefetch(values, (r + BLOCK) * stride, 1);
        prefetch(out, (r + BLOCK) * stride, 1);
        for (int s = 0; s < sections; s++) {
            const doubles y = muladd_doubles(k[s][0], x, z[2 * s]);
            z[2 * s] = muladd_doubles(k[s][4], y, muladd_doubles(k[s][1], x, z[2 * s + 1]));
            z[2 * s + 1] = muladd_doubles(k[s][5], y, k[s][2] * x);
            x = y;
        }
        store_narrowed(out + r * stride, live, x);
    }
    for (int s = 0; s < 2 * sections; s++) {
        const doubles held = z[s];
        memcpy(state + s * channels, &held, live * sizeof(double));
    }
}

/* `state` is (sections, 2, channels). A negative `stride` between rows runs backwards. */
static void filter(const double *sos, int sections, const float *values, ptrdiff_t rows,
                   ptrdiff_t channels, ptrdiff_t stride, double *state, float *out) {
    for (ptrdiff_t c = 0; c < channels; c += STAMPS) {
        const int live = least_of(channels - c, STAMPS);
#define RUN(n) cascade(sos, n, values + c, rows, live, channels, stride, state + c, out + c)
        switch (sections) {
        case 1: RUN(1); break;
        case 2: RUN(2); break;
        case 3: RUN(3); break;
        case 4: RUN(4); break;
        default: RUN(sections);
        }
#undef RUN
    }
}

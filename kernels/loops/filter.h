/* A cascade of second-order sections, as scipy.signal.sosfilt runs it.

   Each sample depends on the last, so the vectors run across channels. The state is float64: at
   a cutoff of 0.3 Hz the poles lie too near 1 for float32. */

typedef VECTOR(float, STAMPS) narrow;

/* `state` is (sections, 2, channels). A negative `stride` between rows runs backwards. */
static void filter(const double *sos, int sections, const float *values, ptrdiff_t rows,
                   ptrdiff_t channels, ptrdiff_t stride, double *state, float *out) {
    for (ptrdiff_t c = 0; c < channels; c += STAMPS) {
        const int live = channels - c < STAMPS ? channels - c : STAMPS;
        doubles z[2 * SECTIONS] = {0};
        for (int s = 0; s < 2 * sections; s++)
            memcpy(z + s, state + s * channels + c, live * sizeof(double));
        for (ptrdiff_t r = 0; r < rows; r++) {
            floats wide = load(values + r * stride + c, live, ZERO);
            narrow half;
            memcpy(&half, &wide, sizeof half);
            doubles x = __builtin_convertvector(half, doubles);
            for (int s = 0; s < sections; s++) {
                const double *k = sos + 6 * s;
                const doubles y = k[0] * x + z[2 * s];
                z[2 * s] = (k[1] * x + z[2 * s + 1]) - k[4] * y;
                z[2 * s + 1] = k[2] * x - k[5] * y;
                x = y;
            }
            half = __builtin_convertvector(x, narrow);
            memcpy(&wide, &half, sizeof half);
            store(out + r * stride + c, live, wide);
        }
        for (int s = 0; s < 2 * sections; s++)
            memcpy(state + s * channels + c, z + s, live * sizeof(double));
    }
}

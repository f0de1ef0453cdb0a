/* Kernels that read samples as rows of channels: the second half of resampling, and windowing.

   A row is read ROW channels at a time, running over into the rows that follow. That serves any
   number of channels without masks, but the last few rows of an array must be done one value at
   a time. Both ways round alike (no FMA), so a result never depends on where a block ends. */

/* A point within this share of a step from a sample lies on it but for the stamps' rounding, so a
   neighbour that is not finite must not spoil it. Only `blend_point` sees to that, and a block
   that turns out to hold such a value is done again by it. */
#define ON_SAMPLE 1e-3f

INLINE row load_row(const float *from) {
    row x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_row(float *to, row x) { memcpy(to, &x, sizeof x); }

INLINE row blend_row(const float *before, ptrdiff_t channels, float weight) {
    const row a = load_row(before), b = load_row(before + channels);
    return a + weight * (b - a);
}

/* How many rows at the end of an array a whole-vector access would overrun. */
INLINE ptrdiff_t margin(ptrdiff_t channels) {
    return channels >= ROW - 1 ? 1 : (ROW - 1) / channels;
}

/* How many of the first `count` located points may be read with whole vectors. */
INLINE ptrdiff_t inner_points(const Located *located, ptrdiff_t count, ptrdiff_t rows,
                              ptrdiff_t channels) {
    const ptrdiff_t limit = rows - 1 - margin(channels);
    while (count > 0 && located->before[count - 1] >= limit) count--;
    return count;
}

INLINE void blend_point(const float *values, ptrdiff_t rows, ptrdiff_t channels,
                        const Located *located, ptrdiff_t k, float *out, ptrdiff_t stride) {
    const float *a = values + located->before[k] * channels;
    const float *b = located->before[k] + 1 < rows ? a + channels : a;
    const float weight = located->weight[k];
    for (ptrdiff_t c = 0; c < channels; c++) {
        float x = a[c] + weight * (b[c] - a[c]);
        if (!isfinite(x)) x = weight < ON_SAMPLE ? a[c] : weight > 1 - ON_SAMPLE ? b[c] : x;
        out[c * stride] = x;
    }
}

INLINE int is_finite_row(row x) {
    float total = 0;
    for (int c = 0; c < ROW; c++) total += x[c];
    return isfinite(total);
}

/* Interpolates into (count, channels). */
static void blend(const float *values, ptrdiff_t rows, ptrdiff_t channels,
                  const Located *located, ptrdiff_t count, float *out) {
    const ptrdiff_t inner = inner_points(located, count - margin(channels), rows, channels);
    row check = {0};
    /* The last group of channels goes first, so that what it runs over is written afterwards. */
    for (ptrdiff_t c = (channels - 1) / ROW * ROW; c >= 0; c -= ROW)
        for (ptrdiff_t k = 0; k < inner; k++) {
            const float *before = values + located->before[k] * channels + c;
            prefetch(before, 2 * AHEAD, 1);
            prefetch(out + k * channels + c, AHEAD, 1);
            const row x = blend_row(before, channels, located->weight[k]);
            store_row(out + k * channels + c, x);
            check += x;
        }
    for (ptrdiff_t k = inner > 0 && is_finite_row(check) ? inner : 0; k < count; k++)
        blend_point(values, rows, channels, located, k, out + k * channels, 1);
}

INLINE void store_columns(row tile[ROW], ptrdiff_t channels, float *out, ptrdiff_t stride) {
    row_transpose(tile);
    for (int c = 0; c < ROW; c++)
        if (c < channels) store_row(out + c * stride, tile[c]);
}

/* Interpolates into (channels, count), with channels `stride` apart. */
static void blend_planar(const float *values, ptrdiff_t rows, ptrdiff_t channels,
                         const Located *located, ptrdiff_t count, float *out, ptrdiff_t stride) {
    const ptrdiff_t inner = inner_points(located, count, rows, channels) / ROW * ROW;
    row check = {0};
    for (ptrdiff_t c = 0; c < channels; c += ROW)
        for (ptrdiff_t k = 0; k < inner; k += ROW) {
            row tile[ROW];
            for (int r = 0; r < ROW; r++)
                tile[r] = blend_row(values + located->before[k + r] * channels + c, channels,
                                    located->weight[k + r]);
            for (int r = 0; r < ROW; r += 4)
                check += (tile[r] + tile[r + 1]) + (tile[r + 2] + tile[r + 3]);
            store_columns(tile, channels - c, out + c * stride + k, stride);
        }
    for (ptrdiff_t k = is_finite_row(check) ? inner : 0; k < count; k++)
        blend_point(values, rows, channels, located, k, out + k, stride);
}

/* (rows, channels) to (channels, rows). */
static void transpose(const float *values, ptrdiff_t rows, ptrdiff_t channels, float *out) {
    const ptrdiff_t inner = rows - margin(channels) >= ROW ? rows - margin(channels) : 0;
    for (ptrdiff_t c = 0; c < channels; c += ROW)
        for (ptrdiff_t next = 0; next < inner; next += ROW) {
            const ptrdiff_t k = next + ROW <= inner ? next : inner - ROW; /* the last overlaps */
            row tile[ROW];
            for (int r = 0; r < ROW; r++) tile[r] = load_row(values + (k + r) * channels + c);
            prefetch(out, AHEAD + k * channels, ROW * ROW);
            store_columns(tile, channels - c, out + c * rows + k, rows);
        }
    for (ptrdiff_t k = inner; k < rows; k++)
        for (ptrdiff_t c = 0; c < channels; c++) out[c * rows + k] = values[k * channels + c];
}

/* Rows side by side, one in each lane. Code on them reads like code on one row, and needs no
   shuffle and no reduction, whatever the rows' length. */

typedef VECTOR(int32_t, LANES) words;

INLINE floats choose(words mask, floats yes, floats no) {
    return (floats)((mask & (words)yes) | (~mask & (words)no));
}

INLINE floats inverses(floats x) { return choose((words)(x > TINY), 1.0f / x, ZERO); }

/* x ln x for x >= 0, to float32's precision, and 0 at 0. With the mantissa m taken between
   sqrt(1/2) and sqrt(2), five terms of ln m = 2 atanh((m - 1) / (m + 1)) are enough. */
INLINE floats x_log_x(floats x) {
    const words exponent = ((words)x - 0x3f3504f3) >> 23;
    const floats m = (floats)((words)x - exponent * (1 << 23));
    const floats s = (m - 1.0f) / (m + 1.0f), square = s * s;
    floats series = splat(2.0f / 9);
    for (int k = 7; k > 0; k -= 2) series = muladd(series, square, splat(2.0f / k));
    return x * muladd(__builtin_convertvector(exponent, floats), splat(0.69314718f), s * series);
}

/* Reads `live` rows that are `stride` apart. The other lanes repeat the last. */
static void to_lanes(const float *rows, ptrdiff_t stride, int live, ptrdiff_t length, floats *x) {
    for (int lane = 0; lane < LANES; lane += ROW) {
        const float *from[ROW];
        for (int r = 0; r < ROW; r++) from[r] = rows + least_of(lane + r, live - 1) * stride;
        ptrdiff_t i = 0;
        for (; i + ROW <= length; i += ROW) {
            row tile[ROW];
            for (int r = 0; r < ROW; r++) tile[r] = load_row(from[r] + i);
            row_transpose(tile);
            for (int r = 0; r < ROW; r++) store_row((float *)(x + i + r) + lane, tile[r]);
        }
        for (; i < length; i++)
            for (int r = 0; r < ROW; r++) x[i][lane + r] = from[r][i];
    }
}

static void from_lanes(const floats *x, ptrdiff_t length, int live, float *rows, ptrdiff_t stride) {
    for (int lane = 0; lane < live; lane += ROW) {
        ptrdiff_t i = 0;
        for (; i + ROW <= length; i += ROW) {
            row tile[ROW];
            for (int r = 0; r < ROW; r++) tile[r] = load_row((const float *)(x + i + r) + lane);
            store_columns(tile, live - lane, rows + lane * stride + i, stride);
        }
        for (; i < length; i++)
            for (int r = lane; r < least_of(lane + ROW, live); r++) rows[r * stride + i] = x[i][r];
    }
}

/* Batcher's merge exchange: a sorting network for any length, so that no lane branches. */
static void sort_lanes(floats *x, ptrdiff_t length) {
    ptrdiff_t top = 1;
    while (2 * top < length) top *= 2;
    for (ptrdiff_t bit = top; bit; bit /= 2)
        for (ptrdiff_t q = 2 * top, set = 0, apart = bit; q > bit; q /= 2, set = bit, apart = q - bit)
            /* Each i whose `bit` is as in `set`. */
            for (ptrdiff_t j = 0, i = set; i + apart < length; j++, i = j + (j & -bit) + set) {
                const floats a = x[i], b = x[i + apart];
                x[i] = smaller(a, b), x[i + apart] = larger(a, b);
            }
}

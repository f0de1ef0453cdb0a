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

enum { HELD = 16 }; /* vectors that are sorted in registers */

INLINE void exchange(floats *a, floats *b) {
    const floats low = smaller(*a, *b);
    *b = larger(*a, *b), *a = low;
}

/* Orders each vector whose index has `top_bit` with the one whose index differs by `bits`. */
INLINE void exchange_held(floats held[HELD], int top_bit, int bits) {
#pragma GCC unroll 16
    for (int j = 0; j < HELD; j++)
        if (j & top_bit) exchange(held + (j ^ bits), held + j);
}

/* Sorts HELD vectors. If they already rise and then fall, the last merge is enough. */
INLINE void sort_held(floats *x, int is_bitonic) {
    floats held[HELD];
#pragma GCC unroll 16
    for (int i = 0; i < HELD; i++) held[i] = x[i];
#pragma GCC unroll 4
    for (int run = is_bitonic ? HELD / 2 : 1; run < HELD; run *= 2) {
        exchange_held(held, run, is_bitonic ? run : 2 * run - 1);
        if (run > 4) exchange_held(held, 4, 4);
        if (run > 2) exchange_held(held, 2, 2);
        if (run > 1) exchange_held(held, 1, 1);
    }
#pragma GCC unroll 16
    for (int i = 0; i < HELD; i++) x[i] = held[i];
}

/* A bitonic sorting network, so that no lane branches. `x` has room for HELD more vectors. */
static void sort_lanes(floats *x, ptrdiff_t length) {
    for (; length % HELD; length++) x[length] = splat(INFINITY);
    for (ptrdiff_t i = 0; i < length; i += HELD) sort_held(x + i, 0);
    for (ptrdiff_t run = HELD; run < length; run *= 2) { /* sorted runs are merged in pairs */
        for (ptrdiff_t bit = run; bit >= HELD; bit /= 2)
            for (ptrdiff_t j = bit; j < length; j = (j + 1) | bit)
                exchange(x + (j ^ (bit == run ? 2 * run - 1 : bit)), x + j);
        for (ptrdiff_t i = 0; i < length; i += HELD) sort_held(x + i, 1);
    }
}

/* Four lanes, in portable C but for the few primitives that NEON does better.
   The comments here define the primitives for every set. */
#include "common.h"

/* LANES floats to a vector, STAMPS doubles to a vector, and ROW channels handled together. */
enum { LANES = 4, STAMPS = 2, ROW = 4 };
typedef quad floats;
typedef quad row;
typedef VECTOR(double, STAMPS) doubles;
typedef VECTOR(int64_t, STAMPS) doubles_mask;
typedef quad_ints ints;

INLINE floats splat(float x) { return (floats){x, x, x, x}; }
INLINE floats smaller(floats a, floats b) { return quad_min(a, b); }
INLINE floats larger(floats a, floats b) { return quad_max(a, b); }

/* The first `live` lanes come from memory, and the others from `fill`. */
INLINE floats load(const float *from, int live, floats fill) {
    if (live == LANES) {
        memcpy(&fill, from, sizeof fill);
        return fill;
    }
    return (floats){from[0], live > 1 ? from[1] : fill[1], live > 2 ? from[2] : fill[2], fill[3]};
}

INLINE void store(float *to, int live, floats x) {
    if (live == LANES) {
        memcpy(to, &x, sizeof x);
        return;
    }
    to[0] = x[0];
    if (live > 1) to[1] = x[1];
    if (live > 2) to[2] = x[2];
}

/* Lanes from 0 to below 256, truncated. */
INLINE void store_bytes(uint8_t *to, floats x) {
    const VECTOR(uint8_t, 4) bytes =
        __builtin_convertvector(__builtin_convertvector(x, quad_ints), VECTOR(uint8_t, 4));
    memcpy(to, &bytes, sizeof bytes);
}

/* A vector reduced to four lanes. */
INLINE quad fold_sum(floats x) { return x; }
INLINE quad fold_min(floats x) { return x; }
INLINE quad fold_max(floats x) { return x; }
INLINE quad_ints fold_ints(ints x) { return x; }

INLINE void row_transpose(row rows[ROW]) { quad_transpose(rows); }

#ifdef __aarch64__
#include "neon.h"
#else
/* a * b + c, rounded once or twice. */
INLINE floats muladd(floats a, floats b, floats c) { return a * b + c; }
INLINE doubles muladd_doubles(doubles a, doubles b, doubles c) { return a * b + c; }

INLINE floats root(floats x) {
    return (floats){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}

/* `live` floats as doubles, and back. */
INLINE doubles load_widened(const float *from, int live) {
    return (doubles){from[0], live > 1 ? from[1] : 0};
}

INLINE void store_narrowed(float *to, int live, doubles x) {
    to[0] = (float)x[0];
    if (live > 1) to[1] = (float)x[1];
}

/* Exact below 2^51, which is far beyond any grid. */
INLINE doubles ceiling(doubles x) {
    const doubles one = {1, 1}, nearest = (x + 0x1.8p52) - 0x1.8p52;
    return nearest + (doubles)((doubles_mask)one & (doubles_mask)(nearest < x));
}

/* Adds `amount` in the lanes where x >= edge. */
INLINE ints add_if_at_least(ints counts, int amount, floats x, floats edge) {
    return counts + ((x >= edge) & amount);
}

/* One bit for each lane in which a <= b. */
INLINE unsigned at_most(doubles a, doubles b) {
    const doubles_mask holds = (doubles_mask)(a <= b);
    return (holds[0] & 1) | (holds[1] & 2);
}
#endif

/* Appends the lanes whose bit is set, numbered from `sample`, and returns how many. */
INLINE int append(unsigned bits, int64_t sample, doubles weights, int64_t *before, float *weight) {
    const int second = bits & 1;
    before[0] = sample;
    weight[0] = (float)weights[0];
    before[second] = sample + 1;
    weight[second] = (float)weights[1];
    return second + (bits >> 1);
}

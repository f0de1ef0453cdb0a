/* One lane, for processors with no vector unit, where baseline.h's four would only repeat the code.
   That file says what each primitive does. */
#include "common.h"

enum { LANES = 1, STAMPS = 1, ROW = 4 };
typedef VECTOR(float, 1) floats;
typedef VECTOR(double, 1) doubles;
typedef VECTOR(int32_t, 1) ints;
typedef quad row;

INLINE floats splat(float x) { return (floats){x}; }
INLINE floats muladd(floats a, floats b, floats c) { return a * b + c; }
INLINE floats smaller(floats a, floats b) { return splat(a[0] < b[0] ? a[0] : b[0]); }
INLINE floats larger(floats a, floats b) { return splat(a[0] > b[0] ? a[0] : b[0]); }
INLINE floats root(floats x) { return splat(sqrtf(x[0])); }
INLINE floats load(const float *from, int live, floats fill) { return live ? splat(*from) : fill; }

INLINE void store(float *to, int live, floats x) {
    if (live) *to = x[0];
}

INLINE quad fold_sum(floats x) { return (quad){x[0], 0, 0, 0}; }
INLINE quad fold_min(floats x) { return (quad){x[0], x[0], x[0], x[0]}; }
INLINE quad fold_max(floats x) { return fold_min(x); }
INLINE quad_ints fold_ints(ints x) { return (quad_ints){x[0], 0, 0, 0}; }
INLINE void row_transpose(row rows[ROW]) { quad_transpose(rows); }
INLINE doubles ceiling(doubles x) { return (doubles){ceil(x[0])}; }
INLINE unsigned at_most(doubles a, doubles b) { return a[0] <= b[0]; }

INLINE int append(unsigned bits, int64_t sample, doubles weights, int64_t *before, float *weight) {
    *before = sample, *weight = (float)weights[0];
    return bits;
}

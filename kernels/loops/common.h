/* Types and helpers that do not depend on the instruction set. They use the vector
   extensions of GCC and Clang, which become SSE2 on x86-64 and NEON on ARM. */
#include <math.h>
#include <string.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "isa.h"

#define INLINE static inline __attribute__((always_inline))
#define VECTOR(type, lanes) type __attribute__((vector_size(sizeof(type) * (lanes))))

typedef VECTOR(float, 4) quad;
typedef VECTOR(int32_t, 4) quad_ints;

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (quad_ints){__VA_ARGS__})
#endif

INLINE quad quad_select(quad_ints mask, quad yes, quad no) {
    return (quad)((mask & (quad_ints)yes) | (~mask & (quad_ints)no));
}

/* Where `a` is NaN these give `b`. Where `b` is, the result depends on the processor. */
#if defined(__SSE2__)
INLINE quad quad_min(quad a, quad b) { return _mm_min_ps(a, b); }
INLINE quad quad_max(quad a, quad b) { return _mm_max_ps(a, b); }
#elif defined(__aarch64__)
INLINE quad quad_min(quad a, quad b) { return (quad)vminnmq_f32((float32x4_t)a, (float32x4_t)b); }
INLINE quad quad_max(quad a, quad b) { return (quad)vmaxnmq_f32((float32x4_t)a, (float32x4_t)b); }
#else
INLINE quad quad_min(quad a, quad b) { return quad_select(a < b, a, b); }
INLINE quad quad_max(quad a, quad b) { return quad_select(a > b, a, b); }
#endif

INLINE void quad_transpose(quad q[4]) {
    quad low01 = SHUFFLE(q[0], q[1], 0, 4, 1, 5), high01 = SHUFFLE(q[0], q[1], 2, 6, 3, 7);
    quad low23 = SHUFFLE(q[2], q[3], 0, 4, 1, 5), high23 = SHUFFLE(q[2], q[3], 2, 6, 3, 7);
    q[0] = SHUFFLE(low01, low23, 0, 1, 4, 5);
    q[1] = SHUFFLE(low01, low23, 2, 3, 6, 7);
    q[2] = SHUFFLE(high01, high23, 0, 1, 4, 5);
    q[3] = SHUFFLE(high01, high23, 2, 3, 6, 7);
}

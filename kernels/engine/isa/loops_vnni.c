/* The engine's loops, for AVX-512 with VNNI. bytes_portable.h says what each primitive does. */
#include "engine.h"

#if defined(__x86_64__) && !defined(_WIN32) && !defined(FASTHAR_SCALAR)
#include "avx512.h"

enum { OUTPUTS = 16, TILE_POSITIONS = 5, TILE_VECTORS = 4, SATURATES = 0 };
typedef __m512i totals, weights, activations;

INLINE totals start_totals(const int32_t *offset) { return _mm512_loadu_si512(offset); }
INLINE weights load_weights(const int8_t *codes) { return _mm512_loadu_si512(codes); }

INLINE activations load_activations(const uint8_t *patch) {
    int32_t four;
    memcpy(&four, patch, 4);
    return _mm512_set1_epi32(four);
}

INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
    /* With the intrinsic, GCC copies every total to another register and back. */
    __asm__("vpdpbusd %2, %1, %0" : "+v"(total) : "v"(a), "v"(w));
    return total;
}

INLINE void requantize(totals total, const float *scale, int zero_point, int live, uint8_t *out) {
    const floats x = _mm512_cvtepi32_ps(total) * _mm512_loadu_ps(scale);
    const floats limited = smaller(larger(x, splat(-zero_point)), splat(255 - zero_point));
    const __m512i whole =
        _mm512_add_epi32(_mm512_cvtps_epi32(limited), _mm512_set1_epi32(zero_point));
    const __m128i bytes = _mm512_cvtepi32_epi8(whole);
    if (live == OUTPUTS) _mm_storeu_si128((__m128i *)out, bytes);
    else _mm_mask_storeu_epi8(out, (1u << live) - 1, bytes);
}

#include "table.h"

#include "target_end.h"

const Loops *fasthar_loops_vnni(void) {
    const int usable = __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return usable ? &LOOPS : NULL;
}
#else
const Loops *fasthar_loops_vnni(void) { return NULL; }
#endif

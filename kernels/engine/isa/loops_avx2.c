/* The engine's loops, for AVX2. bytes_portable.h says what each primitive does. */
#include "engine.h"

/* GCC for Windows does not align the stack for 32-byte vectors. */
#if defined(__x86_64__) && !defined(_WIN32) && !defined(FASTHAR_SCALAR)
#include "avx2.h"

enum { OUTPUTS = 8, TILE_POSITIONS = 5, TILE_VECTORS = 2, SATURATES = 1 };
typedef __m256i totals, weights, activations;

INLINE totals start_totals(const int32_t *offset) {
    return _mm256_loadu_si256((const __m256i *)offset);
}
INLINE weights load_weights(const int8_t *codes) {
    return _mm256_loadu_si256((const __m256i *)codes);
}

INLINE activations load_activations(const uint8_t *patch) {
    int32_t four;
    memcpy(&four, patch, 4);
    return _mm256_set1_epi32(four);
}

INLINE totals add_pairs(totals total, activations a, weights w) {
    total = _mm256_add_epi32(total,
                             _mm256_madd_epi16(_mm256_maddubs_epi16(a, w), _mm256_set1_epi16(1)));
    __asm__(""
            : "+x"(total)); /* or GCC does every multiplication first, and runs out of registers */
    return total;
}

/* The byte multiply adds two products, and saturates at 16 bits. Alone, any product fits. */
INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    if (narrow) return add_pairs(total, a, w);
    const __m256i even = _mm256_and_si256(a, _mm256_set1_epi16(255));
    return add_pairs(add_pairs(total, even, w), _mm256_xor_si256(a, even), w);
}

INLINE void requantize(totals total, const float *scale, int zero_point, int live, uint8_t *out) {
    const __m256 x = smaller(_mm256_cvtepi32_ps(total) * _mm256_loadu_ps(scale), splat(256));
    const __m256i whole = _mm256_add_epi32(_mm256_cvtps_epi32(x), _mm256_set1_epi32(zero_point));
    const __m128i words =
        _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
    const int64_t bytes = _mm_cvtsi128_si64(_mm_packus_epi16(words, words));
    if (live == OUTPUTS) memcpy(out, &bytes, OUTPUTS);
    else for (int k = 0; k < live; k++) out[k] = (uint8_t)(bytes >> 8 * k);
}

#include "table.h"

#include "target_end.h"

const Loops *fasthar_loops_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &LOOPS : NULL;
}
#else
const Loops *fasthar_loops_avx2(void) { return NULL; }
#endif

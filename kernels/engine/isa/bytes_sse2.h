/* int8 primitives with SSE2. bytes_portable.h says what each one does. */
#include <emmintrin.h>

enum { OUTPUTS = 4, TILE_POSITIONS = 3, TILE_VECTORS = 2, SATURATES = 0 };
typedef __m128i totals;

/* Even and odd bytes, as 16-bit numbers. */
typedef struct {
    __m128i even, odd;
} weights, activations;

INLINE totals start_totals(const int32_t *offset) {
    return _mm_loadu_si128((const __m128i *)offset);
}

INLINE weights load_weights(const int8_t *codes) {
    const __m128i w = _mm_loadu_si128((const __m128i *)codes);
    return (weights){_mm_srai_epi16(_mm_slli_epi16(w, 8), 8), _mm_srai_epi16(w, 8)};
}

INLINE activations load_activations(const uint8_t *patch) {
    int32_t four;
    memcpy(&four, patch, 4);
    const __m128i a = _mm_set1_epi32(four);
    return (activations){_mm_and_si128(a, _mm_set1_epi16(255)), _mm_srli_epi16(a, 8)};
}

INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
    return _mm_add_epi32(
        total, _mm_add_epi32(_mm_madd_epi16(a.even, w.even), _mm_madd_epi16(a.odd, w.odd)));
}

INLINE void requantize(totals total, const float *scale, int zero_point, int live, uint8_t *out) {
    const __m128 x = _mm_min_ps(_mm_cvtepi32_ps(total) * _mm_loadu_ps(scale), _mm_set1_ps(256));
    const __m128i whole = _mm_add_epi32(_mm_cvtps_epi32(x), _mm_set1_epi32(zero_point));
    const __m128i words = _mm_packs_epi32(whole, whole);
    const int32_t bytes = _mm_cvtsi128_si32(_mm_packus_epi16(words, words));
    if (live == OUTPUTS) memcpy(out, &bytes, OUTPUTS);
    else for (int k = 0; k < live; k++) out[k] = (uint8_t)(bytes >> 8 * k);
}

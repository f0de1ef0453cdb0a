/* Sixteen lanes, with AVX-512. baseline.h says what each primitive does.
   What follows this file is compiled for these instructions, up to target_end.h. */
#include "common.h"

#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push( \
    __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx512vl,avx512bw,fma,popcnt")
#endif

#include "avx.h"

enum { LANES = 16, STAMPS = 8 };
typedef __m512 floats;
typedef __m512i ints;
typedef __m512d doubles;

INLINE floats splat(float x) { return _mm512_set1_ps(x); }
INLINE floats muladd(floats a, floats b, floats c) { return _mm512_fmadd_ps(a, b, c); }
INLINE floats smaller(floats a, floats b) { return _mm512_min_ps(a, b); }
INLINE floats larger(floats a, floats b) { return _mm512_max_ps(a, b); }
INLINE floats root(floats x) { return _mm512_sqrt_ps(x); }

INLINE floats load(const float *from, int live, floats fill) {
    if (live == LANES) return _mm512_loadu_ps(from);
    return _mm512_mask_loadu_ps(fill, (1u << live) - 1, from);
}

INLINE void store(float *to, int live, floats x) {
    if (live == LANES) _mm512_storeu_ps(to, x);
    else _mm512_mask_storeu_ps(to, (1u << live) - 1, x);
}

INLINE void store_bytes(uint8_t *to, floats x) {
    _mm_storeu_si128((__m128i *)to, _mm512_cvtepi32_epi8(_mm512_cvttps_epi32(x)));
}

INLINE __m256 low(floats x) { return _mm512_castps512_ps256(x); }
INLINE __m256 high(floats x) { return _mm512_extractf32x8_ps(x, 1); }
INLINE quad fold_sum(floats x) { return sum_of_halves(low(x) + high(x)); }
INLINE quad fold_min(floats x) { return min_of_halves(_mm256_min_ps(low(x), high(x))); }
INLINE quad fold_max(floats x) { return max_of_halves(_mm256_max_ps(low(x), high(x))); }

INLINE quad_ints fold_ints(ints x) {
    return sum_of_int_halves(
        _mm256_add_epi32(_mm512_castsi512_si256(x), _mm512_extracti64x4_epi64(x, 1)));
}

INLINE ints add_if_at_least(ints counts, int amount, floats x, floats edge) {
    const __mmask16 mask = _mm512_cmp_ps_mask(x, edge, _CMP_GE_OQ);
    return _mm512_mask_add_epi32(counts, mask, counts, _mm512_set1_epi32(amount));
}

/* Only this set has these: the lanes of `table` that the low four bits of each index name, and
   sixteen bytes as floats. */
#define HAS_LOOKUP
INLINE floats lookup(floats table, ints index) { return _mm512_permutexvar_ps(index, table); }

INLINE floats widen_bytes(quad_ints x) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32((__m128i)x));
}

INLINE doubles muladd_doubles(doubles a, doubles b, doubles c) { return _mm512_fmadd_pd(a, b, c); }

INLINE doubles load_widened(const float *from, int live) {
    return _mm512_cvtps_pd(_mm256_maskz_loadu_ps((1u << live) - 1, from));
}

INLINE void store_narrowed(float *to, int live, doubles x) {
    _mm256_mask_storeu_ps(to, (1u << live) - 1, _mm512_cvtpd_ps(x));
}

INLINE doubles ceiling(doubles x) { return _mm512_ceil_pd(x); }
INLINE unsigned at_most(doubles a, doubles b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }

/* Compressed in registers, because compressing to memory is very slow on AMD. */
INLINE int append(unsigned bits, int64_t sample, doubles weights, int64_t *before, float *weight) {
    const __m512i samples = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7) + sample;
    _mm512_storeu_si512(before, _mm512_maskz_compress_epi64(bits, samples));
    _mm256_storeu_ps(weight, _mm256_maskz_compress_ps(bits, _mm512_cvtpd_ps(weights)));
    return __builtin_popcount(bits);
}

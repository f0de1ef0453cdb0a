/* Eight lanes, with AVX2 and FMA. baseline.h says what each primitive does.
   What follows this file is compiled for these instructions, up to target_end.h. */
#include "common.h"

#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,popcnt")
#endif

#include "avx.h"

enum { LANES = 8, STAMPS = 4 };
typedef __m256 floats;
typedef VECTOR(int32_t, LANES) ints;
typedef __m256d doubles;

INLINE floats splat(float x) { return _mm256_set1_ps(x); }
INLINE floats muladd(floats a, floats b, floats c) { return _mm256_fmadd_ps(a, b, c); }
INLINE floats smaller(floats a, floats b) { return _mm256_min_ps(a, b); }
INLINE floats larger(floats a, floats b) { return _mm256_max_ps(a, b); }
INLINE floats root(floats x) { return _mm256_sqrt_ps(x); }

INLINE floats load(const float *from, int live, floats fill) {
    if (live == LANES) return _mm256_loadu_ps(from);
    const __m256i mask =
        _mm256_cmpgt_epi32(_mm256_set1_epi32(live), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    return _mm256_blendv_ps(fill, _mm256_maskload_ps(from, mask), _mm256_castsi256_ps(mask));
}

/* A partial store goes in pieces, because AVX2's masked store is very slow on AMD. */
INLINE void store(float *to, int live, floats x) {
    if (live == LANES) {
        _mm256_storeu_ps(to, x);
        return;
    }
    __m128 rest = _mm256_castps256_ps128(x);
    if (live & 4) {
        _mm_storeu_ps(to, rest);
        rest = _mm256_extractf128_ps(x, 1);
        to += 4;
    }
    if (live & 2) {
        memcpy(to, &rest, 2 * sizeof(float));
        rest = _mm_movehl_ps(rest, rest);
        to += 2;
    }
    if (live & 1) *to = rest[0];
}

INLINE void store_bytes(uint8_t *to, floats x) {
    const __m256i whole = _mm256_cvttps_epi32(x);
    const __m128i words =
        _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
    _mm_storel_epi64((__m128i *)to, _mm_packus_epi16(words, words));
}

INLINE quad fold_sum(floats x) { return sum_of_halves(x); }
INLINE quad fold_min(floats x) { return min_of_halves(x); }
INLINE quad fold_max(floats x) { return max_of_halves(x); }
INLINE quad_ints fold_ints(ints x) { return sum_of_int_halves((__m256i)x); }

INLINE ints add_if_at_least(ints counts, int amount, floats x, floats edge) {
    return counts + ((x >= edge) & amount);
}

INLINE doubles muladd_doubles(doubles a, doubles b, doubles c) { return _mm256_fmadd_pd(a, b, c); }

INLINE doubles load_widened(const float *from, int live) {
    const __m128i mask = _mm_cmpgt_epi32(_mm_set1_epi32(live), _mm_setr_epi32(0, 1, 2, 3));
    return _mm256_cvtps_pd(_mm_maskload_ps(from, mask));
}

INLINE void store_narrowed(float *to, int live, doubles x) {
    store(to, live & 7, _mm256_castps128_ps256(_mm256_cvtpd_ps(x)));
}

INLINE doubles ceiling(doubles x) { return _mm256_ceil_pd(x); }

INLINE unsigned at_most(doubles a, doubles b) {
    return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
}

INLINE int append(unsigned bits, int64_t sample, doubles weights, int64_t *before, float *weight) {
    static const int32_t SET_BITS[16][4] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3},
    };
    const __m128i lanes = _mm_loadu_si128((const __m128i *)SET_BITS[bits]);
    _mm256_storeu_si256((__m256i *)before, _mm256_cvtepi32_epi64(lanes) + sample);
    _mm_storeu_ps(weight, _mm_permutevar_ps(_mm256_cvtpd_ps(weights), lanes));
    return __builtin_popcount(bits);
}

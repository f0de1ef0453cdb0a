/* The primitives that AVX2 and AVX-512 share. baseline.h says what each one does. */
enum { ROW = 8 };
typedef __m256 row;

INLINE quad sum_of_halves(__m256 x) {
    return _mm256_castps256_ps128(x) + _mm256_extractf128_ps(x, 1);
}
INLINE quad min_of_halves(__m256 x) {
    return _mm_min_ps(_mm256_castps256_ps128(x), _mm256_extractf128_ps(x, 1));
}
INLINE quad max_of_halves(__m256 x) {
    return _mm_max_ps(_mm256_castps256_ps128(x), _mm256_extractf128_ps(x, 1));
}

INLINE quad_ints sum_of_int_halves(__m256i x) {
    return (quad_ints)_mm_add_epi32(_mm256_castsi256_si128(x), _mm256_extracti128_si256(x, 1));
}

INLINE void row_transpose(row rows[ROW]) {
    row pairs[ROW], fours[ROW];
    for (int i = 0; i < ROW; i += 2) {
        pairs[i] = _mm256_unpacklo_ps(rows[i], rows[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_ps(rows[i], rows[i + 1]);
    }
    for (int i = 0; i < ROW; i += 4) {
        fours[i] = _mm256_shuffle_ps(pairs[i], pairs[i + 2], 0x44);
        fours[i + 1] = _mm256_shuffle_ps(pairs[i], pairs[i + 2], 0xEE);
        fours[i + 2] = _mm256_shuffle_ps(pairs[i + 1], pairs[i + 3], 0x44);
        fours[i + 3] = _mm256_shuffle_ps(pairs[i + 1], pairs[i + 3], 0xEE);
    }
    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x20);
        rows[i + 4] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x31);
    }
}

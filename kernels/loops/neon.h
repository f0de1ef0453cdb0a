/* The primitives that NEON does better than portable C. baseline.h says what each one does. */

INLINE floats muladd(floats a, floats b, floats c) {
    return (floats)vfmaq_f32((float32x4_t)c, (float32x4_t)a, (float32x4_t)b);
}

INLINE doubles muladd_doubles(doubles a, doubles b, doubles c) {
    return (doubles)vfmaq_f64((float64x2_t)c, (float64x2_t)a, (float64x2_t)b);
}

INLINE floats root(floats x) { return (floats)vsqrtq_f32((float32x4_t)x); }

INLINE doubles load_widened(const float *from, int live) {
    return (doubles)vcvt_f64_f32(live > 1 ? vld1_f32(from) : vld1_dup_f32(from));
}

INLINE void store_narrowed(float *to, int live, doubles x) {
    const float32x2_t pair = vcvt_f32_f64((float64x2_t)x);
    if (live > 1) vst1_f32(to, pair);
    else vst1_lane_f32(to, pair, 0);
}

INLINE doubles ceiling(doubles x) { return (doubles)vrndpq_f64((float64x2_t)x); }

INLINE ints add_if_at_least(ints counts, int amount, floats x, floats edge) {
    if (amount == 1) return counts - (x >= edge);
    return (ints)vmlsq_n_s32((int32x4_t)counts, (int32x4_t)(x >= edge), amount);
}

INLINE unsigned at_most(doubles a, doubles b) {
    return (unsigned)vaddvq_u64((uint64x2_t)(a <= b) & (uint64x2_t){1, 2});
}

/* int8 primitives with NEON, and with its dot product where DOTPROD is defined. bytes_portable.h
   says what each one does. */
#include <arm_neon.h>

/* Both operands of a product must be signed, so activations lose 128. */
#define SIGNED_ACTIVATIONS
typedef int8x16_t weights, activations;

INLINE weights load_weights(const int8_t *codes) { return vld1q_s8(codes); }

INLINE activations load_activations(const uint8_t *patch) {
    uint32_t four;
    memcpy(&four, patch, 4);
    return vreinterpretq_s8_u32(vdupq_n_u32(four)) ^ vdupq_n_s8(-128);
}

#ifdef DOTPROD
enum { OUTPUTS = 4, TILE_POSITIONS = 5, TILE_VECTORS = 4, SATURATES = 0 };

typedef int32x4_t totals;

INLINE totals start_totals(const int32_t *offset) { return vld1q_s32(offset); }

INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
#ifdef __ARM_FEATURE_DOTPROD
    return vdotq_s32(total, a, w);
#else
    /* Before Clang 16, the intrinsic needs the whole file to be built for these instructions. */
    __asm__(".arch armv8.2-a+dotprod\n\tsdot %0.4s, %1.16b, %2.16b" : "+w"(total) : "w"(a), "w"(w));
    return total;
#endif
}

INLINE int32x4_t finished(totals total) { return total; }
#else
enum { OUTPUTS = 4, TILE_POSITIONS = 5, TILE_VECTORS = 2, SATURATES = 0 };

/* Each output has two lanes, for its first two products and its last two. */
typedef struct {
    int32x4_t low, high;
} totals;

INLINE totals start_totals(const int32_t *offset) {
    const int32x4_t all = vld1q_s32(offset), none = vdupq_n_s32(0);
    return (totals){vzip1q_s32(all, none), vzip2q_s32(all, none)};
}

INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
    return (totals){vpadalq_s16(total.low, vmull_s8(vget_low_s8(a), vget_low_s8(w))),
                    vpadalq_s16(total.high, vmull_high_s8(a, w))};
}

INLINE int32x4_t finished(totals total) { return vpaddq_s32(total.low, total.high); }
#endif

INLINE void requantize(totals total, const float *scale, int zero_point, int live, uint8_t *out) {
    const int32x4_t whole = vcvtnq_s32_f32(vcvtq_f32_s32(finished(total)) * vld1q_f32(scale));
    const int16x4_t words = vqadd_s16(vqmovn_s32(whole), vdup_n_s16((int16_t)zero_point));
    const uint32_t bytes =
        vget_lane_u32(vreinterpret_u32_u8(vqmovun_s16(vcombine_s16(words, words))), 0);
    if (live == OUTPUTS) memcpy(out, &bytes, OUTPUTS);
    else for (int k = 0; k < live; k++) out[k] = (uint8_t)(bytes >> 8 * k);
}

/* int8 primitives in scalar C, with Arm's 32-bit DSP instructions where there are any. The comments
   here define the primitives for every instruction set. */
#ifdef __ARM_FEATURE_SIMD32
#include <arm_acle.h>
#endif

enum {
    OUTPUTS = 1, /* to a vector */
    TILE_POSITIONS = 2,
    TILE_VECTORS = 2, /* at most 4 */
    SATURATES = 0, /* whether add_products has a quicker way that only narrow weights allow */
};
typedef int32_t totals;

INLINE totals start_totals(const int32_t *offset) { return *offset; }

#ifdef __ARM_FEATURE_SIMD32
/* Bytes 0 and 2, and bytes 1 and 3, as pairs of 16-bit numbers. */
typedef struct {
    int32_t even, odd;
} weights, activations;

INLINE weights load_weights(const int8_t *codes) {
    int32_t four, odd;
    memcpy(&four, codes, 4);
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(odd) : "r"(four));
    return (weights){__sxtb16(four), odd};
}

INLINE activations load_activations(const uint8_t *patch) {
    uint32_t four, odd;
    memcpy(&four, patch, 4);
    __asm__("uxtb16 %0, %1, ror #8" : "=r"(odd) : "r"(four));
    return (activations){(int32_t)__uxtb16(four), (int32_t)odd};
}

INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
    return __smlad(a.odd, w.odd, __smlad(a.even, w.even, total));
}
#else
typedef const int8_t *weights;
typedef const uint8_t *activations;

/* Four weights for each output of a vector. */
INLINE weights load_weights(const int8_t *codes) { return codes; }

/* Four bytes of a patch. */
INLINE activations load_activations(const uint8_t *patch) { return patch; }

/* Adds each output's four products, exactly. */
INLINE totals add_products(totals total, activations a, weights w, int narrow) {
    (void)narrow;
    return total + a[0] * w[0] + a[1] * w[1] + a[2] * w[2] + a[3] * w[3];
}
#endif

/* Stores the first `live` outputs as bytes: scaled in float, rounded half to even, and limited. */
INLINE void requantize(totals total, const float *scale, int zero_point, int live, uint8_t *out) {
    (void)live;
    const float x = (float)total * *scale;
    const float rounded = (x < -256 ? -256 : x > 256 ? 256 : x) + 0x1.8p23f;
    int32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    const int32_t value = bits - 0x4b400000 + zero_point;
    *out = (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
}

/* Samples as the bytes of an image. */

/* x - x makes an infinity NaN. That becomes 0, because `larger` gives its second argument then. */
INLINE floats levels(floats x, float low, float gain) {
    return smaller(larger(muladd(x - low, splat(gain), x - x), ZERO), splat(255)) + 0.5f;
}

/* Takes every `step`th sample, `count` times, where `count` is at least LANES. */
static void quantize(const float *samples, ptrdiff_t step, ptrdiff_t count, float low, float gain,
                     uint8_t *out) {
    for (ptrdiff_t next = 0; next < count; next += LANES) {
        const ptrdiff_t i = next + LANES <= count ? next : count - LANES; /* the last overlaps */
        floats x = ZERO;
        if (step == 1) x = load(samples + i, LANES, x);
        else for (int lane = 0; lane < LANES; lane++) x[lane] = samples[(i + lane) * step];
        store_bytes(out + i, levels(x, low, gain));
    }
}

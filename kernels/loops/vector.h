/* Helpers built on an instruction set's primitives. */

/* Runs the body over `length` samples with `i`, the offset, and `live`, the number of lanes in
   use. `live` is a constant for whole vectors, so only the last one pays for masking. */
#define EACH_VECTOR(length, ...) EACH_VECTOR_FROM(0, length, __VA_ARGS__)
#define EACH_VECTOR_FROM(start, length, ...)                  \
    do {                                                      \
        ptrdiff_t i = (start);                                \
        for (; i + LANES <= (start) + (length); i += LANES) { \
            const int live = LANES;                           \
            __VA_ARGS__                                       \
        }                                                     \
        if (i < (start) + (length)) {                         \
            const int live = (length) & (LANES - 1);          \
            __VA_ARGS__                                       \
        }                                                     \
    } while (0)

/* Runs what follows over `length` samples in stretches, each with its `start` and `size`. A float32
   sum over one stretch does not drift, however long the whole is. */
enum { STRETCH = 1008 };
#define EACH_STRETCH(length) \
    for (ptrdiff_t start = 0, size; (size = least_of((length) - start, STRETCH)) > 0; start += size)

INLINE ptrdiff_t least_of(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }

#define ZERO splat(0)

/* How many floats ahead of the work memory is asked for: about two windows. */
enum { AHEAD = 1536 };

/* Asks for `count` floats, `offset` past `base`, which may lie beyond the array. The passes over
   a window touch memory in bursts that the hardware's own prefetcher does not keep up with. The
   lines go to L2: taking them to L1 measures twice as slow. */
INLINE void prefetch(const void *base, ptrdiff_t offset, int count) {
    for (int k = 0; k < count; k += 16)
        __builtin_prefetch((const void *)((uintptr_t)base + (offset + k) * sizeof(float)), 0, 2);
}

INLINE floats absolute(floats x) { return (floats)((VECTOR(int32_t, LANES))x & 0x7fffffff); }

/* The samples less `value`, and zero in the lanes that are not live. */
INLINE floats load_less(const float *from, int live, float value) {
    return load(from, live, splat(value)) - value;
}

INLINE floats dot(quad axis, floats x, floats y, floats z) {
    return muladd(splat(axis[0]), x, muladd(splat(axis[1]), y, axis[2] * z));
}

INLINE floats magnitude_of(const floats x[3]) {
    return root(muladd(x[0], x[0], muladd(x[1], x[1], x[2] * x[2])));
}

INLINE float sum(floats x) {
    const quad q = fold_sum(x);
    return (q[0] + q[2]) + (q[1] + q[3]);
}

/* Several reductions at once cost little more than one. */
INLINE quad sums(floats a, floats b, floats c, floats d) {
    quad q[4] = {fold_sum(a), fold_sum(b), fold_sum(c), fold_sum(d)};
    quad_transpose(q);
    return (q[0] + q[1]) + (q[2] + q[3]);
}

/* Four sums over stretches, with what rounding took from them (Kahan's summation). */
typedef struct {
    quad sum, lost;
} RunningSums;

INLINE void accumulate(RunningSums *running, floats a, floats b, floats c, floats d) {
    const quad part = sums(a, b, c, d) + running->lost, after = running->sum + part;
    running->lost = part - (after - running->sum);
    running->sum = after;
}

INLINE quad_ints int_sums(const ints x[3]) {
    quad q[4] = {(quad)fold_ints(x[0]), (quad)fold_ints(x[1]), (quad)fold_ints(x[2])};
    quad_transpose(q);
    return (quad_ints)q[0] + (quad_ints)q[1] + (quad_ints)q[2] + (quad_ints)q[3];
}

INLINE quad minima(const floats x[3]) {
    quad q[4] = {fold_min(x[0]), fold_min(x[1]), fold_min(x[2])};
    quad_transpose(q);
    return quad_min(quad_min(q[0], q[1]), quad_min(q[2], q[3]));
}

INLINE quad maxima(const floats x[3]) {
    quad q[4] = {fold_max(x[0]), fold_max(x[1]), fold_max(x[2])};
    quad_transpose(q);
    return quad_max(quad_max(q[0], q[1]), quad_max(q[2], q[3]));
}

INLINE void fill_with_nan(float *out, ptrdiff_t size) {
    for (ptrdiff_t i = 0; i < size; i++) out[i] = NAN;
}

/* The orientation-independent transformation of one window. docs/kernels.md defines it. */

/* A mean or a horizontal spread below this share of the signal is rounding, not motion. */
#define NEGLIGIBLE 1e-5f
/* A skewness below this is rounding too, and cannot choose the sign of h. */
#define SYMMETRIC 1e-4f

/* Windows are taken this many at a time, a step for all of them before the next step. One window's
   square roots and reductions each wait for the last, and the others' work fills those waits. */
enum { INTERLEAVED = 4 };

typedef struct {
    const float *x, *y, *z;
    ptrdiff_t length;
    const float *upcoming; /* the input, which each pass prefetches a part of */
} Triple;

INLINE float squared_length(quad a) { return a[0] * a[0] + a[1] * a[1] + a[2] * a[2]; }

/* The three means, then the mean squared magnitude. */
INLINE quad mean_and_power(Triple a) {
    const quad first = {a.x[0], a.y[0], a.z[0], 0};
    RunningSums running = {0};
    EACH_STRETCH(a.length) {
        floats sx = ZERO, sy = ZERO, sz = ZERO, squares = ZERO;
        EACH_VECTOR_FROM(start, size,
            const floats x = load_less(a.x + i, live, first[0]);
            const floats y = load_less(a.y + i, live, first[1]);
            const floats z = load_less(a.z + i, live, first[2]);
            prefetch(a.upcoming, AHEAD + 3 * i, 3 * LANES);
            sx += x, sy += y, sz += z;
            squares += muladd(x, x, muladd(y, y, z * z));
        );
        accumulate(&running, sx, sy, sz, squares);
    }
    const quad offset = running.sum * (1.0f / a.length);
    quad mean = first + offset;
    mean[3] += squared_length(mean) - squared_length(offset);
    return mean;
}

INLINE quad vertical_of(quad mean) {
    const float gravity = squared_length(mean);
    return gravity > NEGLIGIBLE * NEGLIGIBLE * mean[3] ? mean / sqrtf(gravity) : (quad){0, 0, 1, 0};
}

/* Two unit vectors with e1 x e2 = v: the x and y axes, carried along by the shortest rotation
   that takes the nearer of +z and -z to v. */
INLINE void horizontal_plane(quad v, quad *e1, quad *e2) {
    const float sign = v[2] < 0 ? -1 : 1, a = -1 / (sign + v[2]), b = v[0] * v[1] * a;
    *e1 = (quad){1 + sign * v[0] * v[0] * a, sign * b, -sign * v[0], 0};
    *e2 = (quad){b, sign + v[1] * v[1] * a, -v[1], 0};
}

/* The first excursion along h that is over half a standard deviation. */
static float first_excursion(Triple a, quad mean, quad h, float deviation) {
    for (ptrdiff_t i = 0; i < a.length; i++) {
        const float along =
            h[0] * (a.x[i] - mean[0]) + h[1] * (a.y[i] - mean[1]) + h[2] * (a.z[i] - mean[2]);
        if (fabsf(along) > deviation / 2) return along;
    }
    return 0;
}

/* The second and third moments in the plane of (e1, e2). Those along any direction follow from
   them, which saves a pass. */
INLINE void horizontal_moments(Triple a, quad mean, quad e1, quad e2, quad *second, quad *third) {
    RunningSums squares = {0}, cubes = {0};
    EACH_STRETCH(a.length) {
        floats pp = ZERO, pq = ZERO, qq = ZERO, ppp = ZERO, ppq = ZERO, pqq = ZERO, qqq = ZERO;
        EACH_VECTOR_FROM(start, size,
            const floats x = load_less(a.x + i, live, mean[0]);
            const floats y = load_less(a.y + i, live, mean[1]);
            const floats z = load_less(a.z + i, live, mean[2]);
            const floats p = dot(e1, x, y, z), q = dot(e2, x, y, z), p2 = p * p, q2 = q * q;
            prefetch(a.upcoming, AHEAD + 3 * (a.length + i), 3 * LANES);
            pp += p2, qq += q2, pq = muladd(p, q, pq);
            ppp = muladd(p2, p, ppp), ppq = muladd(p2, q, ppq);
            pqq = muladd(q2, p, pqq), qqq = muladd(q2, q, qqq);
        );
        accumulate(&squares, pp, pq, qq, ZERO);
        accumulate(&cubes, ppp, ppq, pqq, qqq);
    }
    *second = squares.sum * (1.0f / a.length), *third = cubes.sum * (1.0f / a.length);
}

/* Turns (e1, e2) about the vertical, to become (h, l). */
INLINE void face_forward(Triple a, quad mean, quad second, quad third, quad *e1, quad *e2) {
    /* The leading eigenvector (c, s), from whichever of its two forms does not cancel. */
    const double half = (second[0] - second[2]) / 2, cross = second[1];
    const double radius = sqrt(half * half + cross * cross);
    const float variance = (second[0] + second[2]) / 2 + (float)radius;
    if (!(variance > NEGLIGIBLE * NEGLIGIBLE * mean[3])) return;
    const double major = radius > 0 ? radius + fabs(half) : 1;
    const double norm = 1 / sqrt(major * major + cross * cross);
    const float c = (half >= 0 ? major : cross) * norm, s = (half >= 0 ? cross : major) * norm;

    const quad h = c * *e1 + s * *e2, l = c * *e2 - s * *e1;
    const float deviation = sqrtf(variance);
    float lean = c * c * (c * third[0] + 3 * s * third[1]) +
                 s * s * (3 * c * third[2] + s * third[3]);
    if (fabsf(lean) <= SYMMETRIC * variance * deviation)
        lean = first_excursion(a, mean, h, deviation);
    *e1 = h * copysignf(1, lean);
    *e2 = l * copysignf(1, lean);
}

INLINE void rotate(const float *window, ptrdiff_t stride, ptrdiff_t channels, ptrdiff_t length,
                   quad v, quad h, quad l, float power, float *out) {
    floats total = ZERO; /* not finite if any sample is not */
    for (ptrdiff_t c = 0; c < channels; c += 3) {
        const float *from = window + c * stride;
        float *to = out + c * length;
        EACH_VECTOR(length,
            const floats x = load(from + i, live, ZERO);
            const floats y = load(from + stride + i, live, ZERO);
            const floats z = load(from + 2 * stride + i, live, ZERO);
            const floats vertical = dot(v, x, y, z);
            prefetch(to, AHEAD + 3 * i, 3 * LANES);
            total += vertical;
            store(to + i, live, vertical);
            store(to + length + i, live, dot(h, x, y, z));
            store(to + 2 * length + i, live, dot(l, x, y, z));
        );
    }
    if (!isfinite(sum(total) + power)) fill_with_nan(out, channels * length);
}

/* Up to INTERLEAVED windows that are `step` apart, with their channels `stride` apart. `out` is
   (count, channels, length), and as many floats of `upcoming` are prefetched. */
INLINE void orient_group(const float *windows, ptrdiff_t count, ptrdiff_t step, ptrdiff_t stride,
                         ptrdiff_t channels, ptrdiff_t length, const float *upcoming, float *out) {
    Triple acc[INTERLEAVED];
    quad mean[INTERLEAVED], v[INTERLEAVED], h[INTERLEAVED], l[INTERLEAVED], second[INTERLEAVED],
        third[INTERLEAVED];
    for (int w = 0; w < count; w++) {
        const float *x = windows + w * step;
        acc[w] = (Triple){x, x + stride, x + 2 * stride, length, upcoming + w * channels * length};
        mean[w] = mean_and_power(acc[w]);
    }
    for (int w = 0; w < count; w++) horizontal_plane(v[w] = vertical_of(mean[w]), h + w, l + w);
    for (int w = 0; w < count; w++)
        horizontal_moments(acc[w], mean[w], h[w], l[w], second + w, third + w);
    for (int w = 0; w < count; w++)
        face_forward(acc[w], mean[w], second[w], third[w], h + w, l + w);
    for (int w = 0; w < count; w++)
        rotate(acc[w].x, stride, channels, length, v[w], h[w], l[w], mean[w][3],
               out + w * channels * length);
}

INLINE void orient(const float *window, ptrdiff_t stride, ptrdiff_t channels, ptrdiff_t length,
                   const float *upcoming, float *out) {
    orient_group(window, 1, 0, stride, channels, length, upcoming, out);
}

INLINE void orient_batch(const float *windows, ptrdiff_t step, ptrdiff_t count, ptrdiff_t stride,
                         ptrdiff_t channels, ptrdiff_t length, const float *upcoming, float *out) {
    for (ptrdiff_t w = 0; w < count; w += INTERLEAVED)
        orient_group(windows + w * step, least_of(count - w, INTERLEAVED), step, stride, channels,
                     length, upcoming + w * channels * length, out + w * channels * length);
}

/* Each sensor's component along the vertical, and the length of what remains. */
static void split(const float *window, ptrdiff_t channels, ptrdiff_t length, float *out) {
    const Triple acc = {window, window + length, window + 2 * length, length, window};
    const quad mean = mean_and_power(acc);
    const quad v = vertical_of(mean);
    floats total = ZERO;
    for (ptrdiff_t sensor = 0; sensor < channels / 3; sensor++) {
        const float *from = window + 3 * sensor * length;
        float *to = out + 2 * sensor * length;
        EACH_VECTOR(length,
            floats x[3];
            for (int c = 0; c < 3; c++) x[c] = load(from + c * length + i, live, ZERO);
            const floats vertical = dot(v, x[0], x[1], x[2]);
            for (int c = 0; c < 3; c++) x[c] = muladd(splat(-v[c]), vertical, x[c]);
            if (sensor) prefetch(from, AHEAD + 3 * i, 3 * LANES);
            prefetch(to, AHEAD + 2 * i, 2 * LANES);
            total += vertical;
            store(to + i, live, vertical);
            store(to + length + i, live, magnitude_of(x));
        );
    }
    if (!isfinite(sum(total) + mean[3])) fill_with_nan(out, channels / 3 * 2 * length);
}

/* From a raw window to the network's input. pipeline/gravity_free.py is the reference for the
   frame without gravity. */

#define GRAVITY 9.80665f

/* Rotates a symmetric matrix so that one pair of entries becomes zero, and its axes with it. */
static void jacobi_rotation(float m[3][3], float axes[3][3], int p, int q) {
    if (m[p][q] == 0) return;
    const int r = 3 - p - q;
    const float ratio = (m[q][q] - m[p][p]) / (2 * m[p][q]);
    const float t = copysignf(1, ratio) / (fabsf(ratio) + sqrtf(ratio * ratio + 1));
    const float c = 1 / sqrtf(t * t + 1), s = t * c, rp = m[r][p], rq = m[r][q];
    m[p][p] -= t * m[p][q], m[q][q] += t * m[p][q];
    m[p][q] = m[q][p] = 0;
    m[r][p] = m[p][r] = c * rp - s * rq;
    m[r][q] = m[q][r] = s * rp + c * rq;
    for (int k = 0; k < 3; k++) {
        const float along_p = axes[p][k], along_q = axes[q][k];
        axes[p][k] = c * along_p - s * along_q;
        axes[q][k] = s * along_p + c * along_q;
    }
}

/* The direction of most variance of three centred channels. */
static quad main_axis(const float *acc, ptrdiff_t length) {
    floats xx = ZERO, yy = ZERO, zz = ZERO, xy = ZERO, xz = ZERO, yz = ZERO;
    EACH_VECTOR(length,
        const floats x = load(acc + i, live, ZERO), y = load(acc + length + i, live, ZERO);
        const floats z = load(acc + 2 * length + i, live, ZERO);
        xx = muladd(x, x, xx), yy = muladd(y, y, yy), zz = muladd(z, z, zz);
        xy = muladd(x, y, xy), xz = muladd(x, z, xz), yz = muladd(y, z, yz);
    );
    const quad own = sums(xx, yy, zz, ZERO), mixed = sums(xy, xz, yz, ZERO);
    float m[3][3] = {
        {own[0], mixed[0], mixed[1]}, {mixed[0], own[1], mixed[2]}, {mixed[1], mixed[2], own[2]}};
    float axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const float settled = 1e-8f * (own[0] + own[1] + own[2]);
    for (int sweep = 0; sweep < 8; sweep++) {
        if (!(fabsf(m[0][1]) + fabsf(m[0][2]) + fabsf(m[1][2]) > settled)) break;
        jacobi_rotation(m, axes, 0, 1);
        jacobi_rotation(m, axes, 0, 2);
        jacobi_rotation(m, axes, 1, 2);
    }
    int most = 2;
    for (int k = 1; k >= 0; k--) most = m[k][k] > m[most][most] ? k : most;
    return (quad){axes[most][0], axes[most][1], axes[most][2], 0};
}

/* Gives acceleration that lacks gravity a stand-in for it, and says whether it had its own. */
static int restore_gravity(float *acc, ptrdiff_t length) {
    floats total[3] = {ZERO, ZERO, ZERO}, lean = ZERO;
    EACH_VECTOR(length,
        for (int c = 0; c < 3; c++) total[c] += load(acc + c * length + i, live, ZERO);
    );
    const quad mean = sums(total[0], total[1], total[2], ZERO) / (float)length;
    if (squared_length(mean) > GRAVITY * GRAVITY / 4) return 1;

    for (int c = 0; c < 3; c++) rescale(acc + c * length, length, mean[c], 1, acc + c * length);
    const quad axis = main_axis(acc, length);
    EACH_VECTOR(length,
        const floats x = load(acc + i, live, ZERO), y = load(acc + length + i, live, ZERO);
        const floats along = dot(axis, x, y, load(acc + 2 * length + i, live, ZERO));
        lean = muladd(along * along, along, lean);
    );
    const quad up = axis * copysignf(GRAVITY, sum(lean));
    for (int c = 0; c < 3; c++) rescale(acc + c * length, length, -up[c], 1, acc + c * length);
    return 0;
}

/* Orients and centres `window`, which it may change. Returns whether that had gravity. */
static int prepare(float *window, ptrdiff_t length, int gravity_free, float *out) {
    const int has_gravity = !gravity_free || restore_gravity(window, length);
    orient(window, length, CHANNELS, length, window, out);
    for (int c = 0; c < 3; c++) center(out + c * length, length, out + c * length);
    return has_gravity;
}

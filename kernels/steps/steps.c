#include "steps.h"

#include "common.h"

enum { RATE = STEP_RATE, LAGS = STEP_LAGS, HISTORY = STEP_HISTORY, NEWEST = HISTORY - RATE };
enum { PADDED = 32 }; /* a block, in whole vectors */
enum { UNIT = 1 << 20, SHORTEST = 12, LONGEST = 74, BEHIND = 50, NOW = HISTORY - 1 - BEHIND };
#define GRAVITY 9.80665f
#define GRAVITY_KEPT 0.95f
#define SMOOTH_KEPT 0.45f
#define MEMORY 0.984f
#define BLOCK_MEMORY 0.66815537f /* MEMORY to the power of RATE */
#define FILTER_DELAY 1.3
#define SOFT 2.0f
#define NOISE 1e-4f
#define PEAK 0.1f
#define NEAR 0.14f
#define STAY 3.0f
#define LOCK 0.5f
#define WEAKEST 0.12f
#define SHARE 0.45f
#define TURN 6.2831853f

/* The compiler vectorises the loops over lags and samples. Where it can choose among versions at
   run time, they get the widest vectors; all versions round alike. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDE
#endif

static const float WEIGHTS[] = {9.58f,  -1.53f, -1.72f, -1.15f, 5.45f, 0.42f, -1.73f,
                                -3.97f, 0.48f,  -8.29f, 1.96f,  -5.5f, 1.95f, -2.81f};

void fasthar_steps_begin(StepCounter *counter, double rate) {
    memset(counter, 0, sizeof *counter);
    counter->width = (int32_t)(UNIT * RATE / rate + 0.5);
    counter->seconds = UNIT / (counter->width * rate);
    counter->offset = counter->seconds / 2 - 0.5 / rate;
    counter->axis[0] = 0.6f, counter->axis[1] = 0.48f, counter->axis[2] = 0.64f;
}

INLINE quad load_quad(const float *from) {
    quad x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE quad triple(const float *x) { return (quad){x[0], x[1], x[2], 0}; }
INLINE float total(quad x) { return (x[0] + x[1]) + (x[2] + x[3]); }

/* Without gravity, the direction of most motion stands in for it, by the power method. */
static quad main_axis(StepCounter *counter, float motion[4][PADDED], int count) {
    quad spread[3], axis = triple(counter->axis);
    for (int c = 0; c < 3; c++) {
        spread[c] = BLOCK_MEMORY * triple(counter->spread[c]);
        for (int i = 0; i < count; i++)
            spread[c] += motion[c][i] * (quad){motion[0][i], motion[1][i], motion[2][i], 0};
        memcpy(counter->spread[c], spread + c, sizeof counter->spread[c]);
    }
    for (int k = 0; k < 3; k++) {
        axis = spread[0] * axis[0] + spread[1] * axis[1] + spread[2] * axis[2] + NOISE * axis;
        axis /= sqrtf(total(axis * axis));
    }
    memcpy(counter->axis, &axis, sizeof counter->axis);
    return axis;
}

/* Splits motion across `up` and along it, and compresses it. */
WIDE static void split(float motion[4][PADDED], float up[3][PADDED]) {
    for (int i = 0; i < PADDED; i++) {
        const float size =
            sqrtf(up[0][i] * up[0][i] + up[1][i] * up[1][i] + up[2][i] * up[2][i] + 1e-9f);
        const float x = motion[0][i], y = motion[1][i], z = motion[2][i], unit = 1 / size;
        const float vertical = (x * up[0][i] + y * up[1][i] + z * up[2][i]) * unit;
        const float gain = 1 / sqrtf(1 + sqrtf(x * x + y * y + z * z) / SOFT);
        motion[0][i] = gain * (x - vertical * unit * up[0][i]);
        motion[1][i] = gain * (y - vertical * unit * up[1][i]);
        motion[2][i] = gain * (z - vertical * unit * up[2][i]);
        motion[3][i] = gain * vertical;
    }
}

/* Adds the waiting samples' motion to the history, and zeros to make a block of it. */
static void filter(StepCounter *counter) {
    const int count = counter->waiting;
    float motion[4][PADDED] = {{0}}, up[3][PADDED] = {{0}};
    quad gravity = triple(counter->samples ? counter->gravity : counter->block[0]);
    for (int i = 0; i < count; i++) {
        const quad acc = triple(counter->block[i]);
        gravity = GRAVITY_KEPT * gravity + (1 - GRAVITY_KEPT) * acc;
        for (int c = 0; c < 3; c++) up[c][i] = gravity[c], motion[c][i] = (acc - gravity)[c];
    }
    memcpy(counter->gravity, &gravity, sizeof counter->gravity);
    if (count && !(total(gravity * gravity) > GRAVITY * GRAVITY / 4)) {
        const quad axis = main_axis(counter, motion, count);
        for (int c = 0; c < 3; c++)
            for (int i = 0; i < count; i++) up[c][i] = axis[c];
    }
    split(motion, up);

    for (int c = 0; c < 4; c++) {
        memmove(counter->motion[c], counter->motion[c] + RATE, NEWEST * sizeof(float));
        memset(counter->motion[c] + NEWEST, 0, RATE * sizeof(float));
    }
    quad once = load_quad(counter->smooth[0]), twice = load_quad(counter->smooth[1]);
    for (int i = 0; i < count; i++) {
        /* The constant keeps a resting sensor's values from fading into slow denormal numbers. */
        const quad fresh = (quad){motion[0][i], motion[1][i], motion[2][i], motion[3][i]} + 1e-12f;
        once = SMOOTH_KEPT * once + (1 - SMOOTH_KEPT) * fresh;
        twice = SMOOTH_KEPT * twice + (1 - SMOOTH_KEPT) * once;
        for (int c = 0; c < 4; c++) counter->motion[c][NEWEST + i] = twice[c];
    }
    memcpy(counter->smooth[0], &once, sizeof once);
    memcpy(counter->smooth[1], &twice, sizeof twice);
    counter->samples += RATE;
    counter->waiting = 0;
}

/* The autocorrelations across the vertical and along it, the longest lag first. */
WIDE static void correlate(StepCounter *counter, float correlations[2][LAGS]) {
    for (int part = 0; part < 2; part++) {
        float products[LAGS], squares[RATE] = {0}, *energy = counter->energy[part];
        for (int j = 0; j < LAGS; j++) products[j] = BLOCK_MEMORY * counter->products[part][j];
        for (int c = 3 * part; c < 3 + part; c++) {
            const float *newest = counter->motion[c] + NEWEST;
            float fading = 1 - MEMORY;
            for (int i = RATE - 1; i >= 0; i--, fading *= MEMORY) {
                for (int j = 0; j < LAGS; j++)
                    products[j] += fading * newest[i] * newest[i - (LAGS - 1) + j];
                __asm__(""); /* or GCC merges two passes, and keeps the products in memory */
            }
            for (int i = 0; i < RATE; i++) squares[i] += newest[i] * newest[i];
        }
        memcpy(counter->products[part], products, sizeof products);
        memmove(energy, energy + RATE, (LAGS - RATE) * sizeof(float));
        float now = energy[LAGS - RATE - 1];
        for (int i = 0; i < RATE; i++)
            energy[LAGS - RATE + i] = now = MEMORY * now + (1 - MEMORY) * squares[i];
        for (int j = 0; j < LAGS; j++)
            correlations[part][j] = products[j] / sqrtf((now + NOISE) * (energy[j] + NOISE));
    }
}

INLINE float at(const float *values, float lag) {
    const float place = LAGS - 1 - lag;
    const int whole = (int)place;
    return values[whole] + (place - whole) * (values[whole + 1] - values[whole]);
}

/* Sets the stride, and how well it repeats; or zeros. */
static void choose(StepCounter *counter) {
    float r[2][LAGS], both[LAGS];
    correlate(counter, r);
    for (int j = 0; j < LAGS; j++) both[j] = (r[0][j] + r[1][j]) / 2;
    const float across = counter->energy[0][LAGS - 1] + NOISE,
                along = counter->energy[1][LAGS - 1] + NOISE;
    const float vigour = logf(across + along) / 2, last = counter->stride;
    float best = -INFINITY;
    counter->stride = counter->regularity = 0;
    for (int lag = SHORTEST; lag <= LONGEST; lag++) {
        const float before = both[LAGS - lag], here = both[LAGS - 1 - lag],
                    after = both[LAGS - 2 - lag];
        if (!((here > PEAK) & (here > before) & (here >= after))) continue;
        const float stride = lag + (after - before) / (2 * ((here - before) + (here - after)));
        const float slowness = logf(stride / RATE), *w = WEIGHTS + 8;
        float score = slowness * (w[0] + w[1] * vigour + w[2] * across / (across + along) +
                                  slowness * (w[3] + w[4] * slowness + w[5] * vigour));
        for (int k = 0; k < 8; k++) score += WEIGHTS[k] * at(r[k / 4], stride / (k % 4 + 1));
        if (fabsf(stride - last) < NEAR * last) score += STAY;
        if (score > best)
            best = score, counter->stride = stride, counter->regularity = at(both, stride);
    }
}

/* The phase, in steps, of the vertical motion around NOW. */
static float measured_phase(const float *vertical, float stride) {
    const int reach = stride < BEHIND ? (int)stride : BEHIND;
    const float turn_x = cosf(2 * TURN / stride), turn_y = sinf(2 * TURN / stride);
    float x = 1, y = 0, real = reach * vertical[NOW], imaginary = 0;
    for (int k = 1; k < reach; k++) {
        const float turned = x * turn_x - y * turn_y;
        y = x * turn_y + y * turn_x, x = turned;
        real += (reach - k) * x * (vertical[NOW + k] + vertical[NOW - k]);
        imaginary += (reach - k) * y * (vertical[NOW + k] - vertical[NOW - k]);
    }
    return -atan2f(imaginary, real) / TURN;
}

static float products_of(const StepCounter *counter, int first, int other, int count) {
    quad sums = {0};
    for (int c = 0; c < 4; c++) {
        const float *a = counter->motion[c] + first, *b = counter->motion[c] + other;
        int i = 0;
        for (; i + 4 <= count; i += 4) sums += load_quad(a + i) * load_quad(b + i);
        /* The last four once more, of which those that were counted are masked. */
        const quad_ints fresh = (quad_ints){4, 3, 2, 1} <= count - i;
        sums += (quad)((quad_ints)(load_quad(a + count - 4) * load_quad(b + count - 4)) & fresh);
    }
    return total(sums);
}

/* How like a stretch of motion is to that a stride before it, or to that a stride after. */
static float likeness(const StepCounter *counter, int first, int count, int stride, float own) {
    float best = 0;
    for (int other = first - stride; other <= first + stride && other + count <= HISTORY;
         other += 2 * stride) {
        const float energies = (own + NOISE) * (products_of(counter, other, other, count) + NOISE);
        const float found = products_of(counter, first, other, count) / sqrtf(energies);
        best = found > best ? found : best;
    }
    return best;
}

INLINE float fraction(float x) { return x - floorf(x); }
INLINE float most(float a, float b) { return a > b ? a : b; }

/* Works through one block, and gives its steps that lie before the sample `until`. */
static void block(StepCounter *counter, int64_t until, OnStep on_step, void *context) {
    const float before = counter->stride, regularity_before = counter->regularity;
    filter(counter);
    choose(counter);
    const float stride = counter->stride ? counter->stride : before;
    if (!stride) return;

    const float advance = RATE / stride + RATE / (before ? before : stride);
    const float measured = measured_phase(counter->motion[3], stride);
    const float start = before ? counter->phase : fraction(measured - advance);
    const float end = start + advance + LOCK * (fraction(measured - start - advance + 0.5f) - 0.5f);
    counter->phase = fraction(end);

    const float recent = counter->energy[0][LAGS - 1] + counter->energy[1][LAGS - 1];
    const float least = most(WEAKEST * WEAKEST, SHARE * SHARE * recent);
    const float regularity = most(counter->regularity, regularity_before);
    for (int step = 1; step <= end; step++) {
        const float place = NOW - RATE * (end - step) / (end - start);
        const int first = (int)(place - stride / 4) + 1,
                  count = (int)(place + stride / 4) + 1 - first;
        const float own = products_of(counter, first, first, count);
        const double sample = (double)(counter->samples - HISTORY) + place;
        if (!(own / count > least && sample < until)) continue;
        const float alike = likeness(counter, first, count, (int)(stride + 0.5f), own);
        const double seconds = (sample - FILTER_DELAY) * counter->seconds + counter->offset;
        on_step(seconds > 0 ? seconds : 0, alike < regularity ? alike : regularity, context);
    }
}

void fasthar_steps_push(StepCounter *counter, const float *acc, ptrdiff_t count, ptrdiff_t row_step,
                        ptrdiff_t axis_step, OnStep on_step, void *context) {
    quad sum = triple(counter->sum);
    int32_t filled = counter->filled;
    for (ptrdiff_t i = 0; i < count; i++, acc += row_step) {
        const quad row = (quad){acc[0], acc[axis_step], acc[2 * axis_step], 0} * (1.0f / UNIT);
        int32_t left = counter->width;
        while (filled + left >= UNIT) {
            sum += (float)(UNIT - filled) * row;
            memcpy(counter->block[counter->waiting++], &sum, sizeof counter->block[0]);
            left -= UNIT - filled, filled = 0, sum = (quad){0, 0, 0, 0};
            if (counter->waiting == RATE) block(counter, INT64_MAX, on_step, context);
        }
        sum += (float)left * row;
        filled += left;
    }
    memcpy(counter->sum, &sum, sizeof counter->sum);
    counter->filled = filled;
}

void fasthar_steps_close(StepCounter *counter, OnStep on_step, void *context) {
    const int64_t end = counter->samples + counter->waiting;
    for (int k = 0; counter->samples && k < 3; k++) block(counter, end, on_step, context);
}

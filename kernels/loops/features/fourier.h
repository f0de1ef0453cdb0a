/* Fourier transforms of the rows in the lanes: in place, by decimation in frequency. */

typedef struct {
    floats re, im;
} Complex;

INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex times_i(Complex a) { return (Complex){-a.im, a.re}; }

INLINE Complex scaled_plus(float gain, Complex a, Complex b) {
    return (Complex){muladd(splat(gain), a.re, b.re), muladd(splat(gain), a.im, b.im)};
}

/* a exp(-2 pi i k / length). */
INLINE Complex rotated(Complex a, const float *roots, ptrdiff_t k) {
    const floats c = splat(roots[2 * k]), s = splat(roots[2 * k + 1]);
    return (Complex){muladd(a.re, c, -(a.im * s)), muladd(a.re, s, a.im * c)};
}

/* The transform of `radix` points that are `apart`, with its kth result rotated by k * `turn`.
   `step` leads from one of the radix's own roots to the next, and `spare` holds `radix` points. */
INLINE void butterfly(int radix, Complex *z, ptrdiff_t apart, const float *roots, ptrdiff_t step,
                      ptrdiff_t turn, Complex *spare) {
#define PUT(k, value) z[(k) * apart] = turn ? rotated(value, roots, (k) * turn) : (value)
    const Complex first = z[0];
    if (radix == 2) {
        z[0] = plus(first, z[apart]);
        PUT(1, minus(first, z[apart]));
    } else if (radix == 4) {
        const Complex even = plus(first, z[2 * apart]), odd = plus(z[apart], z[3 * apart]);
        const Complex a = minus(first, z[2 * apart]), b = times_i(minus(z[apart], z[3 * apart]));
        z[0] = plus(even, odd);
        PUT(1, minus(a, b));
        PUT(2, minus(even, odd));
        PUT(3, plus(a, b));
    } else { /* results k and radix - k share their products */
        Complex total = first;
        for (int j = 1; 2 * j < radix; j++) {
            spare[j] = plus(z[j * apart], z[(radix - j) * apart]);
            spare[radix - j] = minus(z[j * apart], z[(radix - j) * apart]);
            total = plus(total, spare[j]);
        }
        z[0] = total;
        for (int k = 1; 2 * k < radix; k++) {
            Complex a = first, b = {ZERO, ZERO};
            for (int j = 1, jk = k; 2 * j < radix; j++, jk += jk + k < radix ? k : k - radix) {
                a = scaled_plus(roots[2 * jk * step], spare[j], a);
                b = scaled_plus(roots[2 * jk * step + 1], spare[radix - j], b);
            }
            PUT(k, plus(a, times_i(b)));
            PUT(radix - k, minus(a, times_i(b)));
        }
    }
#undef PUT
}

/* Splits each transform of `size` points, among `total`, into `radix` smaller ones. */
INLINE void fft_stage(int radix, Complex *z, ptrdiff_t total, ptrdiff_t size, const Fft *fft,
                      Complex *spare) {
    const float *roots = fft->roots;
    const ptrdiff_t apart = size / radix, step = fft->length / radix, turn = fft->length / size;
    for (Complex *end = z + total; z < end; z += size) {
        butterfly(radix, z, apart, roots, step, 0, spare);
        for (ptrdiff_t j = 1; j < apart; j++)
            butterfly(radix, z + j, apart, roots, step, j * turn, spare);
    }
}

/* Of a real signal's first parts, the later mirror the earlier, and are left unfinished. */
static void fft_stages(Complex *z, ptrdiff_t size, int is_real, const int32_t *radix,
                       const Fft *fft, Complex *spare) {
    enum { CACHED = 16384 / sizeof(Complex) };
    for (ptrdiff_t total = size; size > 1; radix++, is_real = 0) {
        Complex few[5];
        switch (*radix) {
        case 2: fft_stage(2, z, total, size, fft, few); break;
        case 3: fft_stage(3, z, total, size, fft, few); break;
        case 4: fft_stage(4, z, total, size, fft, few); break;
        case 5: fft_stage(5, z, total, size, fft, few); break;
        default: fft_stage(*radix, z, total, size, fft, spare);
        }
        size /= *radix;
        if (is_real) total = (*radix + 1) / 2 * size;
        if (total > CACHED) { /* each part is finished while it is in L1 */
            for (ptrdiff_t i = 0; i < total; i += size)
                fft_stages(z + i, size, 0, radix + 1, fft, spare);
            return;
        }
    }
}

INLINE floats bin_value(Complex a, int as_power) {
    return as_power ? muladd(a.re, a.re, a.im * a.im) : a.re;
}

/* Bins 0 to length / 2 of the real signal `x`, as their power or else as their real parts.
   `room` holds four times its length, and may be `x`. */
static void real_fft(const floats *x, floats *room, const Fft *fft, int as_power, floats *out) {
    const ptrdiff_t length = fft->length, half = length / 2;
    Complex *z = (Complex *)room;
    if (length % 2)
        for (ptrdiff_t i = length - 1; i >= 0; i--) z[i] = (Complex){x[i], ZERO};
    else if (x != room)
        memcpy(room, x, length * sizeof *x);
    /* An even length is taken as half as many complex points. */
    fft_stages(z, length % 2 ? length : half, length % 2, fft->radices, fft, z + length);
    if (length % 2) {
        for (ptrdiff_t k = 0; k <= half; k++)
            out[k] = bin_value(z[fft->places[k]], as_power);
        return;
    }
    for (ptrdiff_t k = 0; 2 * k <= half; k++) {
        const Complex a = z[fft->places[k]], b = z[fft->places[k ? half - k : 0]];
        const Complex even = {(a.re + b.re) * 0.5f, (a.im - b.im) * 0.5f};
        const Complex odd =
            rotated((Complex){(a.im + b.im) * 0.5f, (b.re - a.re) * 0.5f}, fft->roots, k);
        out[k] = bin_value(plus(even, odd), as_power);
        out[half - k] = bin_value(minus(even, odd), as_power);
    }
}

/* (count, length) to their power in (count, length / 2 + 1). `scratch` holds 5 * length + 1
   vectors. */
static void power_spectra(const float *rows, ptrdiff_t count, const Fft *fft, void *scratch,
                          float *out) {
    const ptrdiff_t length = fft->length, bins = length / 2 + 1;
    floats *power = scratch, *x = power + bins;
    for (ptrdiff_t r = 0; r < count; r += LANES) {
        const int live = least_of(LANES, count - r);
        to_lanes(rows + r * length, length, live, length, x);
        real_fft(x, x, fft, 1, power);
        from_lanes(power, bins, live, out + r * bins, bins);
    }
}

/* (count, each, length) to (count, lags): the rows' lagged products, summed over `each`. The
   transform is of an even size that leaves room for the lags, and `scratch` holds six times as
   many vectors. */
static void lagged_products(const float *rows, ptrdiff_t count, ptrdiff_t each, ptrdiff_t length,
                            ptrdiff_t lags, const Fft *fft, void *scratch, float *out) {
    const ptrdiff_t size = fft->length, bins = size / 2 + 1;
    floats *total = scratch, *power = total + bins, *x = power + bins;
    for (ptrdiff_t w = 0; w < count; w += LANES) {
        const int live = least_of(LANES, count - w);
        for (ptrdiff_t r = 0; r < each; r++) {
            to_lanes(rows + (w * each + r) * length, each * length, live, length, x);
            memset(x + length, 0, (size - length) * sizeof *x);
            real_fft(x, x, fft, 1, r ? power : total);
            for (ptrdiff_t k = 0; r && k < bins; k++) total[k] += power[k];
        }
        /* The power is real and even, so its transform is its inverse transform. */
        for (ptrdiff_t k = 0; k < bins; k++) x[k] = x[size - k] = total[k] * (1.0f / size);
        real_fft(x, x, fft, 0, total);
        from_lanes(total, lags, live, out + w * lags, lags);
    }
}

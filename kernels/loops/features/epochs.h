/* What an accelerometer did in one epoch. _numpy/epochs.py defines the columns. */

/* `acc` is (rows, 3), and `magnitudes` has room for a float for each row. */
static void epoch(const float *acc, ptrdiff_t rows, float gravity, float *magnitudes, double *out) {
    double *mean = out + 2, *variance = out + 5, *low = out + 8, *high = out + 11;
    double excess = 0, level = 0, distance = 0;
    for (int c = 0; c < 3; c++) mean[c] = variance[c] = 0, low[c] = high[c] = acc[c];
    EACH_STRETCH(rows) {
        float axes[3 * STRETCH];
        prefetch(acc, 3 * (start + size), 3 * size);
        transpose(acc + 3 * start, size, 3, axes);
        const quad first = {axes[0], axes[size], axes[2 * size], 0};
        floats total[3] = {0}, squares[3] = {0}, lowest[3], highest[3], above = ZERO, sizes = ZERO;
        for (int c = 0; c < 3; c++) lowest[c] = highest[c] = splat(first[c]);
        EACH_VECTOR(size,
            floats x[3];
            for (int c = 0; c < 3; c++) {
                x[c] = load(axes + c * size + i, live, splat(first[c]));
                total[c] += x[c] - first[c];
                lowest[c] = smaller(lowest[c], x[c]), highest[c] = larger(highest[c], x[c]);
            }
            store(magnitudes + start + i, live, magnitude_of(x));
        );
        const quad part = first + sums(total[0], total[1], total[2], ZERO) / (float)size;
        EACH_VECTOR(size,
            for (int c = 0; c < 3; c++) {
                const floats x = load_less(axes + c * size + i, live, part[c]);
                squares[c] = muladd(x, x, squares[c]);
            }
            const floats over = load_less(magnitudes + start + i, live, gravity);
            sizes += over, above += larger(over, ZERO);
        );
        const quad spread = sums(squares[0], squares[1], squares[2], above);
        const quad least = minima(lowest), most = maxima(highest);
        const double share = (double)size / (start + size);
        for (int c = 0; c < 3; c++) { /* the stretch is pooled with those before it */
            const double shift = part[c] - mean[c];
            mean[c] += shift * share;
            variance[c] += spread[c] + shift * shift * start * share;
            low[c] = least[c] < low[c] ? least[c] : low[c];
            high[c] = most[c] > high[c] ? most[c] : high[c];
        }
        excess += spread[3], level += sum(sizes);
    }
    const float typical = gravity + level / rows;
    EACH_STRETCH(rows) {
        floats total = ZERO;
        EACH_VECTOR(size, total += absolute(load_less(magnitudes + start + i, live, typical)););
        distance += sum(total);
    }
    out[0] = excess / rows, out[1] = distance / rows;
    for (int c = 0; c < 3; c++) variance[c] /= rows;
    for (int column = 0; !isfinite(level) && column < EPOCH_COLUMNS; column++) out[column] = NAN;
}

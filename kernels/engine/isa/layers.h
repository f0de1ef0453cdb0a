/* The layers on either side of the int8 convolutions. */

static void compand(const Network *network, float *window, ptrdiff_t length) {
    for (int c = 0; c < CHANNELS; c++, window += length) {
        const float gain = network->gain[c], knee = network->knee;
        EACH_VECTOR(length,
            const floats x = load(window + i, live, ZERO) * gain;
            store(window + i, live, x / root(absolute(x) + knee));
        );
    }
}

/* ONNX's QuantizeLinear, from (CHANNELS, length) floats to (length, CHANNELS) bytes. */
static void quantize_window(const Network *network, const float *window, ptrdiff_t length,
                            uint8_t *out) {
    typedef VECTOR(uint32_t, LANES) words;
    const float scale = network->input_scale, zero = network->input_zero_point;
    EACH_VECTOR(length,
        words bytes[CHANNELS];
        for (int c = 0; c < CHANNELS; c++) {
            const floats x = load(window + c * length + i, live, ZERO) / scale;
            const floats limited = smaller(larger(x, splat(-zero)), splat(255 - zero));
            bytes[c] = (words)(limited + ROUNDER + zero) & 255;
        }
        const words first = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24;
        const words rest = bytes[4] | bytes[5] << 8;
        uint32_t lanes[2][LANES];
        memcpy(lanes[0], &first, sizeof first);
        memcpy(lanes[1], &rest, sizeof rest);
        for (int k = 0; k < live; k++) {
            memcpy(out + CHANNELS * (i + k), &lanes[0][k], 4);
            memcpy(out + CHANNELS * (i + k) + 4, &lanes[1][k], 2);
        }
    );
}

/* Each channel's mean over time, and then each one's maximum, as floats. */
static void pool(const Layer *layer, float scale, const uint8_t *restrict in, float *restrict out) {
    const ptrdiff_t width = layer->outputs, length = layer->length;
    const float zero = layer->zero_point;
    float *restrict total = out, *restrict most = out + width;
    for (ptrdiff_t c = 0; c < width; c++) total[c] = most[c] = in[c];
    for (ptrdiff_t i = 1; i < length; i++)
        for (ptrdiff_t c = 0; c < width; c++) {
            const float x = in[i * width + c];
            total[c] += x;
            most[c] = most[c] > x ? most[c] : x;
        }
    for (ptrdiff_t c = 0; c < width; c++) {
        total[c] = (total[c] - zero * length) * (scale / length);
        most[c] = (most[c] - zero) * scale;
    }
}

/* With many registers, each output is summed in parts, since a multiply-add waits for the last. */
enum { PARTS = LANES > 8 ? 4 : LANES > 4 ? 2 : 1 };

INLINE void dense_tile(const Layer *layer, const float *in, float floor, int first,
                       const int vectors, float *out) {
    const ptrdiff_t width = padded(layer->outputs), count = layer->kernel * layer->inputs;
    const float *weights = layer->weights + first;
    floats total[PARTS][4];
    for (int p = 0; p < PARTS; p++)
        for (int v = 0; v < vectors; v++)
            total[p][v] = p ? ZERO : load(layer->bias + first + v * LANES, LANES, ZERO);
    for (ptrdiff_t k = 0; k < count; k += PARTS)
        UNROLLED for (int p = 0; p < PARTS; p++) {
            if (k + p == count) break;
            const floats x = splat(in[k + p]);
            for (int v = 0; v < vectors; v++)
                total[p][v] = muladd(x, load(weights + v * LANES, LANES, ZERO), total[p][v]);
            weights += width;
        }
    for (int v = 0; v < vectors; v++) {
        const int at = first + v * LANES;
        for (int p = 1; p < PARTS; p++) total[0][v] += total[p][v];
        store(out + at, lesser(LANES, layer->outputs - at), larger(total[0][v], splat(floor)));
    }
}

/* One patch through a layer of float weights, with no output under `floor`. */
static void dense(const Layer *layer, const float *in, float floor, float *out) {
    for (int first = 0; first < layer->outputs;) {
        const int left = (layer->outputs - first + LANES - 1) / LANES;
        if (left >= 4) dense_tile(layer, in, floor, first, 4, out), first += 4 * LANES;
        else if (left == 3) dense_tile(layer, in, floor, first, 3, out), first += 3 * LANES;
        else if (left == 2) dense_tile(layer, in, floor, first, 2, out), first += 2 * LANES;
        else dense_tile(layer, in, floor, first, 1, out), first += LANES;
    }
}

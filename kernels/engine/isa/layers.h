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
static void pool(const Layer *layer, float scale, const uint8_t *in, float *out) {
    const int width = layer->outputs, length = layer->length, zero = layer->zero_point;
    for (int first = 0; first < width; first += GROUP) {
        /* A last group that is not whole reads on into the next row. */
        int32_t total[GROUP] = {0}, most[GROUP] = {0};
        for (ptrdiff_t i = 0; i < length; i++) {
            const uint8_t *row = in + i * width + first;
#pragma GCC unroll 1
            for (int c = 0; c < GROUP; c++) {
                total[c] += row[c];
                most[c] = row[c] > most[c] ? row[c] : most[c];
            }
        }
        for (int c = 0; c < lesser(GROUP, width - first); c++) {
            out[first + c] = (total[c] - zero * length) * (scale / length);
            out[width + first + c] = (most[c] - zero) * scale;
        }
    }
}

INLINE void dense_tile(const Layer *layer, const float *in, float floor, int first,
                       const int vectors, float *out) {
    const ptrdiff_t width = padded(layer->outputs), count = layer->kernel * layer->inputs;
    const float *weights = layer->weights + first;
    floats total[4];
    for (int v = 0; v < vectors; v++) total[v] = load(layer->bias + first + v * LANES, LANES, ZERO);
    for (ptrdiff_t k = 0; k < count; k++, weights += width)
        for (int v = 0; v < vectors; v++)
            total[v] = muladd(splat(in[k]), load(weights + v * LANES, LANES, ZERO), total[v]);
    for (int v = 0; v < vectors; v++) {
        const int at = first + v * LANES;
        store(out + at, lesser(LANES, layer->outputs - at), larger(total[v], splat(floor)));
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

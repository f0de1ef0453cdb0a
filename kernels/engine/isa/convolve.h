/* ONNX's QLinearConv. A tile of positions by vectors of outputs is summed in registers, four bytes
   of each patch at a time. Every instruction set gives the same bytes. */

/* Adding this to a small float rounds it to the nearest even integer, in its lowest bits. */
#define ROUNDER 0x1.8p23f

#define UNROLLED _Pragma("GCC unroll 16")

INLINE void tile(const Layer *layer, const uint8_t *in, ptrdiff_t position, int first,
                 const int positions, const int vectors, const int narrow, uint8_t *out) {
    const ptrdiff_t step = layer->stride * layer->inputs, width = 4 * padded(layer->outputs);
    const int outputs = layer->outputs, zero_point = layer->zero_point;
    const int8_t *codes = layer->codes + 4 * first;
    const uint8_t *patch = in + position * step, *end = patch + layer->kernel * layer->inputs;
    const float *scale = layer->scale + first;
#ifdef SIGNED_ACTIVATIONS
    const int32_t *offset = layer->offset + padded(outputs) + first;
#else
    const int32_t *offset = layer->offset + first;
#endif

    totals total[TILE_POSITIONS][TILE_VECTORS];
    UNROLLED for (int v = 0; v < vectors; v++)
        UNROLLED for (int p = 0; p < positions; p++)
            total[p][v] = start_totals(offset + v * OUTPUTS);

    do {
        weights w[TILE_VECTORS];
        UNROLLED for (int v = 0; v < vectors; v++) w[v] = load_weights(codes + 4 * v * OUTPUTS);
        UNROLLED for (int p = 0; p < positions; p++) {
            const activations a = load_activations(patch + p * step);
            UNROLLED for (int v = 0; v < vectors; v++)
                total[p][v] = add_products(total[p][v], a, w[v], narrow);
        }
        patch += 4, codes += width;
    } while (patch < end);

    out += position * outputs + first;
    UNROLLED for (int v = 0; v < vectors; v++) {
        const int live = lesser(OUTPUTS, outputs - first - v * OUTPUTS);
        UNROLLED for (int p = 0; p < positions; p++)
            requantize(total[p][v], scale + v * OUTPUTS, zero_point, live,
                       out + p * outputs + v * OUTPUTS);
    }
}

INLINE void column_of_tiles(const Layer *layer, const uint8_t *in, int first, const int vectors,
                            const int narrow, uint8_t *out) {
    ptrdiff_t i = 0;
    for (; i + TILE_POSITIONS <= layer->length; i += TILE_POSITIONS)
        tile(layer, in, i, first, TILE_POSITIONS, vectors, narrow, out);
    if (TILE_POSITIONS > 3 && i + 3 <= layer->length)
        tile(layer, in, i, first, 3, vectors, narrow, out), i += 3;
    for (; i < layer->length; i++) tile(layer, in, i, first, 1, vectors, narrow, out);
}

INLINE void all_tiles(const Layer *layer, const uint8_t *in, const int narrow, uint8_t *out) {
    for (int first = 0; first < layer->outputs; first += TILE_VECTORS * OUTPUTS) {
        const int left = (layer->outputs - first + OUTPUTS - 1) / OUTPUTS;
        if (left >= TILE_VECTORS) column_of_tiles(layer, in, first, TILE_VECTORS, narrow, out);
        else if (TILE_VECTORS > 3 && left == 3) column_of_tiles(layer, in, first, 3, narrow, out);
        else if (TILE_VECTORS > 2 && left == 2) column_of_tiles(layer, in, first, 2, narrow, out);
        else column_of_tiles(layer, in, first, 1, narrow, out);
    }
}

static void convolve(const Layer *shared, const uint8_t *in, uint8_t *out) {
    const Layer layer = *shared; /* a copy, which the stores of bytes cannot alias */
    if (SATURATES && layer.narrow) all_tiles(&layer, in, 1, out);
    else all_tiles(&layer, in, 0, out);
}

/* From a raw window to the probability of each class. ONNX Runtime is the reference.

   The scratch has two halves, and each stage reads one and writes the other. */
#include <math.h>
#include <string.h>

#include "engine.h"

/* Bytes past the end of a layer's input that its loops may read, and then make no use of. */
enum { OVERREAD = GROUP };

static inline size_t value_size(const Layer *layer) { return layer->codes ? 1 : sizeof(float); }

/* The bytes of a convolution's input, with the padding at both ends. */
static size_t input_size(const Layer *layer, int length) {
    const ptrdiff_t reach = (ptrdiff_t)(layer->length - 1) * layer->stride + layer->kernel;
    return greater(reach, layer->padding + length) * layer->inputs * value_size(layer) + OVERREAD;
}

static size_t half_size(const FastharModel *model) {
    const Network *network = &model->network;
    ptrdiff_t size = CHANNELS * model->length * sizeof(float);
    int length = model->length;
    for (int i = 0; i < network->layers; i++) {
        const Layer *layer = network->layer + i;
        size = greater(size, input_size(layer, length));
        size = greater(size, (size_t)layer->length * layer->outputs * value_size(layer) + OVERREAD);
        length = i + 1 < network->convolutions ? layer->length : 1;
    }
    return aligned(size);
}

size_t fasthar_scratch_size(const FastharModel *model) {
    return greater(2 * half_size(model), sizeof(Located));
}

float *fasthar_prepare(const FastharModel *model, const Loops *loops, void *scratch,
                       int *has_gravity) {
    float *out = (float *)((uint8_t *)scratch + half_size(model));
    *has_gravity = loops->prepare(scratch, model->length, model->gravity_free, out);
    return out;
}

/* Pads a layer's input of `length` positions with `zero`, and returns where the positions go. */
static uint8_t *pad(const Layer *layer, int length, int zero, uint8_t *input) {
    const size_t position = layer->inputs * value_size(layer), before = layer->padding * position;
    const size_t end = before + length * position;
    memset(input, zero, before);
    memset(input + end, zero, input_size(layer, length) - end);
    return input + before;
}

static void interleave(const float *window, ptrdiff_t length, float *out) {
    for (ptrdiff_t i = 0; i < length; i++)
        for (int c = 0; c < CHANNELS; c++) out[CHANNELS * i + c] = window[c * length + i];
}

static void convolve_floats(const Loops *loops, const Layer *layer, const float *in, float *out) {
    for (ptrdiff_t i = 0; i < layer->length; i++)
        loops->dense(layer, in + i * layer->stride * layer->inputs, 0, out + i * layer->outputs);
}

static void pool_floats(const Layer *layer, const float *in, float *out) {
    for (int c = 0; c < layer->outputs; c++) {
        float total = 0, most = 0;
        for (ptrdiff_t i = 0; i < layer->length; i++) {
            const float x = in[i * layer->outputs + c];
            total += x;
            most = x > most ? x : most;
        }
        out[c] = total / layer->length;
        out[layer->outputs + c] = most;
    }
}

static void softmax(float *x, int count, float temperature) {
    float most = x[0], total = 0;
    for (int i = 1; i < count; i++) most = x[i] > most ? x[i] : most;
    for (int i = 0; i < count; i++) total += x[i] = expf((x[i] - most) / temperature);
    for (int i = 0; i < count; i++) x[i] /= total;
}

static inline void swap(uint8_t **a, uint8_t **b) {
    uint8_t *first = *a;
    *a = *b, *b = first;
}

const float *fasthar_score(const FastharModel *model, const Loops *loops, void *scratch) {
    const Network *network = &model->network;
    const Layer *layer = network->layer, *last = layer + network->convolutions - 1;
    int has_gravity;
    float *window = fasthar_prepare(model, loops, scratch, &has_gravity);
    if (network->gain) loops->compand(network, window, model->length);
    uint8_t *in = scratch, *out = (uint8_t *)window;

    uint8_t *first = pad(layer, model->length, network->input_zero_point, in);
    if (layer->codes) loops->quantize(network, window, model->length, first);
    else interleave(window, model->length, (float *)first);

    for (; layer <= last; layer++, swap(&in, &out)) {
        uint8_t *to = layer < last ? pad(layer + 1, layer->length, layer->zero_point, out) : out;
        if (layer->codes) loops->convolve(layer, in, to);
        else convolve_floats(loops, layer, (const float *)in, (float *)to);
    }
    if (last->codes) loops->pool(last, network->output_scale, in, (float *)out);
    else pool_floats(last, (const float *)in, (float *)out);
    if (model->gravity_free) ((float *)out)[2 * last->outputs] = has_gravity;

    for (last = network->layer + network->layers - 1; layer <= last; layer++) {
        swap(&in, &out);
        loops->dense(layer, (const float *)in, layer < last ? 0 : -INFINITY, (float *)out);
    }
    softmax((float *)out, model->classes, network->temperature);
    return (const float *)out;
}

/* A model, as the engine reads it. runtime/engines/compiled/layout.py checks and lays out the
   numbers, for the Python module and for an exported model's source alike. */
#ifndef FASTHAR_MODEL_LAYOUT_H
#define FASTHAR_MODEL_LAYOUT_H

#include "fasthar.h"

enum {
    CHANNELS = 6, /* acceleration, then angular velocity */
    GROUP = 16,   /* a layer's weights are padded with zeros to a multiple of this many outputs */
};

/* A convolution over time, with ReLU; or, with a kernel and a length of 1, a dense layer.
   Activations are (time, channels), so the kernel * inputs values of a patch are contiguous. */
typedef struct {
    int inputs, outputs, kernel, stride;
    int padding; /* positions before the first */
    int length;  /* positions in the output */
    /* Either float weights, as (patch, outputs), and their bias... */
    const float *weights, *bias;
    /* ...or int8 weights, as (patch / 4, outputs, 4). An output is then
       round((sum + offset) * scale) + zero_point, limited to a byte. */
    const int8_t *codes;
    /* The bias, less the input's zero point times the weights' sum; and then the same for inputs
       that are taken as signed, less 128. */
    const int32_t *offset;
    const float *scale;
    int zero_point;
    int narrow; /* whether no weight is beyond +-64, so that two products fit in 16 bits */
} Layer;

/* Convolutions, the mean and maximum over time, dense layers, and a softmax. */
typedef struct {
    int convolutions, layers; /* none, for a network that the caller runs */
    const Layer *layer;
    /* If there is a gain for each channel, an input x is first multiplied by it, and then becomes
       x / sqrt(|x| + knee). That lets one byte hold both a vehicle's hum and a run. */
    const float *gain;
    float knee;
    float input_scale, output_scale; /* of the bytes that int8 convolutions take and give */
    int input_zero_point;
    float temperature;
} Network;

/* A hidden Markov model or, with no states, a triangular moving average. See runtime/decoder.py. */
typedef struct {
    int lag, states;
    const float *initial, *transitions, *evidence;
    const int32_t *reports;
    float power, temperature, min_confidence;
} Decoding;

struct FastharModel {
    double rate, max_gap, min_rate;
    int length, hop;
    int gravity_free, needs_gyro;
    int classes;
    const char *const *names;
    const float *step_thresholds; /* for each class; null if the rate is too low for steps */
    Network network;
    Decoding decoding;
};

#endif

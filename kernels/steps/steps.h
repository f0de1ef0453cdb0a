/* The step counter. docs/steps.md describes the method, and kernels/_numpy/steps.py is the
   reference, with the reason for each constant. */
#ifndef FASTHAR_STEPS_H
#define FASTHAR_STEPS_H

#include <stddef.h>
#include <stdint.h>

enum { STEP_RATE = 25, STEP_LAGS = 80, STEP_HISTORY = 175 };

/* It holds no pointer, so it can be copied. Lags and places are in samples at STEP_RATE. */
typedef struct {
    int32_t width, filled;  /* of a row, and of the sample that is being averaged */
    double seconds, offset; /* of a sample; and from the first row to the first sample */
    int64_t samples;        /* in the blocks so far */
    int waiting;            /* samples towards the next block */
    float sum[3], block[STEP_RATE][3];
    float gravity[3], axis[3], spread[3][3], smooth[2][4];
    float motion[4][STEP_HISTORY]; /* x, y and z less the vertical; and the vertical */
    float products[2][STEP_LAGS],
        energy[2][STEP_LAGS]; /* across and along; the longest lag first */
    float stride, phase, regularity;
} StepCounter;

/* Gets a step's seconds from the first row, and its regularity, up to 1. */
typedef void (*OnStep)(double seconds, float regularity, void *context);

/* For rows at `rate`, from 1 to 25,000 Hz. */
void fasthar_steps_begin(StepCounter *counter, double rate);

/* Adds rows of acceleration, which are `row_step` floats apart, with their axes `axis_step` apart.
 */
void fasthar_steps_push(StepCounter *counter, const float *acc, ptrdiff_t count, ptrdiff_t row_step,
                        ptrdiff_t axis_step, OnStep on_step, void *context);

/* Gives the steps that are still held back. Another `begin` must follow. */
void fasthar_steps_close(StepCounter *counter, OnStep on_step, void *context);

#endif

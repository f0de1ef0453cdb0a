/* fasthar's engine: from accelerometer and gyroscope samples to activities and steps.

   An engine lives in one block of memory that its caller owns. It allocates nothing, has no global
   state and starts no thread, so engines are independent; one engine serves one thread at a time.

       static unsigned char memory[FASTHAR_MEMORY];
       FastharSettings settings = fasthar_default_settings();
       settings.on_prediction = show;
       Fasthar *engine;
       fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory);
       for (;;) fasthar_push_ms(engine, &now, acc, gyro, 1);

   fasthar_model and FASTHAR_MEMORY come from fasthar_model.h, which `fasthar export` writes. */
#ifndef FASTHAR_H
#define FASTHAR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Fasthar Fasthar;           /* an engine */
typedef struct FastharModel FastharModel; /* constant data, which any number of engines can share */

/* After a negative status, nothing has changed. A positive one reports on samples that were dropped
   or repaired, while the push's other samples were used; of several, the highest is given. */
typedef enum {
    FASTHAR_BUSY = -5,         /* called from inside one of the same engine's callbacks */
    FASTHAR_MIXED_CLOCKS = -4, /* another of the push functions has been in use since the reset */
    FASTHAR_BAD_SETTINGS = -3, /* a setting is outside its range */
    FASTHAR_TOO_SMALL = -2,    /* the memory is smaller than fasthar_memory_size() */
    FASTHAR_NULL = -1,         /* a pointer that is needed is null, or is not to an engine */
    FASTHAR_OK = 0,
    FASTHAR_BAD_VALUE = 1,     /* a sample held NaN or a value from 10,000, and was dropped */
    FASTHAR_BAD_STAMP = 2,     /* a stamp was NaN, over 300 years from the first or not after the
                                  last, and its sample was dropped */
    FASTHAR_NEW_CLOCK = 3,     /* the clock jumped back by over a second, or ahead by over a year.
                                  New windows start, and time runs on from where it was. */
} FastharStatus;

/* The activity in one window. */
typedef struct {
    double start, end;          /* seconds from the first accelerometer sample */
    const char *activity;       /* a class's name in UTF-8, or "unknown"; a constant */
    int index;                  /* of that class, or -1 where the confidence is too low */
    float confidence;           /* the probability of the likeliest class */
    const float *probabilities; /* one for each class, valid until the callback returns */
    int follows_gap;            /* 1 if no window comes directly before this one, and otherwise 0 */
} FastharPrediction;

typedef struct {
    /* Called for each window in turn, from inside a push or a flush. It may be null. */
    void (*on_prediction)(const FastharPrediction *prediction, void *context);
    /* Called for each step, with its seconds from the first accelerometer sample, just after the
       prediction that it falls under. It may be null. */
    void (*on_step)(double seconds, void *context);
    void *context; /* passed to the callbacks */
    /* Seconds by which the gyroscope may lag before windows go without it: 0 to 3600. Default 2. */
    float patience;
    /* Samples of one sensor that are worked on at a time: 8 to 65536. The gyroscope may be this
       many ahead of the accelerometer; further ahead, its oldest samples are lost. Default 48. */
    int burst;
} FastharSettings;

/* Totals since the last reset, most of which explain missing predictions. They wrap at 2^32. */
typedef struct {
    uint32_t kept;         /* accelerometer samples that were used */
    uint32_t missing;      /* those dropped for NaN or infinity, as a value or a stamp */
    uint32_t wild;         /* those dropped for a value of 10,000 or more, as raw counts have */
    uint32_t stale;        /* those dropped for a stamp that was not after the last */
    uint32_t isolated;     /* those with a gap on both sides, as under about 3 Hz */
    uint32_t late_gyro;    /* gyroscope samples over `patience` behind, or on another clock */
    uint32_t windows;      /* that were cut, including those below */
    uint32_t slow;         /* windows left out for too few samples: under 8 Hz, by default */
    uint32_t without_gyro; /* windows that the gyroscope did not cover. They are classified without
                              it, or left out if the model cannot do that. */
    uint32_t steps;        /* on foot */
    float slow_rate;       /* Hz at the latest slow window or isolated sample, or 0 */
} FastharCounts;

/* The default settings, with no callbacks. */
FastharSettings fasthar_default_settings(void);

/* The bytes that an engine needs, at any alignment; 0 for a null pointer or bad settings. */
size_t fasthar_memory_size(const FastharModel *model, const FastharSettings *settings);

/* Makes an engine in `memory`, and sets `*engine` to it, or to null on failure. The settings are
   copied. The model and the memory must stay in place for as long as the engine is used, and there
   is nothing to free afterwards. */
FastharStatus fasthar_initialise(Fasthar **engine, const FastharModel *model,
                                 const FastharSettings *settings, void *memory, size_t size);

/* Adds `count` samples, and calls back with the predictions that they complete. Samples may come at
   any rate, unevenly, and in pushes of any size. A step of over 0.3 s, by default, is a gap, which
   no window spans.

   seconds  `count` stamps, with any origin.
   acc      x, y and z of each sample, in m/s^2 with the Android sign (face up, z reads +9.8), and
            with gravity if the device gives it.
   gyro     x, y and z of each sample, in rad/s.

   Either sensor may be null: sensors on their own stamps are pushed apart, on one clock. */
FastharStatus fasthar_push(Fasthar *engine, const double *seconds, const float *acc,
                           const float *gyro, size_t count);

/* As fasthar_push, with stamps in nanoseconds. */
FastharStatus fasthar_push_ns(Fasthar *engine, const int64_t *nanoseconds, const float *acc,
                              const float *gyro, size_t count);

/* As fasthar_push, with stamps from a 32-bit counter of milliseconds, which may wrap. Consecutive
   stamps must be under 24 days apart. */
FastharStatus fasthar_push_ms(Fasthar *engine, const uint32_t *milliseconds, const float *acc,
                              const float *gyro, size_t count);

/* Calls back with all that is still held back. Samples pushed afterwards start new windows. */
FastharStatus fasthar_flush(Fasthar *engine);

/* Forgets every sample, with no callback. The next one is at time zero. */
FastharStatus fasthar_reset(Fasthar *engine);

/* Copies the totals to `*counts`. */
FastharStatus fasthar_get_counts(const Fasthar *engine, FastharCounts *counts);

/* The number of a model's classes; 0 for a null pointer. */
int fasthar_class_count(const FastharModel *model);

/* The name of a class, in UTF-8; null if there is no such class. */
const char *fasthar_class_name(const FastharModel *model, int index);

/* Seconds from the end of a window to its prediction, as later windows have a say in it. */
float fasthar_delay(const FastharModel *model);

/* A sentence that says what a status means. */
const char *fasthar_status_text(FastharStatus status);

#ifdef __cplusplus
}
#endif

#endif

/* Bad calls and bad samples must give a status, and never a fault. Built with the sanitisers. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fasthar_model.h"

static const float REST[] = {0, 0, 9.8f};
static Fasthar *engine;
static int predictions;
static double last_start;

static void call_back_in(const FastharPrediction *prediction, void *context) {
    assert(context == &predictions);
    assert(prediction->confidence >= 0 && prediction->confidence <= 1);
    assert(prediction->index < 0 ||
           prediction->activity == fasthar_class_name(&fasthar_model, prediction->index));
    assert(fasthar_flush(engine) == FASTHAR_BUSY && fasthar_reset(engine) == FASTHAR_BUSY);
    assert(fasthar_push(engine, &prediction->end, REST, NULL, 1) == FASTHAR_BUSY);
    predictions++, last_start = prediction->start;
}

static FastharStatus push(double seconds, const float *acc) {
    return fasthar_push(engine, &seconds, acc, NULL, 1);
}

/* In memory of just the size that it needs, so that any overrun shows. */
static void *start(FastharSettings settings) {
    settings.on_prediction = call_back_in, settings.context = &predictions;
    const size_t size = fasthar_memory_size(&fasthar_model, &settings);
    char *memory = malloc(size + 1);
    assert(fasthar_initialise(&engine, &fasthar_model, &settings, memory + 1, size - 1) ==
           FASTHAR_TOO_SMALL);
    assert(!engine);
    assert(fasthar_initialise(&engine, &fasthar_model, &settings, memory + 1, size) == FASTHAR_OK);
    return memory;
}

static void bad_calls(void) {
    static unsigned char memory[FASTHAR_MEMORY];
    FastharSettings settings = fasthar_default_settings();
    FastharCounts counts;
    assert(fasthar_memory_size(&fasthar_model, &settings) <= sizeof memory);
    assert(!fasthar_memory_size(NULL, &settings) && !fasthar_memory_size(&fasthar_model, NULL));
    assert(fasthar_initialise(NULL, &fasthar_model, &settings, memory, sizeof memory) ==
           FASTHAR_NULL);
    assert(fasthar_initialise(&engine, NULL, &settings, memory, sizeof memory) == FASTHAR_NULL);
    assert(fasthar_initialise(&engine, &fasthar_model, NULL, memory, sizeof memory) ==
           FASTHAR_NULL);
    assert(fasthar_initialise(&engine, &fasthar_model, &settings, NULL, sizeof memory) ==
           FASTHAR_NULL);
    assert(push(0, REST) == FASTHAR_NULL && fasthar_flush(NULL) == FASTHAR_NULL);
    assert(fasthar_reset(NULL) == FASTHAR_NULL &&
           fasthar_get_counts(NULL, &counts) == FASTHAR_NULL);
    settings.patience = NAN;
    assert(fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory) ==
           FASTHAR_BAD_SETTINGS);
    settings.patience = 1, settings.burst = -1;
    assert(fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory) ==
           FASTHAR_BAD_SETTINGS);
    assert(!fasthar_class_count(NULL) && !fasthar_class_name(NULL, 0) && !fasthar_delay(NULL));
    assert(!fasthar_class_name(&fasthar_model, -1) &&
           !fasthar_class_name(&fasthar_model, FASTHAR_CLASSES));
    for (int status = -9; status < 9; status++) assert(*fasthar_status_text((FastharStatus)status));
}

static void bad_samples(void) {
    void *memory = start(fasthar_default_settings());
    FastharCounts counts;
    assert(fasthar_push(engine, NULL, REST, NULL, 1) == FASTHAR_NULL &&
           push(0, NULL) == FASTHAR_NULL);
    assert(fasthar_push(engine, NULL, NULL, NULL, 0) == FASTHAR_OK);
    assert(fasthar_get_counts(engine, NULL) == FASTHAR_NULL);
    assert(push(5, REST) == FASTHAR_OK && push(5.02, REST) == FASTHAR_OK);
    assert(push(5.04, (float[]){0, NAN, 0}) == FASTHAR_BAD_VALUE);
    assert(push(5.06, (float[]){0, 0, 16384}) == FASTHAR_BAD_VALUE);
    assert(push(NAN, REST) == FASTHAR_BAD_STAMP && push(1e300, REST) == FASTHAR_BAD_STAMP);
    assert(push(5.01, REST) == FASTHAR_BAD_STAMP && push(-70, REST) == FASTHAR_NEW_CLOCK);
    assert(fasthar_push_ms(engine, &(uint32_t){9}, REST, NULL, 1) == FASTHAR_MIXED_CLOCKS);
    assert(fasthar_get_counts(engine, &counts) == FASTHAR_OK);
    assert(counts.kept == 3 && counts.missing == 3 && counts.wild == 1 && counts.stale == 1);
    free(memory);
}

/* The grid is renumbered after FASTHAR_MOST_ROWS, which the build sets low. */
static void a_long_segment(void) {
    void *memory = start(fasthar_default_settings());
    FastharCounts counts;
    predictions = 0;
    for (uint32_t i = 0, now = UINT32_MAX - 30000; i <= 100 * 50; i++, now += 20)
        assert(fasthar_push_ms(engine, &now, REST, REST, 1) == FASTHAR_OK);
    fasthar_flush(engine);
    fasthar_get_counts(engine, &counts);
    assert(predictions == 97 && fabs(last_start - 96) < 1e-9 && !counts.without_gyro);
    free(memory);
}

static uint64_t bits(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

static void random_pushes(int round) {
    enum { MOST = 300 };
    const FastharSettings settings = {.patience = bits() % 50 / 10.f, .burst = 8 + bits() % 200};
    void *memory = start(settings);
    const double step = (double[]){1e-4, 0.01, 0.02, 0.1, 0.29}[bits() % 5];
    double clocks[2] = {0, 0};
    for (int pushes = 0; pushes < 20; pushes++) {
        const size_t count = bits() % MOST, sensors = 1 + bits() % 3;
        double seconds[MOST], *clock = clocks + (sensors == 2);
        int64_t nanoseconds[MOST];
        float values[2][3 * MOST];
        for (size_t i = 0; i < count; i++) {
            *clock += bits() % 900 ? step : (double)(bits() % 400) / 100 - 2;
            seconds[i] = *clock, nanoseconds[i] = (int64_t)(*clock * 1e9);
            for (int c = 0; c < 6; c++)
                values[c / 3][3 * i + c % 3] = (float)(bits() % 1000) * (round % 3 ? 0.02f : 9.f);
            const uint64_t junk = bits();
            if (bits() % 500 == 0) memcpy(seconds + i, &junk, 8), memcpy(nanoseconds + i, &junk, 8);
            if (bits() % 200 == 0) memcpy(values[junk % 2] + 3 * i, &junk, 8);
        }
        const float *acc = sensors & 1 ? values[0] : NULL, *gyro = sensors & 2 ? values[1] : NULL;
        if (round % 2) assert(fasthar_push(engine, seconds, acc, gyro, count) >= 0);
        else assert(fasthar_push_ns(engine, nanoseconds, acc, gyro, count) >= 0);
        if (sensors == 3) clocks[1] = clocks[0];
        if (bits() % 30 == 0) fasthar_flush(engine);
    }
    free(memory);
}

int main(void) {
    bad_calls();
    bad_samples();
    a_long_segment();
    predictions = 0;
    for (int round = 0; round < 60; round++) random_pushes(round);
    assert(predictions > 100);
    return 0;
}

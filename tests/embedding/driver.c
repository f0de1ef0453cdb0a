/* Gives board.h's records on standard input to the exported library, and prints each window's class
   and start, and then the steps. It is also valid C++. */
#include <stdio.h>

#include "fasthar_model.h"

static void show(const FastharPrediction *prediction, void *context) {
    (void)context;
    for (const char *byte = prediction->activity; *byte; byte++)
        printf("%02x", (unsigned char)*byte);
    printf(" %.6f\n", prediction->start);
}

static void count(double seconds, void *context) { *(int *)context += seconds >= 0; }

int main(void) {
    static unsigned char memory[FASTHAR_MEMORY];
    int steps = 0;
    FastharSettings settings = fasthar_default_settings();
    settings.on_prediction = show, settings.on_step = count, settings.context = &steps;
    Fasthar *engine;
    if (fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory)) return 1;
    struct {
        uint32_t milliseconds, sensors;
        float acc[3], gyro[3];
    } one;
    while (fread(&one, sizeof one, 1, stdin)) {
        if (!one.sensors) fasthar_flush(engine);
        else
            fasthar_push_ms(engine, &one.milliseconds, one.sensors & 1 ? one.acc : NULL,
                            one.sensors & 2 ? one.gyro : NULL, 1);
    }
    fasthar_flush(engine);
    printf("%d\n", steps);
    return 0;
}

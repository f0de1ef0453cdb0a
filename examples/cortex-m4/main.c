/* Firmware that prints the activity each second, and at the end its steps and what it cost. */
#include "board.h"
#include "fasthar_model.h"

static unsigned char memory[FASTHAR_MEMORY];

static void print_line(const char *word, uint64_t number) {
    board_print(word);
    board_print(" ");
    board_print_number(number);
    board_print("\n");
}

static void show(const FastharPrediction *prediction, void *context) {
    (void)context;
    print_line(prediction->activity, (uint64_t)(1000 * prediction->start + 0.5));
}

int main(void) {
    FastharSettings settings = fasthar_default_settings();
    settings.on_prediction = show;
    Fasthar *engine;
    if (fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory)) return 1;

    Sample sample;
    uint64_t ticks = 0;
    while (board_read(&sample)) {
        const float *acc = sample.sensors & HAS_ACC ? sample.acc : NULL;
        const float *gyro = sample.sensors & HAS_GYRO ? sample.gyro : NULL;
        const uint32_t before = board_ticks();
        if (sample.sensors) fasthar_push_ms(engine, &sample.milliseconds, acc, gyro, 1);
        else fasthar_flush(engine);
        ticks += board_ticks() - before;
    }
    fasthar_flush(engine);

    FastharCounts counts;
    fasthar_get_counts(engine, &counts);
    print_line("# steps", counts.steps);
    print_line("# ticks", ticks);
    print_line("# stack", board_stack_used());
    return 0;
}

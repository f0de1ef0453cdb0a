/* The instructions of one window's network on the emulated board: ours, or with -DRIVAL the C that
   emx-onnx-cgen generates. Both get the same oriented window, and print their probabilities. */
#include <string.h>

#include "board.h"
#include "engine.h"
#include "fasthar_model.h"

enum { LENGTH = 200 };
static float raw[CHANNELS][LENGTH];
static _Alignas(64) unsigned char scratch[16384];

void rival(const float *windows, const float *has_gravity, float *probabilities);

int main(void) {
    Sample sample;
    for (int i = 0; i < LENGTH && board_read(&sample); i++)
        for (int c = 0; c < 3; c++) raw[c][i] = sample.acc[c], raw[3 + c][i] = sample.gyro[c];
    const Loops *loops = fasthar_loops_baseline();
    int has_gravity;

    memcpy(scratch, raw, sizeof raw);
    uint32_t start = board_ticks();
    const float *window = fasthar_prepare(&fasthar_model, loops, scratch, &has_gravity);
    const uint32_t preparing = board_ticks() - start;
#ifdef RIVAL
    float probabilities[FASTHAR_CLASSES];
    start = board_ticks();
    rival(window, (float[]){has_gravity}, probabilities);
    const uint32_t ticks = board_ticks() - start;
    (void)preparing;
#else
    memcpy(scratch, raw, sizeof raw);
    start = board_ticks();
    const float *probabilities = fasthar_score(&fasthar_model, loops, scratch);
    const uint32_t ticks = board_ticks() - start - preparing;
    (void)window;
#endif
    board_print_number(ticks);
    for (int c = 0; c < FASTHAR_CLASSES; c++) {
        board_print(" ");
        board_print_number((uint32_t)(1e6f * probabilities[c]));
    }
    return 0;
}

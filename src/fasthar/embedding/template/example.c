/* Reads lines of samples, and prints each window's activity as it is decided:

       seconds, acc x, y, z in m/s^2 [, gyro x, y, z in rad/s]

   Commas, semicolons or spaces part the numbers. From a serial IMU: ./example < /dev/ttyUSB0 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fasthar_model.h"

static void show(const FastharPrediction *prediction, void *context) {
    (void)context;
    printf("%.3f,%.3f,%s,%.4f\n", prediction->start, prediction->end, prediction->activity,
           prediction->confidence);
    fflush(stdout);
}

/* How many numbers a line has, of which up to seven are kept; 0 if it has anything else. */
static int parse(const char *text, double numbers[7]) {
    for (int count = 0;; count++) {
        char *end;
        text += strspn(text, ",; \t\r\n");
        if (!*text) return count;
        const double number = strtod(text, &end);
        if (end == text) return 0;
        if (count < 7) numbers[count] = number;
        text = end;
    }
}

int main(void) {
    static unsigned char memory[FASTHAR_MEMORY];
    FastharSettings settings = fasthar_default_settings();
    settings.on_prediction = show;
    Fasthar *engine;
    FastharStatus status =
        fasthar_initialise(&engine, &fasthar_model, &settings, memory, sizeof memory);
    if (status != FASTHAR_OK) {
        fprintf(stderr, "error: %s\n", fasthar_status_text(status));
        return 1;
    }

    puts("start,end,activity,confidence");
    char line[1024];
    unsigned long skipped = 0, said = 0;
    while (fgets(line, sizeof line, stdin)) {
        double n[7] = {0};
        const int count = parse(line, n);
        if (count != 4 && count != 7) {
            skipped++;
            continue;
        }
        const float acc[] = {(float)n[1], (float)n[2], (float)n[3]};
        const float gyro[] = {(float)n[4], (float)n[5], (float)n[6]};
        status = fasthar_push(engine, n, acc, count == 7 ? gyro : NULL, 1);
        if (status > FASTHAR_OK && !(said >> status & 1)) {
            fprintf(stderr, "note: %s\n", fasthar_status_text(status));
            said |= 1ul << status;
        }
    }
    fasthar_flush(engine);

    FastharCounts counts;
    fasthar_get_counts(engine, &counts);
    fprintf(stderr, "%lu steps; skipped %lu line(s) without 4 or 7 numbers\n",
            (unsigned long)counts.steps, skipped);
    if (counts.windows > counts.slow) return 0;
    fputs("error: no window; stamps must be in seconds, and samples at 8 Hz or more\n", stderr);
    return 1;
}

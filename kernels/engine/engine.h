/* The engine's stages, and the state of each:

   clock.c -> grid.c -> network.c -> decoder.c -> step_gate.c, joined by engine.c */
#ifndef FASTHAR_ENGINE_H
#define FASTHAR_ENGINE_H

#include "isa.h"
#include "model.h"
#include "steps.h"

#if __FINITE_MATH_ONLY__
#error "fasthar must notice NaN: build it without -ffast-math and -Ofast"
#endif

#define WILD 1e4f /* in SI units; no sensor reads this much */

/* The inner loops for one instruction set. isa/table.h lists them. */
typedef struct {
    int (*locate)(Clock *clock, ptrdiff_t first, ptrdiff_t count, Located *located);
    void (*blend)(const float *values, ptrdiff_t rows, ptrdiff_t channels, const Located *located,
                  ptrdiff_t count, float *out, ptrdiff_t stride);
    int (*prepare)(float *window, ptrdiff_t length, int gravity_free, float *out);
    void (*compand)(const Network *network, float *window, ptrdiff_t length);
    void (*quantize)(const Network *network, const float *window, ptrdiff_t length, uint8_t *out);
    void (*convolve)(const Layer *layer, const uint8_t *in, uint8_t *out);
    void (*pool)(const Layer *layer, float scale, const uint8_t *in, float *out);
    void (*dense)(const Layer *layer, const float *in, float floor, float *out);
} Loops;

/* Each is NULL where the processor, or the build, lacks the instructions. */
const Loops *fasthar_loops_vnni(void);
const Loops *fasthar_loops_avx2(void);
const Loops *fasthar_loops_dotprod(void);
const Loops *fasthar_loops_baseline(void);

typedef enum { NO_UNIT, SECONDS, NANOSECONDS, MILLISECONDS } Unit;

/* Times here and below are seconds from the first accelerometer sample. */
typedef struct {
    Unit unit;
    int has_started, has_moved; /* whether there has been acceleration; and any stamp but 0 */
    double origin_seconds;
    uint64_t origin_ticks, ticks; /* `ticks` is the millisecond counter, unwrapped */
    double shift;                 /* that restarts of the clock have added up to */
    double last, last_gyro;       /* of the samples that were kept */
    double previous, previous_gyro; /* of any sample */
    double shift_before, last_before, jumped_to; /* of the latest jump, to undo a stray one */
} StampRepair;

/* One sensor's samples that wait to be resampled: those from `start` to `end`. */
typedef struct {
    double *time;
    float *values;
    ptrdiff_t capacity, start, end;
} Track;

/* A segment is a stretch of the accelerometer without a gap, and has its own grid of rows. */
typedef struct {
    int is_open;
    double origin, last, longest;
    ptrdiff_t base;            /* the row at the start of the strip */
    ptrdiff_t next;            /* the first row of the next window */
    ptrdiff_t rows, gyro_rows; /* that are resampled */
    ptrdiff_t hole_until;      /* from this row on, none lacks the gyroscope */
    uint32_t dropped;          /* accelerometer samples that have left their track */
} Grid;

/* A window between being cut and being predicted. */
typedef struct {
    double start;
    int ends_run;
} Pending;

/* Windows are numbered from the reset. A run is consecutive windows, which are decoded together. */
typedef struct {
    uint64_t cut, scored, decided; /* how many windows have passed each stage */
    uint64_t run_start;
} Progress;

/* A step that waits for the prediction of the window that will judge it. */
typedef struct {
    double time;
    uint64_t window;
    float regularity;
} Step;

typedef struct {
    int is_in_run;
    uint64_t first_window; /* of that run, and its start */
    double start;
    uint32_t first, count; /* of the ring of steps */
    float needed;          /* the regularity, in the window that was decided last */
} StepGate;

/* What the Python module adds to the settings. */
typedef struct {
    const Loops *loops; /* NULL for the best */
    /* If set, this gets each raw window, as (CHANNELS, length), in place of the network. The
       caller passes the probabilities to fasthar_decode, in order, at most `backlog` later. */
    void (*on_window)(const float *window, void *context);
    int backlog;
} Hooks;

struct Fasthar {
    uint32_t seal;
    int is_busy;
    const FastharModel *model;
    FastharSettings settings;
    Hooks hooks;
    double patience;

    StampRepair clock;
    Grid grid;
    Progress progress;
    StepGate gate;
    FastharCounts counts;
    Track acc, gyro;

    /* Buffers that last from push to push. */
    float *strip; /* (CHANNELS, stride) resampled rows, with NaN where the gyroscope has a hole */
    uint32_t *earlier; /* for each of those rows, the accelerometer samples before it */
    ptrdiff_t stride;
    Pending *pending; /* a ring */
    int pending_size;
    float *history; /* the decoder's */
    StepCounter *counter;
    Step *steps;
    int steps_size;

    void *scratch;
};

static inline ptrdiff_t lesser(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }
static inline ptrdiff_t greater(ptrdiff_t a, ptrdiff_t b) { return a > b ? a : b; }
static inline int padded(int outputs) { return (outputs + GROUP - 1) / GROUP * GROUP; }
static inline size_t aligned(size_t bytes) { return (bytes + 63) / 64 * 64; }

static inline Pending *pending_window(const Fasthar *engine, uint64_t number) {
    return engine->pending + number % (unsigned)engine->pending_size;
}

/* The index of a track's first sample after a time. */
static inline ptrdiff_t first_after(const Track *track, double time) {
    ptrdiff_t low = track->start, high = track->end;
    while (low < high) {
        const ptrdiff_t middle = (low + high) / 2;
        if (track->time[middle] <= time) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* engine.c */
size_t fasthar_size_with(const FastharModel *model, const FastharSettings *settings, Hooks hooks);
FastharStatus fasthar_initialise_with(Fasthar **engine, const FastharModel *model,
                                      const FastharSettings *settings, Hooks hooks, void *memory,
                                      size_t size);
FastharStatus fasthar_enter(Fasthar *engine); /* marks it busy, if it is an engine and is not */
/* An engine's state is its first bytes and its gyroscope's track. `restore` takes up those bytes
   in an engine that was made alike. */
size_t fasthar_state_size(const Fasthar *engine);
void fasthar_restore(Fasthar *engine, const void *state);
void fasthar_take_window(Fasthar *engine, double start); /* which is at the start of the scratch */

/* grid.c takes finite samples in order. Windows are cut by `advance`, or when a track is full. */
void fasthar_add_acc(Fasthar *engine, const double *time, const float *values, ptrdiff_t count);
void fasthar_add_gyro(Fasthar *engine, const double *time, const float *values, ptrdiff_t count);
/* How many stamps, from the first, are in order with no step over `max_gap`. */
ptrdiff_t fasthar_unbroken(const double *time, ptrdiff_t count, double max_gap);
void fasthar_rewind_gyro(Fasthar *engine, double time);
void fasthar_advance(Fasthar *engine);
void fasthar_close(Fasthar *engine);

/* network.c. `scratch` starts with a raw window; the results are somewhere in it. */
size_t fasthar_scratch_size(const FastharModel *model);
float *fasthar_prepare(const FastharModel *model, const Loops *loops, void *scratch,
                       int *has_gravity);
const float *fasthar_score(const FastharModel *model, const Loops *loops, void *scratch);

/* decoder.c */
size_t fasthar_history_size(const FastharModel *model);
void fasthar_decode(Fasthar *engine, const float *probabilities);
void fasthar_end_run(Fasthar *engine);

/* step_gate.c. Without probabilities, `release` goes by the last ones. */
int fasthar_most_steps(const FastharModel *model, int backlog);
void fasthar_count_steps(Fasthar *engine, const float *window, double start);
void fasthar_end_steps(Fasthar *engine);
void fasthar_release_steps(Fasthar *engine, const float *probabilities);

#endif

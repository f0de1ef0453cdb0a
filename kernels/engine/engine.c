/* Making an engine in its caller's memory, and joining its stages. */
#include <math.h>
#include <string.h>

#include "engine.h"

#define SEAL 0x66686172u /* marks memory as an engine */

FastharSettings fasthar_default_settings(void) {
    return (FastharSettings){.patience = 2, .burst = 48};
}

static void *reserve(uintptr_t *place, size_t bytes) {
    void *start = (void *)*place;
    *place += aligned(bytes);
    return start;
}

static Track new_track(uintptr_t *place, ptrdiff_t capacity) {
    double *time = reserve(place, capacity * sizeof(double));
    return (Track){time, reserve(place, 3 * capacity * sizeof(float)), capacity, 0, 0};
}

/* Fills in `engine` as if it stood at `place`, and returns the end of its memory. */
static uintptr_t lay_out(Fasthar *engine, uintptr_t place, const FastharModel *model,
                         const FastharSettings *settings, Hooks hooks) {
    *engine = (Fasthar){.seal = SEAL, .model = model, .settings = *settings, .hooks = hooks};
    engine->patience = settings->patience > model->max_gap ? settings->patience : model->max_gap;
    /* A window, the rows that may wait for the gyroscope, and room to go on without moving them. */
    engine->stride = model->length + (ptrdiff_t)(engine->patience * model->rate) + 4;
    engine->stride += settings->burst / 4;
    engine->pending_size = model->decoding.lag + hooks.backlog + 1;
    engine->steps_size = fasthar_most_steps(model, hooks.backlog);

    reserve(&place, sizeof *engine);
    engine->acc = new_track(&place, settings->burst);
    engine->strip = reserve(&place, CHANNELS * engine->stride * sizeof(float));
    engine->earlier = reserve(&place, engine->stride * sizeof(uint32_t));
    engine->pending = reserve(&place, engine->pending_size * sizeof(Pending));
    engine->history = reserve(&place, fasthar_history_size(model));
    engine->counter = reserve(&place, sizeof(StepCounter));
    engine->steps = reserve(&place, engine->steps_size * sizeof(Step));
    engine->scratch = reserve(&place, fasthar_scratch_size(model));
    engine->gyro = new_track(&place, 2 * settings->burst);
    return place;
}

size_t fasthar_size_with(const FastharModel *model, const FastharSettings *settings, Hooks hooks) {
    if (!model || !settings) return 0;
    if (!(settings->patience >= 0 && settings->patience <= 3600)) return 0;
    if (settings->burst < 8 || settings->burst > 65536) return 0;
    Fasthar engine;
    return lay_out(&engine, 0, model, settings, hooks) + aligned(1) - 1;
}

size_t fasthar_memory_size(const FastharModel *model, const FastharSettings *settings) {
    return fasthar_size_with(model, settings, (Hooks){0});
}

static const Loops *best_loops(void) {
    const Loops *loops = fasthar_loops_vnni();
    if (!loops) loops = fasthar_loops_avx2();
    if (!loops) loops = fasthar_loops_dotprod();
    return loops ? loops : fasthar_loops_baseline();
}

FastharStatus fasthar_initialise_with(Fasthar **engine, const FastharModel *model,
                                      const FastharSettings *settings, Hooks hooks, void *memory,
                                      size_t size) {
    if (engine) *engine = NULL;
    if (!engine || !model || !settings || !memory) return FASTHAR_NULL;
    const size_t needed = fasthar_size_with(model, settings, hooks);
    if (!needed) return FASTHAR_BAD_SETTINGS;
    if (size < needed) return FASTHAR_TOO_SMALL;
    if (!hooks.loops) hooks.loops = best_loops();
    *engine = (Fasthar *)aligned((uintptr_t)memory);
    lay_out(*engine, (uintptr_t)*engine, model, settings, hooks);
    return fasthar_reset(*engine);
}

FastharStatus fasthar_initialise(Fasthar **engine, const FastharModel *model,
                                 const FastharSettings *settings, void *memory, size_t size) {
    return fasthar_initialise_with(engine, model, settings, (Hooks){0}, memory, size);
}

FastharStatus fasthar_enter(Fasthar *engine) {
    if (!engine || engine->seal != SEAL) return FASTHAR_NULL;
    if (engine->is_busy) return FASTHAR_BUSY;
    engine->is_busy = 1;
    return FASTHAR_OK;
}

FastharStatus fasthar_reset(Fasthar *engine) {
    const FastharStatus status = fasthar_enter(engine);
    if (status) return status;
    const double never = -INFINITY;
    engine->clock = (StampRepair){.last = never, .last_gyro = never, .previous = never,
                                  .previous_gyro = never, .last_before = never};
    engine->grid = (Grid){0};
    engine->progress = (Progress){0};
    engine->gate = (StepGate){0};
    engine->counts = (FastharCounts){0};
    engine->acc.start = engine->acc.end = engine->gyro.start = engine->gyro.end = 0;
    engine->is_busy = 0;
    return FASTHAR_OK;
}

FastharStatus fasthar_flush(Fasthar *engine) {
    const FastharStatus status = fasthar_enter(engine);
    if (status) return status;
    fasthar_close(engine);
    engine->is_busy = 0;
    return FASTHAR_OK;
}

size_t fasthar_state_size(const Fasthar *engine) {
    return (const char *)engine->scratch - (const char *)engine;
}

void fasthar_restore(Fasthar *engine, const void *state) {
    Fasthar saved;
    memcpy(&saved, state, sizeof saved);
    memcpy(engine + 1, (const char *)state + sizeof saved,
           fasthar_state_size(engine) - sizeof saved);
    engine->clock = saved.clock;
    engine->grid = saved.grid;
    engine->progress = saved.progress;
    engine->gate = saved.gate;
    engine->counts = saved.counts;
    engine->acc.start = saved.acc.start, engine->acc.end = saved.acc.end;
}

void fasthar_take_window(Fasthar *engine, double start) {
    fasthar_count_steps(engine, engine->scratch, start);
    *pending_window(engine, engine->progress.cut++) = (Pending){.start = start};
    if (engine->hooks.on_window) engine->hooks.on_window(engine->scratch, engine->settings.context);
    else fasthar_decode(engine, fasthar_score(engine->model, engine->hooks.loops, engine->scratch));
}

FastharStatus fasthar_get_counts(const Fasthar *engine, FastharCounts *counts) {
    if (!engine || engine->seal != SEAL || !counts) return FASTHAR_NULL;
    *counts = engine->counts;
    return FASTHAR_OK;
}

int fasthar_class_count(const FastharModel *model) { return model ? model->classes : 0; }

const char *fasthar_class_name(const FastharModel *model, int index) {
    return index >= 0 && index < fasthar_class_count(model) ? model->names[index] : NULL;
}

float fasthar_delay(const FastharModel *model) {
    return model ? (float)(model->decoding.lag * model->hop / model->rate) : 0;
}

const char *fasthar_status_text(FastharStatus status) {
    switch (status) {
    case FASTHAR_BUSY: return "an engine cannot be used from inside its own callback";
    case FASTHAR_MIXED_CLOCKS: return "stamps must stay in the unit that they began in";
    case FASTHAR_BAD_SETTINGS: return "a setting is outside its range";
    case FASTHAR_TOO_SMALL: return "the memory is smaller than fasthar_memory_size()";
    case FASTHAR_NULL: return "a pointer is null, or is not to an engine";
    case FASTHAR_OK: return "all is well";
    case FASTHAR_BAD_VALUE: return "dropped a sample with NaN or a value of 10,000 or more";
    case FASTHAR_BAD_STAMP: return "dropped a sample whose stamp is wild or not after the last";
    case FASTHAR_NEW_CLOCK: return "the clock jumped, so new windows start";
    }
    return "not a status of fasthar";
}

/* Counting steps through each run of windows, and keeping those that the predictions allow.
   runtime/engines/steps.py is the reference. */
#include "engine.h"

static inline Step *queued(const Fasthar *engine, uint32_t number) {
    return engine->steps + (engine->gate.first + number) % (unsigned)engine->steps_size;
}

int fasthar_most_steps(const FastharModel *model, int backlog) {
    if (!model->step_thresholds) return 0;
    /* A second has up to five. Each window of a backlog may be a run of its own. */
    const double rows = (double)model->decoding.lag * model->hop + (backlog + 1.0) * model->length;
    return (int)(5 * (rows / model->rate + backlog + 3));
}

static void queue_step(double seconds, float regularity, void *context) {
    Fasthar *engine = context;
    const FastharModel *model = engine->model;
    StepGate *gate = &engine->gate;
    if (gate->count == (unsigned)engine->steps_size) return;
    const double rows = seconds * model->rate - (model->length - model->hop) / 2.0;
    uint64_t window = gate->first_window + (rows > 0 ? (uint64_t)(rows / model->hop) : 0);
    const uint64_t lag = model->decoding.lag, cut = engine->progress.cut;
    if (window + lag < cut) window = cut - lag;
    *queued(engine, gate->count++) = (Step){gate->start + seconds, window, regularity};
}

void fasthar_count_steps(Fasthar *engine, const float *window, double start) {
    const FastharModel *model = engine->model;
    StepGate *gate = &engine->gate;
    if (!model->step_thresholds) return;
    const int fresh = gate->is_in_run ? model->hop : model->length;
    if (!gate->is_in_run) {
        fasthar_steps_begin(engine->counter, model->rate);
        gate->is_in_run = 1, gate->first_window = engine->progress.cut, gate->start = start;
    }
    fasthar_steps_push(engine->counter, window + model->length - fresh, fresh, 1, model->length,
                       queue_step, engine);
}

void fasthar_end_steps(Fasthar *engine) {
    StepGate *gate = &engine->gate;
    if (!gate->is_in_run) return;
    gate->is_in_run = 0;
    fasthar_steps_close(engine->counter, queue_step, engine);
    const uint64_t last = engine->progress.cut - 1;
    for (uint32_t i = gate->count; i && queued(engine, i - 1)->window > last; i--)
        queued(engine, i - 1)->window = last;
}

void fasthar_release_steps(Fasthar *engine, const float *probabilities) {
    const FastharModel *model = engine->model;
    StepGate *gate = &engine->gate;
    if (probabilities && model->step_thresholds) {
        gate->needed = 0;
        for (int c = 0; c < model->classes; c++)
            gate->needed += probabilities[c] * model->step_thresholds[c];
    }
    while (gate->count && queued(engine, 0)->window < engine->progress.decided) {
        const Step step = *queued(engine, 0);
        gate->first = (gate->first + 1) % (unsigned)engine->steps_size, gate->count--;
        if (!(step.regularity > gate->needed)) continue;
        engine->counts.steps++;
        if (engine->settings.on_step) engine->settings.on_step(step.time, engine->settings.context);
    }
}

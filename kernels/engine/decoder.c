/* From each window's probabilities to predictions, a fixed lag behind the newest window.
   runtime/decoder.py and runtime/smoothing.py are the reference. */
#include <math.h>
#include <string.h>

#include "engine.h"

enum { MAX_STATES = 24 };
#define FLOOR 1e-6f

/* The history is a ring with a row for each recent window, and then the answer. For a hidden Markov
   model a row is each state's forward probability and its likelihood; else it is the classes'. */
static int row_size(const FastharModel *model) {
    return model->decoding.states ? 2 * model->decoding.states : model->classes;
}

static int ring_size(const FastharModel *model) { return 2 * model->decoding.lag + 2; }

size_t fasthar_history_size(const FastharModel *model) {
    return ((size_t)ring_size(model) * row_size(model) + model->classes) * sizeof(float);
}

static float *row_of(const Fasthar *engine, uint64_t window) {
    const FastharModel *model = engine->model;
    return engine->history + (size_t)(window % (unsigned)ring_size(model)) * row_size(model);
}

static void normalise(float *x, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += x[i];
    const float share = 1 / total;
    for (int i = 0; i < count; i++) x[i] *= share;
}

typedef float four __attribute__((vector_size(4 * sizeof(float))));

static inline float dot(const float *a, const float *b, int count) {
    four parts = {0}, x, y;
    int i = 0;
    for (; i + 4 <= count; i += 4) {
        memcpy(&x, a + i, sizeof x), memcpy(&y, b + i, sizeof y);
        parts += x * y;
    }
    float total = (parts[0] + parts[2]) + (parts[1] + parts[3]);
    for (; i < count; i++) total += a[i] * b[i];
    return total;
}

static inline float raised(float x, float power) {
    return power == 1 ? x : power == 0.5f ? sqrtf(x) : powf(x, power);
}

static void forward_step(Fasthar *engine, uint64_t window, const float *probabilities) {
    const Decoding *hmm = &engine->model->decoding;
    const int states = hmm->states, classes = engine->model->classes;
    const float *before = window > engine->progress.run_start ? row_of(engine, window - 1) : NULL;
    float *forward = row_of(engine, window), *likelihood = forward + states;
    for (int s = 0; s < states; s++) {
        float evidence = FLOOR, prior = before ? 0 : hmm->initial[s];
        for (int c = 0; c < classes; c++)
            if (probabilities[c] > 0) evidence += hmm->evidence[s * classes + c] * probabilities[c];
        for (int r = 0; before && r < states; r++)
            prior += before[r] * hmm->transitions[r * states + s];
        likelihood[s] = raised(evidence, hmm->power);
        forward[s] = prior * likelihood[s];
    }
    normalise(forward, states);
}

static void posterior(const Fasthar *engine, uint64_t window, float *answer) {
    const Decoding *hmm = &engine->model->decoding;
    const int states = hmm->states, classes = engine->model->classes;
    float backward[MAX_STATES], later[MAX_STATES];
    for (int s = 0; s < states; s++) backward[s] = 1;
    for (uint64_t ahead = engine->progress.scored - 1; ahead > window; ahead--) {
        const float *likelihood = row_of(engine, ahead) + states;
        for (int s = 0; s < states; s++) later[s] = backward[s] * likelihood[s];
        for (int r = 0; r < states; r++)
            backward[r] = dot(hmm->transitions + r * states, later, states);
        normalise(backward, states);
    }
    const float *forward = row_of(engine, window);
    for (int s = 0; s < states; s++) answer[hmm->reports[s]] += forward[s] * backward[s];
    normalise(answer, classes);
    for (int c = 0; c < classes; c++) answer[c] = raised(answer[c], 1 / hmm->temperature);
    normalise(answer, classes);
}

static void moving_average(const Fasthar *engine, uint64_t window, float *answer) {
    const int lag = engine->model->decoding.lag, classes = engine->model->classes;
    const Progress *progress = &engine->progress;
    for (int k = -lag; k <= lag; k++) {
        if (window + lag + k < progress->run_start + lag || window + k >= progress->scored)
            continue;
        const float *row = row_of(engine, window + k), weight = lag + 1 - (k < 0 ? -k : k);
        for (int c = 0; c < classes; c++) answer[c] += weight * row[c];
    }
    if (lag) normalise(answer, classes);
}

static void decide(Fasthar *engine) {
    const FastharModel *model = engine->model;
    const uint64_t window = engine->progress.decided++;
    float *answer = engine->history + (size_t)ring_size(model) * row_size(model);
    memset(answer, 0, model->classes * sizeof(float));
    if (model->decoding.states) posterior(engine, window, answer);
    else moving_average(engine, window, answer);

    int best = 0;
    for (int c = 1; c < model->classes; c++) best = answer[c] > answer[best] ? c : best;
    const float confidence = answer[best] > 1 ? 1 : answer[best];
    const int is_sure = confidence >= model->decoding.min_confidence;
    const double start = pending_window(engine, window)->start;
    const FastharPrediction prediction = {
        .start = start,
        .end = start + model->length / model->rate,
        .activity = is_sure ? model->names[best] : "unknown",
        .index = is_sure ? best : -1,
        .confidence = confidence,
        .probabilities = answer,
        .follows_gap = window == engine->progress.run_start,
    };
    if (engine->settings.on_prediction)
        engine->settings.on_prediction(&prediction, engine->settings.context);
    fasthar_release_steps(engine, answer);
}

static void finish_run(Fasthar *engine) {
    Progress *progress = &engine->progress;
    while (progress->decided < progress->scored) decide(engine);
    fasthar_release_steps(engine, NULL);
    progress->run_start = progress->scored;
}

void fasthar_decode(Fasthar *engine, const float *probabilities) {
    const FastharModel *model = engine->model;
    Progress *progress = &engine->progress;
    const uint64_t window = progress->scored++;
    if (model->decoding.states) forward_step(engine, window, probabilities);
    else memcpy(row_of(engine, window), probabilities, model->classes * sizeof(float));
    if (progress->scored - progress->decided > (unsigned)model->decoding.lag) decide(engine);
    if (pending_window(engine, window)->ends_run) finish_run(engine);
}

void fasthar_end_run(Fasthar *engine) {
    const Progress *progress = &engine->progress;
    fasthar_end_steps(engine);
    if (progress->scored == progress->cut) finish_run(engine);
    else pending_window(engine, progress->cut - 1)->ends_run = 1;
}

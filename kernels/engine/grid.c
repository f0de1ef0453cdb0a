/* From two sensors on their own stamps to raw windows that bridge no gap. pipeline/grid.py and
   pipeline/windower.py are the reference. Samples are resampled as they come, so the memory that
   this takes does not depend on their rate. */
#include <math.h>
#include <string.h>

#include "engine.h"

#ifndef FASTHAR_MOST_ROWS
#define FASTHAR_MOST_ROWS (1 << 30) /* before a segment is renumbered, for 32-bit processors */
#endif

static inline float *channel(const Fasthar *engine, int number, ptrdiff_t row) {
    return engine->strip + number * engine->stride + (row - engine->grid.base);
}

static inline double position(const Fasthar *engine, double time) {
    return (time - engine->grid.origin) * engine->model->rate;
}

/* How many of the resampled rows lie at or before a time. */
static ptrdiff_t rows_until(const Fasthar *engine, double time) {
    const double at = position(engine, time);
    return at < 0 ? 0 : at >= engine->grid.rows ? engine->grid.rows : (ptrdiff_t)at + 1;
}

static void append(Track *track, const double *time, const float *values, ptrdiff_t count) {
    if (track->start && track->end + count > track->capacity / 2) {
        const ptrdiff_t held = track->end - track->start;
        /* Moving a long queue for every few samples would take quadratic time. */
        if (held <= track->start || track->end + count > track->capacity) {
            memmove(track->time, track->time + track->start, held * sizeof(double));
            memmove(track->values, track->values + 3 * track->start, 3 * held * sizeof(float));
            track->start = 0, track->end = held;
        }
    }
    memcpy(track->time + track->end, time, count * sizeof(double));
    memcpy(track->values + 3 * track->end, values, 3 * count * sizeof(float));
    track->end += count;
}

static inline ptrdiff_t room(const Track *track) {
    return track->capacity - (track->end - track->start);
}

/* Resamples `count` rows, at most BLOCK, from a track's samples before `end`. The scratch is left
   holding where they lie. */
static const Located *resample(Fasthar *engine, const Track *track, ptrdiff_t end, int number,
                               ptrdiff_t first, ptrdiff_t count) {
    const Loops *loops = engine->hooks.loops;
    Located *located = engine->scratch;
    Clock clock = {.seconds = track->time + track->start, .origin_seconds = engine->grid.origin,
                   .scale = engine->model->rate, .size = end - track->start};
    loops->locate(&clock, first, count, located);
    loops->blend(track->values + 3 * track->start, clock.size, 3, located, count,
                 channel(engine, number, first), engine->stride);
    return located;
}

static void resample_acc(Fasthar *engine, ptrdiff_t count) {
    Grid *grid = &engine->grid;
    const Located *located = resample(engine, &engine->acc, engine->acc.end, 0, grid->rows, count);
    uint32_t *earlier = engine->earlier + (grid->rows - grid->base);
    const uint32_t dropped = grid->dropped;
    for (ptrdiff_t k = 0; k < count; k++)
        earlier[k] = dropped + (uint32_t)located->before[k] + (located->weight[k] > 1e-6f);
    engine->acc.start += (ptrdiff_t)located->before[count - 1];
    grid->dropped += (uint32_t)located->before[count - 1];
    grid->rows += count;
}

/* Marks the rows from `first` to `end` that lie between two stamps, if those leave a hole. */
static void mark_hole(Fasthar *engine, double from, double to, ptrdiff_t first, ptrdiff_t end) {
    Grid *grid = &engine->grid;
    const double silent =
        (to < grid->last ? to : grid->last) - (from > grid->origin ? from : grid->origin);
    if (!(silent > engine->model->max_gap)) return;
    const double stop = position(engine, to);
    for (ptrdiff_t row = greater(first, rows_until(engine, from)); row < end && row < stop; row++) {
        *channel(engine, 3, row) = NAN;
        grid->hole_until = row + 1;
    }
}

/* Resamples the gyroscope as far as no later sample can change it. Returns whether it is overdue,
   so that windows should not wait for the rest. */
static int resample_gyro(Fasthar *engine, int final) {
    Grid *grid = &engine->grid;
    Track *gyro = &engine->gyro;
    const double max_gap = engine->model->max_gap;
    if (gyro->start == gyro->end) return final || grid->last - grid->origin > max_gap;

    const ptrdiff_t ahead = first_after(gyro, grid->last);
    const double heard = ahead > gyro->start ? gyro->time[ahead - 1] : -INFINITY;
    const double silent_from = heard > grid->origin ? heard : grid->origin;
    const int is_known = ahead < gyro->end && (gyro->time[ahead] - silent_from <= max_gap ||
                                               grid->last - silent_from > max_gap);
    const ptrdiff_t until = final || is_known ? grid->rows : rows_until(engine, heard);
    const ptrdiff_t end = ahead + (ahead < gyro->end && gyro->time[ahead] <= grid->last + max_gap);
    if (end == gyro->start) return final || is_known;

    for (ptrdiff_t first = greater(grid->gyro_rows, grid->next); first < until;) {
        const ptrdiff_t count = lesser(until - first, BLOCK), start = gyro->start;
        gyro->start += (ptrdiff_t)resample(engine, gyro, end, 3, first, count)->before[count - 1];
        double from = -INFINITY;
        for (ptrdiff_t i = start; i <= gyro->start + 1 && i <= end; i++) {
            const double to = i < end ? gyro->time[i] : INFINITY;
            if (to - from > max_gap) mark_hole(engine, from, to, first, first + count);
            from = to;
        }
        grid->gyro_rows = first += count;
    }
    return ahead == gyro->end && grid->last - silent_from > engine->patience;
}

static int gyro_covers_window(const Fasthar *engine) {
    const Grid *grid = &engine->grid;
    const ptrdiff_t end = grid->next + engine->model->length;
    if (grid->gyro_rows < end) return 0;
    for (ptrdiff_t row = grid->next; row < lesser(end, grid->hole_until); row++)
        if (isnan(*channel(engine, 3, row))) return 0;
    return 1;
}

static void cut_window(Fasthar *engine) {
    const FastharModel *model = engine->model;
    const Grid *grid = &engine->grid;
    const ptrdiff_t length = model->length, offset = grid->next - grid->base;
    /* Its samples count up to the first at or after its last row, if that is inside the window. */
    const uint32_t *earlier = engine->earlier + offset;
    const uint32_t all = grid->dropped + (uint32_t)(engine->acc.end - engine->acc.start);
    const uint32_t before_end = grid->next + length < grid->rows ? earlier[length] : all;
    const uint32_t samples = earlier[length - 1] - earlier[0] + (before_end != earlier[length - 1]);
    const double seconds = length / model->rate;
    const int is_slow = samples < model->min_rate * seconds, has_gyro = gyro_covers_window(engine);

    engine->counts.windows++;
    engine->counts.slow += is_slow;
    engine->counts.without_gyro += !has_gyro;
    if (is_slow) engine->counts.slow_rate = (float)(samples / seconds);
    if (is_slow || (model->needs_gyro && !has_gyro)) {
        fasthar_end_run(engine);
        return;
    }
    float *window = engine->scratch;
    for (int c = 0; c < CHANNELS; c++) {
        if (c < 3 || has_gyro)
            memcpy(window + c * length, channel(engine, c, grid->next), length * sizeof(float));
        else memset(window + c * length, 0, length * sizeof(float));
    }
    fasthar_take_window(engine, grid->next / model->rate + grid->origin);
}

/* Moves the rows that are still needed to the start of the strip. */
static void slide(Fasthar *engine) {
    Grid *grid = &engine->grid;
    const size_t held = grid->rows - grid->next;
    for (int c = 0; c < CHANNELS; c++)
        memmove(channel(engine, c, grid->base), channel(engine, c, grid->next),
                held * sizeof(float));
    memmove(engine->earlier, engine->earlier + (grid->next - grid->base), held * sizeof(uint32_t));
    grid->base = grid->next;
}

static void renumber(Fasthar *engine) {
    Grid *grid = &engine->grid;
    const ptrdiff_t rows = grid->base;
    grid->origin += rows / engine->model->rate;
    grid->base = 0, grid->next -= rows, grid->rows -= rows;
    grid->gyro_rows = greater(grid->gyro_rows - rows, 0);
    grid->hole_until = greater(grid->hole_until - rows, 0);
}

/* The rows that the accelerometer's samples reach. */
static inline ptrdiff_t points(const Fasthar *engine, int final) {
    return (ptrdiff_t)position(engine, engine->grid.last + (final ? 1e-8 : 0)) + 1;
}

/* Resamples all that waits in the tracks, and cuts each window that is then complete. */
static void drain(Fasthar *engine, int final) {
    Grid *grid = &engine->grid;
    if (grid->base > FASTHAR_MOST_ROWS) renumber(engine);
    const ptrdiff_t reached = points(engine, final), length = engine->model->length;
    ptrdiff_t count;
    do {
        const ptrdiff_t wanted = lesser(reached - grid->rows, BLOCK);
        if (grid->rows + wanted > grid->base + engine->stride && grid->next > grid->base)
            slide(engine);
        count = lesser(wanted, grid->base + engine->stride - grid->rows);
        if (count > 0) resample_acc(engine, count);
        const int is_overdue = resample_gyro(engine, final);
        /* A window's samples are counted up to the row after it, if there is one. */
        while (grid->next + length <= grid->rows - (grid->rows < reached) &&
               (grid->next + length <= grid->gyro_rows || is_overdue)) {
            cut_window(engine);
            grid->next += engine->model->hop;
        }
    } while (count > 0 && grid->rows < reached);
    grid->dropped += (uint32_t)(engine->acc.end - 1 - engine->acc.start);
    engine->acc.start = engine->acc.end - 1;
}

static void end_segment(Fasthar *engine) {
    Grid *grid = &engine->grid;
    if (!grid->is_open) return;
    drain(engine, 1);
    const double seconds = grid->last - grid->origin;
    *grid =
        (Grid){.longest = seconds > grid->longest ? seconds : grid->longest, .last = grid->last};
    engine->acc.start = engine->acc.end = 0;
    engine->gyro.start = greater(first_after(&engine->gyro, grid->last) - 1, engine->gyro.start);
    fasthar_end_run(engine);
}

ptrdiff_t fasthar_unbroken(const double *time, ptrdiff_t count, double max_gap) {
    typedef double two __attribute__((vector_size(2 * sizeof(double))));
    ptrdiff_t i = 1;
    for (; i + 8 <= count; i += 8) {
        int64_t __attribute__((vector_size(sizeof(two)))) fit = {-1, -1};
        for (int k = 0; k < 8; k += 2) {
            two before, after;
            memcpy(&before, time + i + k - 1, sizeof before);
            memcpy(&after, time + i + k, sizeof after);
            fit &= (before <= after) & (after - before <= max_gap);
        }
        if (!(fit[0] & fit[1])) break;
    }
    while (i < count && time[i - 1] <= time[i] && time[i] - time[i - 1] <= max_gap) i++;
    return i;
}

void fasthar_add_acc(Fasthar *engine, const double *time, const float *values, ptrdiff_t count) {
    Grid *grid = &engine->grid;
    while (count) {
        if (grid->is_open && time[0] - grid->last > engine->model->max_gap) {
            if (grid->last == grid->origin) {
                engine->counts.isolated++;
                engine->counts.slow_rate = (float)(1 / (time[0] - grid->last));
            }
            end_segment(engine);
        }
        if (!grid->is_open) grid->is_open = 1, grid->origin = time[0];
        if (!room(&engine->acc)) drain(engine, 0);
        const ptrdiff_t taken =
            fasthar_unbroken(time, lesser(count, room(&engine->acc)), engine->model->max_gap);
        append(&engine->acc, time, values, taken);
        grid->last = time[taken - 1];
        time += taken, values += 3 * taken, count -= taken;
    }
}

void fasthar_add_gyro(Fasthar *engine, const double *time, const float *values, ptrdiff_t count) {
    Track *gyro = &engine->gyro;
    while (count) {
        if (!room(gyro) && engine->grid.is_open) drain(engine, 0);
        if (!room(gyro)) gyro->start += gyro->capacity / 4;
        const ptrdiff_t taken = lesser(count, room(gyro));
        append(gyro, time, values, taken);
        time += taken, values += 3 * taken, count -= taken;
    }
}

void fasthar_rewind_gyro(Fasthar *engine, double time) {
    Grid *grid = &engine->grid;
    Track *gyro = &engine->gyro;
    const ptrdiff_t end = first_after(gyro, time);
    if (end == gyro->end) return;
    const int was_in_use = grid->is_open && gyro->time[end] <= grid->last;
    gyro->end = was_in_use ? gyro->start : end;
    const double heard = gyro->end > gyro->start ? gyro->time[gyro->end - 1] : -INFINITY;
    grid->gyro_rows = lesser(grid->gyro_rows, rows_until(engine, heard));
}

void fasthar_advance(Fasthar *engine) {
    const Grid *grid = &engine->grid;
    if (grid->is_open && points(engine, 0) >= grid->next + engine->model->length) drain(engine, 0);
}

void fasthar_close(Fasthar *engine) {
    end_segment(engine);
    engine->gyro.start = engine->gyro.end = 0;
}

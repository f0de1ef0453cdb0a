/* The push functions, which make live samples fit for the grid without waiting for later ones.
   pipeline/stamp_repair.py is the reference, and gives the reasons. */
#include <math.h>

#include "engine.h"

#define JUMP 1.0
#define LONE_JUMP 60.0
#define YEAR 31557600.0
#define FARTHEST 1e10

enum { RUN = 32 };

/* Consecutive rows of a push that are kept, and go to the grid together. */
typedef struct {
    const float *acc, *gyro;
    double time[RUN];
    size_t first;
    int count;
} Run;

static void pass_on(Fasthar *engine, Run *run) {
    if (!run->count) return;
    if (run->gyro) fasthar_add_gyro(engine, run->time, run->gyro + 3 * run->first, run->count);
    if (run->acc) fasthar_add_acc(engine, run->time, run->acc + 3 * run->first, run->count);
    run->count = 0;
}

static inline int is_sound(const float *x) {
    return (fabsf(x[0]) < WILD) & (fabsf(x[1]) < WILD) & (fabsf(x[2]) < WILD);
}

/* A stamp, in the field that its unit uses. */
typedef struct {
    double seconds;
    uint64_t ticks;
} Stamp;

static inline Stamp read_stamp(StampRepair *clock, Unit unit, const void *stamps, size_t i) {
    if (unit == SECONDS) return (Stamp){((const double *)stamps)[i], 0};
    if (unit == NANOSECONDS) return (Stamp){0, (uint64_t)((const int64_t *)stamps)[i]};
    clock->ticks += (uint64_t)(int32_t)(((const uint32_t *)stamps)[i] - (uint32_t)clock->ticks);
    return (Stamp){0, clock->ticks};
}

/* Integers lose their origin before they become floats. A wild one wraps, and is then a jump. */
static inline double since_origin(const StampRepair *clock, Unit unit, Stamp stamp) {
    if (unit == SECONDS) return stamp.seconds - clock->origin_seconds;
    return (double)(int64_t)(stamp.ticks - clock->origin_ticks) / (unit == NANOSECONDS ? 1e9 : 1e3);
}

/* Until there is acceleration, the gyroscope's first stamp serves as time zero. */
static void set_origin(Fasthar *engine, Unit unit, Stamp stamp) {
    StampRepair *clock = &engine->clock;
    const double moved = since_origin(clock, unit, stamp);
    for (ptrdiff_t i = engine->gyro.start; i < engine->gyro.end; i++) engine->gyro.time[i] -= moved;
    clock->last_gyro -= moved;
    clock->previous_gyro -= moved;
    clock->origin_seconds = stamp.seconds;
    clock->origin_ticks = stamp.ticks;
}

/* Follows a jump of the clock, and says whether time must run on from where it was. */
static int is_new_clock(StampRepair *clock, double unshifted) {
    const double time = unshifted + clock->shift;
    if (!(fabs(time - clock->last) > JUMP && clock->last > -INFINITY)) return 0;
    const int was_stray = clock->last - clock->jumped_to < JUMP;
    if (was_stray && fabs(unshifted + clock->shift_before - clock->last_before) <= JUMP) {
        clock->shift = clock->shift_before;
        clock->last = clock->last_before;
        clock->last_before = -INFINITY;
    } else {
        const int is_gap =
            time > clock->last && time - clock->last < (clock->last ? YEAR : LONE_JUMP);
        clock->shift_before = clock->shift;
        clock->last_before = clock->last;
        clock->jumped_to = is_gap ? time : clock->last;
        if (is_gap) return 0;
        clock->shift = clock->last + 1e-3 - unshifted;
    }
    clock->last_gyro = clock->previous_gyro = -INFINITY;
    return 1;
}

static FastharStatus judge_acc(Fasthar *engine, double time, const float *x) {
    if (!is_sound(x)) {
        if (isfinite(x[0]) && isfinite(x[1]) && isfinite(x[2])) engine->counts.wild++;
        else engine->counts.missing++;
        return FASTHAR_BAD_VALUE;
    }
    if (!(time > engine->clock.last)) {
        engine->counts.stale++;
        return FASTHAR_BAD_STAMP;
    }
    engine->counts.kept++;
    engine->clock.last = time;
    return FASTHAR_OK;
}

static FastharStatus judge_gyro(Fasthar *engine, Run *run, double time, const float *x) {
    StampRepair *clock = &engine->clock;
    if (clock->previous_gyro - time > JUMP && clock->last_gyro - time > JUMP) {
        pass_on(engine, run);
        fasthar_advance(engine);
        clock->last_gyro = -INFINITY;
    }
    clock->previous_gyro = time;
    if (!is_sound(x)) return FASTHAR_BAD_VALUE;
    if (!(time > clock->last_gyro)) return FASTHAR_BAD_STAMP;
    if (clock->last_gyro == -INFINITY) fasthar_rewind_gyro(engine, time);
    if (!run->acc && clock->last - time > engine->patience) engine->counts.late_gyro++;
    clock->last_gyro = time;
    return FASTHAR_OK;
}

static inline FastharStatus worse(FastharStatus a, FastharStatus b) { return a > b ? a : b; }

static FastharStatus push_row(Fasthar *engine, Run *run, Unit unit, Stamp stamp, size_t row) {
    StampRepair *clock = &engine->clock;
    const float *acc = run->acc ? run->acc + 3 * row : NULL;
    const float *gyro = run->gyro ? run->gyro + 3 * row : NULL;
    if (!clock->has_moved) clock->has_moved = stamp.ticks || stamp.seconds != 0;
    if (!clock->has_started && isfinite(stamp.seconds)) {
        clock->has_started = acc && is_sound(acc);
        pass_on(engine, run);
        if (clock->has_started || clock->last_gyro == -INFINITY) set_origin(engine, unit, stamp);
    }

    const double unshifted = since_origin(clock, unit, stamp);
    if (!(fabs(unshifted) < FARTHEST)) {
        if (acc) engine->counts.missing++;
        else engine->counts.late_gyro += isfinite(unshifted) != 0;
        pass_on(engine, run);
        return FASTHAR_BAD_STAMP;
    }
    FastharStatus status = FASTHAR_OK, of_acc = FASTHAR_OK, of_gyro = FASTHAR_OK;
    double time = unshifted + clock->shift;
    if (acc && fabs(time - clock->previous) > JUMP && is_new_clock(clock, unshifted)) {
        pass_on(engine, run);
        fasthar_close(engine);
        time = unshifted + clock->shift;
        status = FASTHAR_NEW_CLOCK;
    }
    if (gyro) of_gyro = judge_gyro(engine, run, time, gyro);
    if (acc) of_acc = judge_acc(engine, clock->previous = time, acc);

    if (of_acc || of_gyro) {
        pass_on(engine, run);
        if (gyro && !of_gyro) fasthar_add_gyro(engine, &time, gyro, 1);
        if (acc && !of_acc) fasthar_add_acc(engine, &time, acc, 1);
        return worse(status, worse(of_acc, of_gyro));
    }
    if (!run->count) run->first = row;
    run->time[run->count++] = time;
    if (run->count == RUN || run->count == engine->settings.burst) pass_on(engine, run);
    return status;
}

static FastharStatus push(Fasthar *engine, Unit unit, const void *stamps, const float *acc,
                          const float *gyro, size_t count) {
    if (count && !(stamps && (acc || gyro))) return FASTHAR_NULL;
    FastharStatus status = fasthar_enter(engine);
    if (status) return status;
    StampRepair *clock = &engine->clock;
    if (count && clock->has_moved && clock->unit != unit) {
        status = FASTHAR_MIXED_CLOCKS;
    } else if (count) {
        Run run;
        run.acc = acc, run.gyro = gyro, run.count = 0, run.first = 0;
        clock->unit = unit;
        for (size_t i = 0; i < count; i++)
            status =
                worse(status, push_row(engine, &run, unit, read_stamp(clock, unit, stamps, i), i));
        pass_on(engine, &run);
        fasthar_advance(engine);
    }
    engine->is_busy = 0;
    return status;
}

FastharStatus fasthar_push(Fasthar *engine, const double *seconds, const float *acc,
                           const float *gyro, size_t count) {
    return push(engine, SECONDS, seconds, acc, gyro, count);
}

FastharStatus fasthar_push_ns(Fasthar *engine, const int64_t *nanoseconds, const float *acc,
                              const float *gyro, size_t count) {
    return push(engine, NANOSECONDS, nanoseconds, acc, gyro, count);
}

FastharStatus fasthar_push_ms(Fasthar *engine, const uint32_t *milliseconds, const float *acc,
                              const float *gyro, size_t count) {
    return push(engine, MILLISECONDS, milliseconds, acc, gyro, count);
}

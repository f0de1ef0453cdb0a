/* The first half of resampling: merging the stamps with the grid. */

typedef VECTOR(int64_t, STAMPS) stamps;
typedef VECTOR(uint64_t, STAMPS) wrapping_stamps;
enum { EVERY_STAMP = (1 << STAMPS) - 1 };

/* Integer stamps lose their origin before they become floats. The subtraction is unsigned so
   that a wild stamp wraps, and is then found to be out of order. */
INLINE double position(const Clock *clock, ptrdiff_t i) {
    if (clock->seconds) return (clock->seconds[i] - clock->origin_seconds) * clock->scale;
    const uint64_t elapsed = (uint64_t)clock->nanoseconds[i] - (uint64_t)clock->origin_nanoseconds;
    return (double)(int64_t)elapsed * clock->scale;
}

INLINE doubles positions(const Clock *clock, ptrdiff_t i) {
    if (clock->seconds) {
        doubles seconds;
        memcpy(&seconds, clock->seconds + i, sizeof seconds);
        return (seconds - clock->origin_seconds) * clock->scale;
    }
    wrapping_stamps elapsed;
    memcpy(&elapsed, clock->nanoseconds + i, sizeof elapsed);
    elapsed -= (uint64_t)clock->origin_nanoseconds;
    return __builtin_convertvector((stamps)elapsed, doubles) * clock->scale;
}

/* Locates grid points first .. first + count - 1, with 1 <= count <= BLOCK. Points outside the
   stamps take the nearest sample. Returns 0 if the stamps go backwards or hold NaN. */
static int locate(Clock *shared, ptrdiff_t first, ptrdiff_t count, Located *located) {
    const Clock clock = *shared; /* a copy, which the stores below cannot alias */
    const void *memory = clock.seconds ? (const void *)clock.seconds : clock.nanoseconds;
    ptrdiff_t i = clock.cursor, done = 0;
    while (done < count && i + 1 < clock.size) {
        const double from = position(&clock, i), to = position(&clock, i + 1);
        if (!(from <= to)) return 0;
        for (; done < count && first + done < to; done++) {
            const double ahead = first + done - from;
            located->before[done] = i;
            located->weight[done] = ahead > 0 ? (float)(ahead / (to - from)) : 0;
        }
        i++;
        if (to - from > 1 || to <= first + done - 1) continue;

        /* While the source is the faster, a step holds one grid point or none, and that point
           is the ceiling of where the step starts. So steps need no merging, only selecting. */
        for (; done < count && i + STAMPS < clock.size; i += STAMPS) {
            const doubles starts = positions(&clock, i), ends = positions(&clock, i + 1);
            prefetch(memory, 2 * i + AHEAD, 1);
            const doubles points = ceiling(starts);
            if ((at_most(starts, ends) & at_most(ends, points + 1)) != EVERY_STAMP) break;
            done += append(at_most(ends, points) ^ EVERY_STAMP, i,
                           (points - starts) / (ends - starts),
                           located->before + done, located->weight + done);
        }
    }
    for (; done < count; done++) {
        located->before[done] = clock.size - 1;
        located->weight[done] = 0;
    }
    shared->cursor = located->before[count - 1];
    return 1;
}

static int rest_in_order(const Clock *clock) {
    for (ptrdiff_t i = clock->cursor; i + 1 < clock->size; i++)
        if (!(position(clock, i) <= position(clock, i + 1))) return 0;
    return 1;
}

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The C engine, in memory that Python owns. It runs without the GIL.

Arguments are trusted: fasthar.runtime has checked their types, shapes and contiguity.
"""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t, int64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy

from engine_c cimport *

import numpy as np

from fasthar.errors import FastharError
from fasthar.pipeline.grid import HOLD
from fasthar.pipeline.stamp_repair import mixed_units
from fasthar.runtime.engines.counts import Counts
from fasthar.runtime.predictions import UNKNOWN, Prediction, Predictions

cnp.import_array()

include "engine_model.pxi"

cdef enum:
    BURST = 512
    BETWEEN_SIGNALS = 1 << 17  # samples

ctypedef struct Queue:
    char *start
    size_t size, capacity

# A prediction in a queue, which its probabilities follow.
ctypedef struct Decided:
    double start
    float confidence
    int32_t index
    int32_t follows_gap


cdef char *extend(Queue *queue, size_t size) noexcept nogil:
    """Room at the end of a queue, or NULL if there is no memory."""
    cdef char *moved
    if queue.size + size > queue.capacity:
        moved = <char *>realloc(queue.start, 2 * (queue.size + size))
        if moved == NULL:
            return NULL
        queue.start, queue.capacity = moved, 2 * (queue.size + size)
    queue.size += size
    return queue.start + queue.size - size


cdef void empty(Queue *queue) noexcept:
    queue.size = 0
    if queue.capacity > 1 << 16:
        free(queue.start)
        queue.start, queue.capacity = NULL, 0


cdef bint in_order(const double *time, Py_ssize_t count, double last) noexcept nogil:
    cdef bint is_sorted = fasthar_unbroken(time, count, INFINITY) == count
    return is_sorted and last <= time[0] and -INFINITY < time[0] and time[count - 1] < INFINITY


cdef void on_prediction(const FastharPrediction *one, void *context) noexcept nogil:
    cdef size_t size = (<Engine>context).record_size
    cdef Decided *record = <Decided *>extend(&(<Engine>context).decided, size)
    if record == NULL:
        (<Engine>context).lacks_memory = True
        return
    record[0] = Decided(one.start, one.confidence, one.index, one.follows_gap)
    memcpy(record + 1, one.probabilities, (<Engine>context).classes * sizeof(float))


cdef void on_step(double seconds, void *context) noexcept nogil:
    cdef double *record = <double *>extend(&(<Engine>context).new_steps, sizeof(double))
    if record == NULL:
        (<Engine>context).lacks_memory = True
    else:
        record[0] = seconds


cdef void on_window(const float *window, void *context) noexcept nogil:
    (<Engine>context).collect(window)


@cython.auto_pickle(False)
cdef class Engine:
    """With `batches`, an array of shape (batches, w, 6, length), the network is not run here. Raw
    windows fill those in turn, and go to a subclass's `hand_over`, whose results go to `decode`."""

    cdef Fasthar *engine
    cdef void *memory
    cdef void *gyro_memory
    cdef Model compiled
    cdef Queue decided, new_steps, taken_steps
    cdef Py_ssize_t classes, record_size
    cdef double seconds, hold
    cdef tuple names
    cdef bint lacks_memory, is_claimed
    cdef object batches, failure
    cdef char *batch
    cdef Py_ssize_t filled, batch_size, batch_number, window_size

    def __init__(self, Model compiled, double patience, cnp.ndarray batches=None):
        cdef FastharSettings settings = fasthar_default_settings()
        cdef Hooks hooks = Hooks(loops=compiled.loops, on_window=NULL, backlog=0)
        settings.on_prediction, settings.context = on_prediction, <void *>self
        settings.on_step = on_step
        settings.patience, settings.burst = patience, BURST
        self.compiled, self.batches, self.classes = compiled, batches, compiled.model.classes
        self.names = (*compiled.layout.names, UNKNOWN)
        self.record_size = sizeof(Decided) + 8 * ((self.classes + 1) // 2)
        self.seconds = compiled.model.length / compiled.model.rate
        self.hold = HOLD + self.seconds
        if batches is not None:
            hooks.on_window, hooks.backlog = on_window, batches.shape[0] * batches.shape[1]
            self.batch, self.batch_size = <char *>data(batches), batches.shape[1]
            self.window_size = CHANNELS * compiled.model.length * sizeof(float)
        cdef size_t size = fasthar_size_with(&compiled.model, &settings, hooks)
        self.memory = calloc(size, 1)
        if fasthar_initialise_with(
            &self.engine, &compiled.model, &settings, hooks, self.memory, size
        ):
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)
        free(self.gyro_memory)
        free(self.decided.start)
        free(self.new_steps.start)
        free(self.taken_steps.start)

    cdef int claim(self) except -1:
        if self.engine == NULL or self.is_claimed:
            raise FastharError("a stream serves one thread at a time, and this one is in use")
        self.is_claimed = True

    def push(self, cnp.ndarray time, acc, gyro):
        cdef void *stamps = cnp.PyArray_DATA(time)
        cdef const float *motion = <float *>data(acc)
        cdef const float *turns = <float *>data(gyro)
        cdef Py_ssize_t count = time.shape[0]
        cdef bint is_seconds = cnp.PyArray_ISFLOAT(time)
        cdef int status
        self.claim()
        try:
            with nogil:
                if turns != NULL:
                    self.make_room(count if motion == NULL else min(count, BURST))
                if is_seconds:
                    status = fasthar_push(self.engine, <double *>stamps, motion, turns, count)
                else:
                    status = fasthar_push_ns(self.engine, <int64_t *>stamps, motion, turns, count)
            self.settle(True)
        finally:
            self.is_claimed = False
        if status == FASTHAR_MIXED_CLOCKS:
            raise mixed_units(time)

    def add(self, samples):
        nothing = np.empty(0), None
        acc_time, acc = samples.get("acc", nothing)
        gyro_time, gyro = samples.get("gyro", nothing)
        cdef Track a = Track(<double *>data(acc_time), <float *>data(acc), 0, 0, len(acc_time))
        cdef Track g = Track(<double *>data(gyro_time), <float *>data(gyro), 0, 0, len(gyro_time))
        cdef bint ordered = True
        self.claim()
        try:
            if g.end:
                fasthar_rewind_gyro(self.engine, g.time[0])
            while ordered and (a.start < a.end or g.start < g.end):
                with nogil:
                    ordered = self.merge(&a, &g)
                self.settle(False)
                PyErr_CheckSignals()
        finally:
            self.is_claimed = False
        if not ordered:
            raise FastharError("a sensor's time must stay finite and sorted")

    cdef bint merge(self, Track *a, Track *g) noexcept nogil:
        """Add the next stretch of both sensors, the gyroscope always one sample ahead."""
        cdef Py_ssize_t count, ahead, stop = min(a.start + BETWEEN_SIGNALS, a.end)
        cdef Fasthar *engine = self.engine
        cdef double until, last
        while True:
            count = min(BURST - 1, stop - a.start)
            until = a.time[a.start + count - 1] if a.start + count < a.end else INFINITY
            ahead = min(first_after(g, until) + 1, g.end) - g.start
            if g.start and g.time[g.start - 1] > until:
                ahead = 0
            if ahead:
                if not in_order(g.time + g.start, ahead, g.time[g.start - (g.start > 0)]):
                    return False
                self.make_room(ahead)
                fasthar_add_gyro(engine, g.time + g.start, g.values + 3 * g.start, ahead)
            if count:
                last = engine.grid.last if engine.grid.is_open else -INFINITY
                if not in_order(a.time + a.start, count, last):
                    return False
                fasthar_add_acc(engine, a.time + a.start, a.values + 3 * a.start, count)
            fasthar_advance(engine)
            a.start, g.start = a.start + count, g.start + ahead
            if a.start == stop:
                return True

    cdef void make_room(self, Py_ssize_t count) noexcept nogil:
        """Let the gyroscope's track take more samples, and keep those of the last HOLD seconds."""
        cdef Track *track = &self.engine.gyro
        if track.end - track.start + count <= track.capacity:
            return
        if track.end > track.start:
            oldest = first_after(track, track.time[track.end - 1] - self.hold) - 1
            track.start = max(oldest, track.start)
        cdef Py_ssize_t held = track.end - track.start, capacity = 2 * (held + count)
        if held + count <= track.capacity:
            return
        cdef double *time = <double *>malloc(capacity * (sizeof(double) + 3 * sizeof(float)))
        if time == NULL:
            self.lacks_memory = True
            return
        memcpy(time, track.time + track.start, held * sizeof(double))
        memcpy(time + capacity, track.values + 3 * track.start, 3 * held * sizeof(float))
        free(self.gyro_memory)
        self.gyro_memory = time
        track[0] = Track(time, <float *>(time + capacity), capacity, 0, held)

    def close(self):
        self.claim()
        try:
            with nogil:
                fasthar_close(self.engine)
            self.settle(True)
        finally:
            self.is_claimed = False

    cdef void collect(self, const float *window) noexcept nogil:
        memcpy(self.batch + self.filled * self.window_size, window, self.window_size)
        self.filled += 1
        if self.filled == self.batch_size:
            with gil:
                self.pass_on(False)

    cdef void pass_on(self, bint wait) noexcept:
        """An error cannot pass through C, so it is kept for `settle`."""
        try:
            if self.failure is None:
                self.hand_over(self.batches[self.batch_number, : self.filled], wait)
            self.batch_number = (self.batch_number + 1) % len(self.batches)
            self.batch = <char *>data(self.batches[self.batch_number])
        except BaseException as error:
            self.failure = error
        self.filled = 0

    cdef int settle(self, bint wait) except -1:
        if wait and self.engine.progress.scored < self.engine.progress.cut:
            self.pass_on(True)
        if self.failure is not None:
            failure, self.failure = self.failure, None
            self.engine.progress.cut, self.filled = self.engine.progress.scored, 0
            self.engine.gate.count = self.engine.gate.is_in_run = 0
            fasthar_end_run(self.engine)
            raise failure
        if self.lacks_memory:
            self.lacks_memory = False
            raise MemoryError

    def decode(self, const float[:, ::1] probabilities):
        cdef Py_ssize_t w, waiting = self.engine.progress.cut - self.engine.progress.scored
        if probabilities.shape[1] != self.classes or probabilities.shape[0] > waiting:
            raise FastharError("the model is damaged: its network does not fit its metadata")
        with nogil:
            for w in range(probabilities.shape[0]):
                fasthar_decode(self.engine, &probabilities[w, 0])

    cdef void taken(self) noexcept:
        self.new_steps, self.taken_steps = self.taken_steps, self.new_steps
        empty(&self.new_steps)
        empty(&self.decided)

    @property
    def steps(self):
        seconds = np.empty(self.taken_steps.size // sizeof(double))
        if self.taken_steps.size:
            memcpy(data(seconds), self.taken_steps.start, self.taken_steps.size)
        return seconds

    def predictions(self):
        cdef Decided *one
        cdef size_t place = 0
        cdef Py_ssize_t c
        cdef list found = []
        self.claim()
        try:
            while place < self.decided.size:
                one = <Decided *>(self.decided.start + place)
                shares = tuple([(<float *>(one + 1))[c] for c in range(self.classes)])
                name = self.names[one.index if one.index >= 0 else self.classes]
                end = one.start + self.seconds
                found.append(Prediction(one.start, end, name, one.confidence, shares))
                place += self.record_size
            self.taken()
        finally:
            self.is_claimed = False
        return found

    def take(self):
        cdef Py_ssize_t w, count = self.decided.size // self.record_size
        start, confidence = np.empty(count), np.empty(count, np.float32)
        activity, follows_gap = np.empty(count, np.int32), np.empty(count, bool)
        probabilities = np.empty((count, self.classes), np.float32)
        cdef int32_t unknown = self.names.index(UNKNOWN)
        cdef Decided *one
        for w in range(count):
            one = <Decided *>(self.decided.start + w * self.record_size)
            (<double *>data(start))[w], (<float *>data(confidence))[w] = one.start, one.confidence
            (<int32_t *>data(activity))[w] = one.index if one.index >= 0 else unknown
            (<char *>data(follows_gap))[w] = one.follows_gap
            memcpy(<float *>data(probabilities) + w * self.classes, one + 1, 4 * self.classes)
        self.taken()
        return Predictions(
            self.names, start, self.seconds, activity, confidence, probabilities, follows_gap
        )

    @property
    def counts(self):
        cdef FastharCounts *c = &self.engine.counts
        return Counts(
            c.kept, c.missing, c.wild, c.stale, c.isolated, c.late_gyro, c.windows, c.slow,
            c.without_gyro, c.slow_rate, c.steps,
            self.engine.clock.last, self.engine.clock.last_gyro,
        )

    @property
    def irregular(self):
        cdef FastharCounts *c = &self.engine.counts
        cdef bint has_gyro = self.engine.clock.last_gyro > -INFINITY
        dropped = c.missing + c.wild + c.stale + c.late_gyro
        return dropped + c.isolated + c.slow + has_gyro * c.without_gyro

    @property
    def longest(self):
        return self.engine.grid.longest

    def save(self):
        """The state between two pushes, for `restore` in an engine that was made alike."""
        cdef Track *gyro = &self.engine.gyro
        self.claim()
        try:
            return (
                (<char *>self.engine)[: fasthar_state_size(self.engine)],
                (<char *>gyro.time)[8 * gyro.start : 8 * gyro.end],
                (<char *>gyro.values)[12 * gyro.start : 12 * gyro.end],
            )
        finally:
            self.is_claimed = False

    def restore(self, bytes state, bytes time, bytes values):
        cdef Py_ssize_t count = len(time) // 8
        if <size_t>len(state) != fasthar_state_size(self.engine) or len(values) != 12 * count:
            raise FastharError("the stream was saved by another build of fasthar")
        self.make_room(count)
        self.settle(False)
        fasthar_add_gyro(self.engine, <double *><char *>time, <float *><char *>values, count)
        fasthar_restore(self.engine, <char *>state)

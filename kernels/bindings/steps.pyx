# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The step counter, as `_numpy.steps.StepCounter` is. Its arguments are trusted."""

from libc.string cimport memcpy

import numpy as np


cdef extern from "steps.h" nogil:
    ctypedef struct State "StepCounter":
        pass
    ctypedef void (*OnStep)(double seconds, float regularity, void *context) noexcept nogil
    void fasthar_steps_begin(State *, double)
    void fasthar_steps_push(
        State *, const float *, Py_ssize_t, Py_ssize_t, Py_ssize_t, OnStep, void *
    )
    void fasthar_steps_close(State *, OnStep, void *)


cdef void keep(double seconds, float regularity, void *context) noexcept nogil:
    cdef double **place = <double **>context
    place[0][0], place[0][1] = seconds, regularity
    place[0] += 2


cdef class StepCounter:
    cdef State state
    cdef double rate

    def __init__(self, double rate):
        self.rate = rate
        fasthar_steps_begin(&self.state, rate)

    def push(self, const float[:, :] acc):
        return self.run(acc, False)

    def close(self):
        return self.run(np.empty((0, 3), np.float32), True)

    cdef run(self, const float[:, :] acc, bint closes):
        found = np.empty((6 * (int(acc.shape[0] / self.rate * 1.01) + 4), 2))  # a block has up to 5
        cdef double[:, ::1] room = found
        cdef double *place = &room[0, 0]
        with nogil:
            if closes:
                fasthar_steps_close(&self.state, keep, &place)
                fasthar_steps_begin(&self.state, self.rate)
            elif acc.shape[0]:
                fasthar_steps_push(
                    &self.state, &acc[0, 0], acc.shape[0], acc.strides[0] // 4, acc.strides[1] // 4,
                    keep, &place,
                )
        return tuple(found[: (place - &room[0, 0]) // 2].T)

    def __reduce__(self):
        return StepCounter, (self.rate,), (<char *>&self.state)[: sizeof(State)]

    def __setstate__(self, bytes state):
        if len(state) != sizeof(State):
            raise ValueError("the step counter was saved by another build of fasthar")
        memcpy(&self.state, <char *>state, sizeof(State))

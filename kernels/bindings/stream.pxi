# The two calls of fasthar.runtime.express. They take microseconds, so they keep the GIL.

cdef bint all_sane(cnp.ndarray values) noexcept:
    cdef const float *x = floats(values)
    cdef Py_ssize_t i
    cdef int sane = 1
    for i in range(3 * values.shape[0]):
        sane &= (x[i] > -1e4) & (x[i] < 1e4)
    return sane


def is_steady(cnp.ndarray time, cnp.ndarray acc, cnp.ndarray gyro, double last, double max_step):
    """Whether the stamps follow `last` in steps of up to `max_step`, with no wild value."""
    cdef const double *stamps = <const double *>cnp.PyArray_DATA(time)
    cdef Py_ssize_t i
    for i in range(time.shape[0]):
        if not 0 < stamps[i] - last <= max_step:
            return False
        last = stamps[i]
    return all_sane(acc) and (gyro is None or all_sane(gyro))


def one_window(cnp.ndarray time, cnp.ndarray acc, cnp.ndarray gyro, double origin, double rate,
               Py_ssize_t first, cnp.ndarray raw, cnp.ndarray out):
    """Resample into `raw`, and orient and centre into `out`. Returns the size of gravity."""
    cdef Clock clock = clock_of(time, origin, rate)
    cdef Located located
    cdef const Isa *isa = selected
    cdef float *planes = floats(raw)
    cdef float *window = floats(out)
    cdef Py_ssize_t c, block, done = 0, length = out.shape[2]
    if gyro is None:
        memset(planes + 3 * length, 0, 3 * length * sizeof(float))
    while done < length:
        block = min(BLOCK, length - done)
        if not isa.locate(&clock, first + done, block, &located):
            raise ValueError("time must be sorted")
        isa.blend_planar(floats(acc), clock.size, 3, &located, block, planes + done, length)
        if gyro is not None:
            isa.blend_planar(floats(gyro), clock.size, 3, &located, block,
                             planes + 3 * length + done, length)
        done += block
    isa.orient(planes, length, 6, length, planes, window)
    cdef float upward = window[0]
    for c in range(3):
        isa.center(window + c * length, length, window + c * length)
    return upward - window[0]

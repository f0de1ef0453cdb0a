# A model in the engine's own form, and its network alone.

cdef const Loops *loops_named(str name) noexcept:
    if name == "avx512":
        return fasthar_loops_vnni()
    if name == "dotprod":
        return fasthar_loops_dotprod()
    return fasthar_loops_avx2() if name == "avx2" else fasthar_loops_baseline()


def instruction_sets():
    """Those that this processor has, best first."""
    names = ("avx512", "avx2", "dotprod", "baseline")
    return [name for name in names if loops_named(name) != NULL]


cdef inline void *data(array) noexcept:
    return NULL if array is None else cnp.PyArray_DATA(<cnp.ndarray>array)


cdef Layer layer_of(one) except *:
    return Layer(
        inputs=one.inputs, outputs=one.outputs, kernel=one.kernel, stride=one.stride,
        padding=one.padding, length=one.length, zero_point=one.zero_point, narrow=one.narrow,
        weights=<float *>data(one.weights), bias=<float *>data(one.bias),
        codes=<int8_t *>data(one.codes), offset=<int32_t *>data(one.offset),
        scale=<float *>data(one.scale),
    )


def convolve(layer, cnp.ndarray padded, cnp.ndarray out, str instruction_set):
    """One int8 layer, on an input that has its padding and 16 spare bytes."""
    cdef Layer one = layer_of(layer)
    cdef const Loops *loops = loops_named(instruction_set)
    loops.convolve(&one, <unsigned char *>data(padded), <unsigned char *>data(out))


@cython.auto_pickle(False)
cdef class Model:
    """It points into the arrays of a `layout.Model`, whose sizes are trusted."""

    cdef FastharModel model
    cdef const Loops *loops
    cdef readonly object layout
    cdef bytearray layers, names

    def __init__(self, layout, str instruction_set):
        network, decoding = layout.network, layout.decoding
        self.layout, self.loops = layout, loops_named(instruction_set)
        self.layers = bytearray(len(network.layer) * sizeof(Layer))
        cdef Layer *layers = <Layer *><char *>self.layers
        for i, one in enumerate(network.layer):
            layers[<int>i] = layer_of(one)
        self.names = bytearray(len(layout.names) * sizeof(char *))  # Python has its own
        self.model = FastharModel(
            rate=layout.rate, max_gap=layout.max_gap, min_rate=layout.min_rate,
            length=layout.length, hop=layout.hop, gravity_free=layout.gravity_free,
            needs_gyro=layout.needs_gyro, classes=len(layout.names),
            names=<const char **><char *>self.names,
            step_thresholds=<float *>data(layout.step_thresholds),
            network=Network(
                convolutions=network.convolutions, layers=len(network.layer), layer=layers,
                gain=<float *>data(network.gain), knee=network.knee,
                input_scale=network.input_scale, output_scale=network.output_scale,
                input_zero_point=network.input_zero_point, temperature=network.temperature,
            ),
            decoding=Decoding(
                lag=decoding.lag, states=decoding.states, initial=<float *>data(decoding.initial),
                transitions=<float *>data(decoding.transitions),
                evidence=<float *>data(decoding.evidence),
                reports=<int32_t *>data(decoding.reports), power=decoding.power,
                temperature=decoding.temperature, min_confidence=decoding.min_confidence,
            ),
        )

    def memory_size(self):
        """The bytes of an engine with the default settings."""
        cdef FastharSettings settings = fasthar_default_settings()
        return fasthar_memory_size(&self.model, &settings)

    def score(self, const float[:, :, ::1] raw):
        """(w, classes) probabilities of raw windows, by the compiled network."""
        cdef Py_ssize_t w, classes = self.model.classes, size = self._window_bytes(raw)
        result = np.empty((raw.shape[0], classes), np.float32)
        room = np.zeros(fasthar_scratch_size(&self.model) + 64, np.uint8)
        cdef float *out = <float *>data(result)
        cdef void *scratch = <void *>(<size_t>data(room) + 63 & ~63)
        with nogil:
            for w in range(raw.shape[0]):
                memcpy(scratch, &raw[w, 0, 0], size)
                shares = fasthar_score(&self.model, self.loops, scratch)
                memcpy(out + w * classes, shares, classes * sizeof(float))
        return result

    def inputs(self, const float[:, :, ::1] raw):
        """What `Pipeline.inputs` gives for raw windows."""
        cdef Py_ssize_t w, size = self._window_bytes(raw)
        cdef int has_gravity
        windows = np.empty((raw.shape[0], CHANNELS, raw.shape[2]), np.float32)
        flags = np.empty((raw.shape[0], 1), np.float32)
        room = np.empty(fasthar_scratch_size(&self.model), np.uint8)
        cdef char *out = <char *>data(windows)
        cdef float *flag = <float *>data(flags)
        cdef void *scratch = data(room)
        with nogil:
            for w in range(raw.shape[0]):
                memcpy(scratch, &raw[w, 0, 0], size)
                window = fasthar_prepare(&self.model, self.loops, scratch, &has_gravity)
                memcpy(out + w * size, window, size)
                flag[w] = has_gravity
        return {"windows": windows} | ({"has_gravity": flags} if self.model.gravity_free else {})

    cdef Py_ssize_t _window_bytes(self, const float[:, :, ::1] raw) except -1:
        if raw.shape[1] != CHANNELS or raw.shape[2] != self.model.length:
            raise ValueError("the windows do not fit the model")
        return CHANNELS * self.model.length * sizeof(float)

"""The compiled network, of which ONNX Runtime is the judge; and the files that it must refuse."""

import numpy as np
import onnx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_files import compact
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError, kernels, simulate
from fasthar.runtime.engines.compiled.compact import Unsuited
from fasthar.runtime.engines.compiled.layout import Layer
from fasthar.runtime.model import Model, load

native = pytest.importorskip(
    "fasthar.runtime.engines.compiled._engine", reason="it is not compiled"
)
each_set = pytest.mark.parametrize("isa", native.instruction_sets())
layers = st.tuples(st.integers(1, 70), st.integers(1, 9), st.integers(1, 4))


def raw_windows(length):
    _, acc, gyro = simulate.motion(rate=50)
    acc[2000:] -= acc[2000:].mean(axis=0)
    return kernels.windows(np.hstack([acc, gyro]), length, 200)


@each_set
@given(
    layers, st.integers(1, 40), st.integers(1, 23), st.sampled_from([64, 65, 128]), st.booleans()
)
def test_a_convolution_gives_the_exact_integers(isa, shape, inputs, length, largest, extreme):
    (outputs, kernel, stride), rng = shape, np.random.default_rng(length)
    weights = rng.integers(-largest, largest, (outputs, inputs, kernel))
    values = rng.integers(0, 256, ((length - 1) * stride + kernel, inputs))
    if extreme:  # where the byte multiply of AVX2 would saturate
        weights[::2], weights[1::2], values[:] = -largest, min(largest, 127), 255
    bias, zeros = rng.integers(-9999, 9999, outputs), rng.integers(0, 200, 2).tolist()
    sums = (
        np.einsum(
            "tck,ock->to", sliding_window_view(values - zeros[0], kernel, 0)[::stride], weights
        )
        + bias
    )
    scale = (rng.uniform(20, 300, outputs) / (np.abs(sums).max(axis=0) + 1)).astype(np.float32)
    scale[::5] = 0.5  # for ties, which go to the even side
    expected = np.clip(np.rint(sums.astype(np.float32) * scale) + zeros[1], 0, 255)

    layer = Layer(inputs, outputs, kernel, stride, 0, length).with_int8(weights, bias, scale, zeros)
    out = np.full(length * outputs + 64, 77, np.uint8)
    native.convolve(layer, np.append(values, [201] * 16).astype(np.uint8), out, isa)
    assert_array_equal(out[:-64].reshape(length, outputs), expected)
    assert (out[-64:] == 77).all()


@each_set
@given(st.lists(layers, min_size=1, max_size=4), st.integers(9, 150), st.booleans(), st.booleans())
def test_any_compact_network_agrees_with_onnx_runtime(isa, shape, length, int8, gravity_free):
    graph = compact(
        shape, int8, length=length, hop=5, gravity_free=gravity_free, compand=length % 2
    )
    model, raw = Model(graph.SerializeToString()), raw_windows(length)
    compiled = native.Model(model.layout(), isa)
    assert compiled.layout.network.is_int8 == int8
    assert_allclose(compiled.score(raw), model.run(compiled.inputs(raw)), atol=2e-5)


@each_set
@pytest.mark.parametrize("name", ["default", "default-float"])
def test_the_shipped_networks_agree_with_onnx_runtime(isa, name):
    model, raw = load(name), raw_windows(200)
    compiled = native.Model(model.layout(), isa)
    inputs = compiled.inputs(raw)
    assert_allclose(compiled.score(raw), model.run(inputs), atol=2e-5)
    assert 0 < inputs["has_gravity"].mean() < 1
    for key, expected in model.metadata.pipeline.inputs(raw).items():
        assert_allclose(inputs[key], expected, atol=2e-3)


def first(graph, operator):
    return next(node for node in graph.graph.node if node.op_type == operator)


def with_attribute(operator, name, value):
    def change(graph):
        node = first(graph, operator)
        kept = [one for one in node.attribute if one.name != name]
        del node.attribute[:]
        node.attribute.extend([*kept, onnx.helper.make_attribute(name, value)])

    return change


def constant_of(graph, operator, place):
    name = first(graph, operator).input[place]
    return next(one for one in graph.graph.initializer if one.name == name)


def with_constant(operator, place, alter):
    def change(graph):
        tensor = constant_of(graph, operator, place)
        altered = np.asarray(alter(onnx.numpy_helper.to_array(tensor)))
        tensor.CopyFrom(onnx.numpy_helper.from_array(altered, tensor.name))

    return change


def with_dimension(size):
    return lambda graph: constant_of(graph, "QLinearConv", 3).dims.__setitem__(0, size)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (with_attribute("QLinearConv", "strides", [1, 0]), "stride is out of range"),
        (with_attribute("QLinearConv", "strides", [1, 2**32 + 1]), "stride is out of range"),
        (with_attribute("QLinearConv", "strides", [2]), "strides are malformed"),
        (with_attribute("QLinearConv", "pads", [0, -3, 0, 2]), "padded beyond"),
        (with_attribute("QLinearConv", "pads", [0, 2**31, 0, 2]), "padded beyond"),
        (with_attribute("QLinearConv", "pads", 2), "padding is malformed"),
        (with_attribute("QLinearConv", "kernel_shape", [1, 999]), "two sizes"),
        (with_dimension(2**40), "shape does not fit its values"),
        (with_dimension(-8), "shape does not fit its values"),
        (with_constant("QLinearConv", 3, lambda w: w[:, :5]), "does not fit the layer before"),
        (with_constant("QLinearConv", 3, lambda w: w[:0]), "does not fit the layer before"),
        (with_constant("QLinearConv", 3, lambda w: w[:7]), "scales do not fit"),
        (with_constant("QLinearConv", 8, lambda bias: bias[:7]), "bias does not fit"),
        (with_constant("QLinearConv", 4, lambda scale: scale * np.nan), "not finite"),
        (with_constant("QLinearConv", 6, lambda scale: scale * np.float32(1e-42)), "out of range"),
        (with_constant("QuantizeLinear", 1, lambda scale: scale * 0), "not positive"),
        (with_constant("Gemm", 1, lambda w: w[:, :-1]), "does not fit the layer before"),
        (with_constant("Gemm", 2, lambda bias: bias[:-1]), "bias does not fit"),
    ],
)
def test_hostile_shapes_and_sizes_never_reach_the_c_code(change, cause, monkeypatch):
    graph = compact()
    change(graph)
    monkeypatch.setattr(native, "Model", lambda *_: pytest.fail("the C code saw it"))
    with pytest.raises(FastharError, match=f"damaged.*{cause}"):
        Model(graph.SerializeToString())


def test_a_layer_too_large_for_memory_is_refused():
    with pytest.raises(FastharError, match="too large"):
        Model(compact([(400, 1, 1)], length=100_000).SerializeToString())


@pytest.mark.parametrize(
    "change",
    [
        with_attribute("QLinearConv", "dilations", [1, 2]),
        with_attribute("Gemm", "alpha", 2.0),
        with_attribute("ReduceMax", "axes", [3, 2]),
        with_constant("QLinearConv", 5, lambda zero_points: zero_points + 1),
        with_constant("QLinearConv", 8, lambda bias: bias + 2**30),
        lambda graph: first(graph, "Concat").input.reverse(),
    ],
)
def test_a_sound_network_of_another_kind_is_left_to_onnx_runtime(change):
    graph = compact()
    change(graph)
    model = Model(graph.SerializeToString())
    with pytest.raises(Unsuited):
        model.layout()
    assert not model.compiled.layout.network.layer


CONTENT = compact().SerializeToString()


@given(st.lists(st.tuples(st.integers(0, len(CONTENT) - 1), st.integers(0, 255)), max_size=3))
def test_a_mangled_file_without_a_checksum_is_refused_or_runs(changes):
    content = bytearray(CONTENT)
    for place, byte in changes:
        content[place] = byte
    try:
        model = Model(bytes(content))
    except FastharError:
        return
    if model.compiled and model.compiled.layout.network.layer:
        raw = raw_windows(model.metadata.pipeline.length)
        assert model.compiled.score(raw).shape == (len(raw), 3)

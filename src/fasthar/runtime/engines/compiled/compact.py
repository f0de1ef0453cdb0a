"""Finding a network of the `compact` family in an ONNX graph.

The C code trusts what comes out of here, so every size is checked against its neighbours.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ....arrays import Array
from ....errors import FastharError
from ....pipeline import Pipeline
from ...metadata import Metadata
from .layout import Layer, Network
from .onnx_file import Graph, Node

CHANNELS = 6
MOST_VALUES = 1 << 24  # of one layer's input or output, for one window
LONGEST_PATCH = 1 << 14  # with a bias under 2^29, sums of that many products fit in 32 bits
LARGEST_BIAS = 1 << 29


class Unsuited(FastharError):
    """A sound model that the compiled code does not take. The message says why."""


def check_pipeline(about: Metadata) -> None:
    """Raises `Unsuited` unless the compiled engine can prepare and decode the model's windows."""
    pipeline = about.pipeline
    if about.minutes or about.multi_label:
        raise Unsuited("it gives several labels at once")
    if pipeline.sensors != ("acc", "gyro"):
        raise Unsuited("its sensors are not the accelerometer and the gyroscope")
    if not (pipeline.orient and pipeline.center):
        raise Unsuited("it does not both orient and centre its windows")
    free = ("rate", "length", "hop", "optional", "max_gap", "min_rate", "gravity_free", "ranges")
    kept = {key: getattr(pipeline, key) for key in free}
    if pipeline != replace(Pipeline(orient=True, center=True), **kept):
        raise Unsuited("it needs more preprocessing than orienting and centring")


def _sound(holds: object, fault: str) -> None:
    if not holds:
        raise FastharError(f"the model is damaged: {fault}")


def _expect(holds: object) -> None:
    if not holds:
        raise Unsuited("its network is not of the compact family")


class _Chain:
    """Follows a value from the input through the nodes, which it uses up."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.nodes, self.value = graph, list(graph.nodes), "windows"

    def find(self, operator: str) -> Node | None:
        fitting = (n for n in self.nodes if n.operator == operator and n.inputs[:1] == [self.value])
        return next(fitting, None)

    def follow(self, operator: str, inputs: int, **attributes: Any) -> Node:
        """Each keyword gives an attribute's wanted value and then its default; or None, if any
        value will do."""
        node = self.find(operator)
        _expect(node and len(node.inputs) == inputs and len(node.outputs) == 1)
        assert node is not None
        _expect(node.attributes.keys() <= attributes.keys())
        _expect(not any(isinstance(value, np.ndarray) for value in node.attributes.values()))
        for name, rule in attributes.items():
            _expect(rule is None or node.attributes.get(name, rule[1]) == rule[0])
        self.nodes = [other for other in self.nodes if other is not node]
        self.value = node.outputs[0]
        return node

    def constant(self, name: str, dtype: str) -> Array:
        array = self.graph.constants.get(name)
        _expect(array is not None and array.dtype == dtype)
        assert array is not None
        _sound(np.isfinite(array).all(), "a weight is not finite")
        return array

    def scalar(self, name: str, dtype: str) -> Any:
        array = self.constant(name, dtype)
        _expect(array.size == 1)
        return array.ravel()[0]

    def quantization(self, scale: str, zero_point: str) -> tuple[np.float32, int]:
        found = self.scalar(scale, "f4"), int(self.scalar(zero_point, "u1"))
        _sound(found[0] > 0, "a scale is not positive")
        return found


def _compander(chain: _Chain) -> dict[str, Any]:
    if not chain.find("Mul"):
        return {}
    gain = chain.constant(chain.follow("Mul", 2).inputs[1], "f4")
    scaled = chain.value
    chain.follow("Abs", 1)
    knee = float(chain.scalar(chain.follow("Add", 2).inputs[1], "f4"))
    root, chain.value = chain.follow("Sqrt", 1).outputs[0], scaled
    _expect(chain.follow("Div", 2).inputs[1] == root)
    _expect(gain.shape == (1, CHANNELS, 1, 1) and knee > 0)
    return {"gain": gain.ravel().copy(), "knee": knee}


def _geometry(node: Node, weights: Array, inputs: int, length: int) -> Layer:
    _expect(weights.ndim == 4 and weights.shape[2] == 1)
    outputs, takes, _, kernel = weights.shape
    _sound(weights.size and takes == inputs, "a convolution does not fit the layer before it")
    strides, pads = node.attributes.get("strides", [1, 1]), node.attributes.get("pads", [0] * 4)
    _sound(
        node.attributes.get("kernel_shape", [1, kernel]) == [1, kernel], "a kernel has two sizes"
    )
    _sound(isinstance(strides, list) and len(strides) == 2, "a convolution's strides are malformed")
    _sound(isinstance(pads, list) and len(pads) == 4, "a convolution's padding is malformed")
    _sound(0 < min(strides) <= max(strides) <= MOST_VALUES, "a stride is out of range")
    _sound(0 <= min(pads) <= max(pads) < kernel, "a convolution is padded beyond its kernel")
    _expect(pads[::2] == [0, 0])
    padded = pads[1] + length + pads[3]
    _sound(padded >= kernel, "a kernel is longer than its input")
    positions = (padded - kernel) // strides[1] + 1
    _sound(max(padded * inputs, positions * outputs) <= MOST_VALUES, "a layer is too large")
    # A stride beyond the input reaches one position, as this one does without overflowing.
    return Layer(inputs, outputs, kernel, min(strides[1], padded), pads[1], positions)


def _convolution(chain: _Chain, operator: str, inputs: int) -> Node:
    free = dict.fromkeys(["kernel_shape", "pads", "strides"])
    same = {"dilations": [1, 1], "group": 1, "auto_pad": b"NOTSET"}
    return chain.follow(operator, inputs, **free, **{k: (v, v) for k, v in same.items()})


def _bias(chain: _Chain, name: str, dtype: str, layer: Layer) -> Array:
    bias = chain.constant(name, dtype)
    _sound(bias.shape == (layer.outputs,), "a bias does not fit its layer")
    return bias


def _float_convolutions(chain: _Chain, length: int) -> Network:
    layers, inputs = [], CHANNELS
    while chain.find("Conv"):
        node = _convolution(chain, "Conv", 3)
        chain.follow("Relu", 1)
        weights = chain.constant(node.inputs[1], "f4")
        layer = _geometry(node, weights, inputs, length)
        layers.append(
            layer.with_floats(weights[:, :, 0], _bias(chain, node.inputs[2], "f4", layer))
        )
        inputs, length = layer.outputs, layer.length
    return Network(tuple(layers), len(layers))


def _int8_convolutions(chain: _Chain, length: int) -> Network:
    first = taken = chain.quantization(*chain.follow("QuantizeLinear", 3, axis=None).inputs[1:])
    layers, inputs = [], CHANNELS
    while chain.find("QLinearConv"):
        node = _convolution(chain, "QLinearConv", 9)
        _expect(chain.quantization(*node.inputs[1:3]) == taken)
        weights, scale = chain.constant(node.inputs[3], "i1"), chain.constant(node.inputs[4], "f4")
        _expect(not chain.constant(node.inputs[5], "i1").any())
        given, layer = (
            chain.quantization(*node.inputs[6:8]),
            _geometry(node, weights, inputs, length),
        )
        _sound(scale.shape in ((), (1,), (layer.outputs,)), "a layer's scales do not fit it")
        bias = _bias(chain, node.inputs[8], "i4", layer).astype(np.int64)
        with np.errstate(over="ignore"):
            scale = np.broadcast_to(taken[0] * scale / given[0], layer.outputs)
        _sound(np.isfinite(scale).all(), "a scale is out of range")
        if layer.kernel * inputs > LONGEST_PATCH or np.abs(bias).max() > LARGEST_BIAS:
            raise Unsuited("its sums may not fit in 32 bits")
        layers.append(layer.with_int8(weights[:, :, 0], bias, scale, (taken[1], given[1])))
        inputs, length, taken = layer.outputs, layer.length, given
    _expect(chain.quantization(*chain.follow("DequantizeLinear", 3, axis=None).inputs[1:]) == taken)
    return Network(tuple(layers), len(layers), float(first[0]), float(taken[0]), first[1])


def _pooling(chain: _Chain, has_flag: bool) -> None:
    over_time, source = {"axes": ([2, 3], None), "keepdims": (0, 1)}, chain.value
    most = chain.follow("ReduceMax", 1, **over_time).outputs[0]
    chain.value = source
    chain.follow("ReduceMean", 1, **over_time)
    for joined in [most, "has_gravity"] if has_flag else [most]:
        _expect(chain.follow("Concat", 2, axis=(1, None)).inputs[1] == joined)


def _dense(chain: _Chain, inputs: int) -> Layer:
    node = chain.follow("Gemm", 3, alpha=(1, 1), beta=(1, 1), transA=(0, 0), transB=(1, 0))
    weights = chain.constant(node.inputs[1], "f4")
    fits = weights.ndim == 2 and weights.size and weights.shape[1] == inputs
    _sound(fits, "a dense layer does not fit the layer before it")
    layer = Layer(inputs, len(weights))
    _expect(chain.constant(node.inputs[2], "f4").ndim == 1)
    return layer.with_floats(weights[:, :, None], _bias(chain, node.inputs[2], "f4", layer))


def find_network(graph: Graph, about: Metadata) -> Network:
    """The network of a model that passes `check_pipeline`.

    Raises:
        Unsuited: It is of another kind.
        FastharError: It is of this kind, and its sizes cannot be right.
    """
    chain, length, has_flag = _Chain(graph), about.pipeline.length, about.pipeline.gravity_free
    _expect(chain.scalar(chain.follow("Unsqueeze", 2).inputs[1], "i8") == 2)
    shapes = {"windows": (CHANNELS, length), **({"has_gravity": (1,)} if has_flag else {})}
    _sound(graph.inputs == shapes, "its network does not fit its metadata")
    compander = _compander(chain)
    read = _int8_convolutions if chain.find("QuantizeLinear") else _float_convolutions
    network = read(chain, length)
    _expect(network.layer)
    _pooling(chain, has_flag)
    layers = [*network.layer, _dense(chain, 2 * network.layer[-1].outputs + has_flag)]
    while chain.find("Relu"):
        chain.follow("Relu", 1)
        layers.append(_dense(chain, layers[-1].outputs))
    temperature = chain.scalar(chain.follow("Div", 2).inputs[1], "f4") if chain.find("Div") else 1
    chain.follow("Softmax", 1, axis=(1, None))
    _expect(not chain.nodes and graph.outputs == [chain.value] and temperature > 0)
    _sound(layers[-1].outputs == len(about.classes), "its network does not fit its metadata")
    return network._replace(layer=tuple(layers), temperature=float(temperature), **compander)

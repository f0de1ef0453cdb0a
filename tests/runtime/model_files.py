"""Model files for the tests: generated `compact` networks, and edited copies."""

import json

import numpy as np
import onnx
from onnx import helper, numpy_helper

from fasthar.runtime.model import Model, locate

DECODER = {
    "lag": 2,
    "change": 0.05,
    "power": 0.6,
    "temperature": 1.5,
    "states": {"a/resting": {"enter": 0, "after": {"a": 0.2}, "evidence": {"c": 0.7}}},
}


def reference(content):
    model = Model(content)
    model.compiled = None
    return model


def edited(change, content=None):
    """A model, by default the default one, with its metadata changed and no checksum."""
    graph = onnx.load_from_string(content or locate("default").read_bytes())
    table = json.loads(graph.metadata_props[0].value)
    change(table)
    helper.set_model_props(graph, {"fasthar": json.dumps(table)})
    return graph.SerializeToString()


def compact(
    layers=((8, 5, 2), (12, 3, 2)),
    int8=True,
    largest=64,
    seed=0,
    decision=None,
    compand=False,
    **pipeline,
):
    """A graph with random weights, and three classes. A layer is its width, kernel and stride."""
    rng = np.random.default_rng(seed)
    pipeline = {"length": 100, "hop": 25, "optional": ["gyro"], "gravity_free": True} | pipeline
    nodes, constants = [], []

    def constant(value, dtype):
        constants.append(numpy_helper.from_array(np.asarray(value, dtype), f"c{len(constants)}"))
        return constants[-1].name

    def node(operator, *inputs, **attributes):
        nodes.append(helper.make_node(operator, inputs, [f"v{len(nodes)}"], **attributes))
        return nodes[-1].output[0]

    x, inputs = node("Unsqueeze", "windows", constant([2], "i8")), 6
    if compand:
        x = node("Mul", x, constant(rng.uniform(1, 2, (1, 6, 1, 1)), "f4"))
        x = node("Div", x, node("Sqrt", node("Add", node("Abs", x), constant(0.01, "f4"))))
    taken = constant(0.1, "f4"), constant(rng.integers(100, 150), "u1")
    x = node("QuantizeLinear", x, *taken) if int8 else x
    for width, kernel, stride in layers:
        codes = rng.integers(-largest, min(largest + 1, 128), (width, inputs, 1, kernel))
        scale = rng.uniform(1, 3, width) / largest / np.sqrt(inputs * kernel)
        shape = {"kernel_shape": [1, kernel], "strides": [1, stride], "pads": [0, kernel // 2] * 2}
        if int8:
            given = constant(rng.uniform(0.03, 0.1), "f4"), constant(rng.integers(0, 9), "u1")
            weights = constant(codes, "i1"), constant(scale, "f4"), constant([0] * width, "i1")
            bias = constant(rng.integers(-500, 500, width), "i4")
            x, taken = node("QLinearConv", x, *taken, *weights, *given, bias, **shape), given
        else:
            weights = constant(codes * scale[:, None, None, None], "f4")
            x = node(
                "Relu", node("Conv", x, weights, constant(rng.normal(size=width), "f4"), **shape)
            )
        inputs = width
    x = node("DequantizeLinear", x, *taken) if int8 else x
    pooled = [node(name, x, axes=[2, 3], keepdims=0) for name in ("ReduceMean", "ReduceMax")]
    x, inputs = node("Concat", *pooled, axis=1), 2 * inputs + pipeline["gravity_free"]
    x = node("Concat", x, "has_gravity", axis=1) if pipeline["gravity_free"] else x
    for width in (21, 3):
        weights = constant(rng.normal(size=(width, inputs)) / np.sqrt(inputs), "f4")
        x = node("Gemm", x, weights, constant(rng.normal(size=width) / 4, "f4"), transB=1)
        x, inputs = node("Relu", x) if width != 3 else x, width
    x = node("Softmax", node("Div", x, constant(2, "f4")), axis=1)

    def value(name, *shape):
        return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", *shape])

    takes = [value("windows", 6, pipeline["length"]), value("has_gravity", 1)]
    graph = helper.make_graph(
        nodes, "compact", takes[: 1 + pipeline["gravity_free"]], [value(x, 3)], constants
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    about = {
        "format": 2,
        "classes": ["a", "walking", "c"],
        "pipeline": {"orient": True, "center": True, **pipeline},
        "decision": decision or {"smoothing": 2},
    }
    helper.set_model_props(model, {"fasthar": json.dumps(about)})
    return model

"""int8 models, through ONNX Runtime's quantiser."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import onnx
from onnx import numpy_helper
from onnxruntime import quantization

from ..arrays import Array
from ..runtime.engines.compiled.compact import LARGEST_BIAS
from ..runtime.model import Model
from .examples import Examples
from .export import to_bytes
from .recipe import Recipe
from .sampling import Sampler

CALIBRATION_SIZE = 2048


class _Reader(quantization.CalibrationDataReader):  # type: ignore[misc]
    def __init__(self, sample: dict[str, Array]) -> None:
        self._batches = [sample]

    def get_next(self) -> dict[str, Array] | None:
        return self._batches.pop() if self._batches else None


def for_recipe(content: bytes, recipe: Recipe, examples: Examples, rows: Array) -> bytes:
    """In int8 if the network is `compact`, with ranges that cover all that it was trained on."""
    if recipe.network["name"] != "compact":
        return content
    rng = np.random.default_rng(0)
    epoch = Sampler(examples, rows, recipe).epoch(rng)
    chosen, altered = (np.concatenate(part)[:CALIBRATION_SIZE] for part in zip(*epoch, strict=True))
    return to_int8(content, examples.augmented(chosen, altered, recipe.augment, rng))


def to_int8(content: bytes, sample: dict[str, Array]) -> bytes:
    """A model file with int8 convolutions, whose ranges are taken from `sample` inputs."""
    metadata = Model(content).metadata
    if metadata.provenance.get("int8"):
        return content
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "float.onnx"), Path(folder, "int8.onnx")
        source.write_bytes(content)
        logging.disable(logging.WARNING)  # its advice on preparing a model does not apply
        try:
            quantization.quantize_static(
                source,
                target,
                _Reader(sample),
                quant_format=quantization.QuantFormat.QOperator,
                op_types_to_quantize=["Conv", "Relu"],
                activation_type=quantization.QuantType.QUInt8,
                per_channel=True,
                reduce_range=True,  # without VNNI instructions, full-range weights saturate
            )
        finally:
            logging.disable(logging.NOTSET)
        metadata.provenance["int8"] = True
        model = onnx.load(target)
    _bound_biases(model.graph)
    return to_bytes(model, metadata)


def _bound_biases(graph: onnx.GraphProto) -> None:
    """Where decay has left a channel next to no weights, their scale is tiny and its bias fills 32
    bits. A coarser scale gives the same answers, and the compiled engine room for its sums."""
    tensors = {tensor.name: tensor for tensor in graph.initializer}
    for node in graph.node:
        if node.op_type != "QLinearConv" or len(node.input) < 9:
            continue
        found = [tensors[node.input[i]] for i in (3, 4, 8)]
        weights, scale, bias = map(numpy_helper.to_array, found)
        factor = np.abs(bias.astype(np.int64)) // LARGEST_BIAS + 1
        if factor.max() > 1:
            coarser = np.rint(weights.T / factor).T, scale * factor, np.rint(bias / factor)
            for tensor, old, new in zip(found, (weights, scale, bias), coarser, strict=True):
                tensor.CopyFrom(numpy_helper.from_array(new.astype(old.dtype), tensor.name))

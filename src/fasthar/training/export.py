"""From a trained network to one checked ONNX file."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from ..arrays import Array
from ..errors import FastharError
from ..nets.base import Network
from ..runtime.metadata import KEY, Metadata, seal
from ..runtime.model import Model
from .fit import tensors

OPSET = 17
CHECKED_BATCHES = (1, 2, 257)
TOLERANCE = 1e-4  # in probability


class _Probabilities(nn.Module):
    def __init__(self, network: Network, names: Sequence[str], temperature: float) -> None:
        super().__init__()
        self.network, self.names, self.temperature = network, names, temperature

    def forward(self, *inputs: Tensor) -> Tensor:
        logits = self.network(**dict(zip(self.names, inputs, strict=True)))
        return (logits if self.temperature == 1 else logits / self.temperature).softmax(dim=1)


def to_bytes(graph: onnx.ModelProto, metadata: Metadata) -> bytes:
    onnx.helper.set_model_props(graph, {KEY: metadata.to_json()})
    content = graph.SerializeToString()
    return content + seal(content)


def export(
    network: Network, metadata: Metadata, sample: dict[str, Array], temperature: float = 1.0
) -> bytes:
    """The content of a model file, once ONNX Runtime agrees with torch on `sample` inputs."""
    names = list(sample)
    file = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter warns that it is the older one. It is used because it takes a
        # sixtieth of the time over a recurrent network, and its result is checked below.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            _Probabilities(network.for_export(), names, temperature).eval(),
            tuple(torch.from_numpy(array[:2]) for array in sample.values()),
            file,  # type: ignore[arg-type]
            input_names=names,
            output_names=["probabilities"],
            dynamic_axes={name: {0: "batch"} for name in [*names, "probabilities"]},
            opset_version=OPSET,
            dynamo=False,
        )
    graph = onnx.load_from_string(file.getvalue())
    graph.graph.output[0].type.tensor_type.shape.dim[1].dim_value = len(metadata.classes)
    content = to_bytes(graph, metadata)
    check_agreement(Model(content), _Probabilities(network, names, temperature).eval(), sample)
    return content


def check_agreement(model: Model, source: nn.Module, sample: dict[str, Array]) -> None:
    for size in CHECKED_BATCHES:
        inputs = {name: array[np.arange(size) % len(array)] for name, array in sample.items()}
        with torch.no_grad():
            expected = source(*tensors(inputs).values()).numpy()
        difference = np.abs(model.run(inputs) - expected).max()
        if not difference <= TOLERANCE:
            raise FastharError(
                f"the export failed its check: at batch size {size}, ONNX Runtime differs from "
                f"torch by {difference:.2g}"
            )

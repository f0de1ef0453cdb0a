"""From a trained network to one checked ONNX file."""

import io
import warnings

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


class _Outputs(nn.Module):
    """Takes the inputs in order, and gives the probabilities and then any explanations."""

    def __init__(self, network: Network, metadata: Metadata, temperature: float) -> None:
        super().__init__()
        self.network, self.temperature = network, temperature
        self.names, self.multi_label = list(metadata.shapes()), metadata.multi_label
        self.eval()

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        logits = self.network(**dict(zip(self.names, inputs, strict=True)))
        logits = logits if self.temperature == 1 else logits / self.temperature
        probabilities = logits.sigmoid() if self.multi_label else logits.softmax(dim=1)
        return probabilities, *self.network.explanations().values()


def to_bytes(graph: onnx.ModelProto, metadata: Metadata) -> bytes:
    onnx.helper.set_model_props(graph, {KEY: metadata.to_json()})
    content = graph.SerializeToString()
    return content + seal(content)


def trace(module: nn.Module, sample: dict[str, Array], outputs: list[str]) -> onnx.ModelProto:
    """The graph of a module that takes the sample's inputs in order, for any batch size."""
    file = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter warns that it is the older one. It is used because it takes a
        # sixtieth of the time over a recurrent network, and its result is always checked.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            module,
            tuple(torch.from_numpy(array[:2]) for array in sample.values()),
            file,  # type: ignore[arg-type]
            input_names=list(sample),
            output_names=outputs,
            dynamic_axes={name: {0: "batch"} for name in [*sample, *outputs]},
            opset_version=OPSET,
            dynamo=False,
        )
    return onnx.load_from_string(file.getvalue())


def export(
    network: Network, metadata: Metadata, sample: dict[str, Array], temperature: float = 1.0
) -> bytes:
    """The content of a model file, once ONNX Runtime agrees with torch on `sample` inputs."""
    with torch.no_grad():
        expected = _Outputs(network, metadata, temperature)(*tensors(sample).values())[0].numpy()
    outputs = ["probabilities", *network.explanations()]
    graph = trace(_Outputs(network.for_export(), metadata, temperature), sample, outputs)
    graph.graph.output[0].type.tensor_type.shape.dim[1].dim_value = len(metadata.classes)
    content = to_bytes(graph, metadata)
    check_agreement(Model(content), sample, expected)
    return content


def check_agreement(model: Model, sample: dict[str, Array], expected: Array) -> None:
    for size in CHECKED_BATCHES:
        inputs = {name: array[np.arange(size) % len(array)] for name, array in sample.items()}
        difference = np.abs(model.run(inputs) - expected[np.arange(size) % len(expected)]).max()
        if not difference <= TOLERANCE:
            raise FastharError(
                f"the export failed its check: at batch size {size}, ONNX Runtime differs from "
                f"torch by {difference:.2g}"
            )

"""From a trained network to one checked ONNX file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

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

    def __init__(
        self, network: Network, metadata: Metadata, temperature: float, offsets: Tensor | None
    ) -> None:
        super().__init__()
        self.network, self.temperature, self.offsets = network, temperature, offsets
        self.names, self.multi_label = list(metadata.shapes()), metadata.multi_label
        self.eval()

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        logits = self.network(**dict(zip(self.names, inputs, strict=True)))
        logits = logits if self.offsets is None else logits + self.offsets
        logits = logits if self.temperature == 1 else logits / self.temperature
        probabilities = logits.sigmoid() if self.multi_label else logits.softmax(dim=1)
        return probabilities, *self.network.explanations().values()


def to_bytes(graph: onnx.ModelProto, metadata: Metadata) -> bytes:
    onnx.helper.set_model_props(graph, {KEY: metadata.to_json()})
    content = graph.SerializeToString()
    return content + seal(content)


@contextmanager
def _plain_attention() -> Iterator[None]:
    """torch otherwise takes a fused path through attention layers, which ONNX cannot express."""
    before = torch.backends.mha.get_fastpath_enabled()
    torch.backends.mha.set_fastpath_enabled(False)
    try:
        yield
    finally:
        torch.backends.mha.set_fastpath_enabled(before)


def trace(module: nn.Module, sample: dict[str, Array], outputs: list[str]) -> onnx.ModelProto:
    """The graph of a module that takes the sample's inputs in order, for any batch size."""
    file = io.BytesIO()
    with warnings.catch_warnings(), _plain_attention():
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


def _cause(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


def export(
    network: Network,
    metadata: Metadata,
    sample: dict[str, Array],
    temperature: float = 1.0,
    offsets: Tensor | None = None,
) -> bytes:
    """The content of a model file, once ONNX Runtime agrees with torch on `sample` inputs."""
    with torch.no_grad():
        expected = _Outputs(network, metadata, temperature, offsets)(*tensors(sample).values())[
            0
        ].numpy()
    outputs = ["probabilities", *network.explanations()]
    try:
        graph = trace(
            _Outputs(network.for_export(), metadata, temperature, offsets), sample, outputs
        )
    except RuntimeError as error:
        raise FastharError(f"the network cannot be exported to ONNX: {_cause(error)}") from error
    graph.graph.output[0].type.tensor_type.shape.dim[1].dim_value = len(metadata.classes)
    content = to_bytes(graph, metadata)
    check_agreement(Model(content), sample, expected)
    return content


def check_agreement(model: Model, sample: dict[str, Array], expected: Array) -> None:
    for size in CHECKED_BATCHES:
        inputs = {name: array[np.arange(size) % len(array)] for name, array in sample.items()}
        try:
            found = model.run(inputs)
        except Exception as error:  # ONNX Runtime's errors share no base class
            raise FastharError(f"the export fails at batch size {size}: {_cause(error)}") from error
        difference = np.abs(found - expected[np.arange(size) % len(expected)]).max()
        if not difference <= TOLERANCE:
            raise FastharError(
                f"the export failed its check: at batch size {size}, ONNX Runtime differs from "
                f"torch by {difference:.2g}"
            )

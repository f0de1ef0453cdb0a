"""Moving OIT and centring into a model's graph, so that it takes resampled windows as they are."""

from dataclasses import replace

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from .. import kernels, simulate
from ..errors import FastharError
from ..kernels._numpy import NEGLIGIBLE, SYMMETRIC
from ..pipeline import Pipeline
from ..recording import GRAVITY
from ..runtime.model import Model, open_session
from .export import check_agreement, to_bytes, trace

TOLERANCE = 1e-3  # m/s² or rad/s
SQUARINGS = 16  # of a covariance matrix, after which only its leading eigenvector is left


def _unit(vectors: Tensor) -> Tensor:
    return vectors / (vectors.square().sum(dim=1, keepdim=True).sqrt() + 1e-30)


def _cross(a: Tensor, b: Tensor) -> Tensor:
    return a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]


def _main_axis(motion: Tensor) -> tuple[Tensor, Tensor]:
    """The direction of most variance, as (w, 3, 1) and signed as `orient` signs it, and that
    variance. ONNX has no eigenvectors, so this is the power method."""
    matrix = motion @ motion.transpose(1, 2)
    for _ in range(SQUARINGS):
        matrix = matrix / (matrix.abs().amax(dim=(1, 2), keepdim=True) + 1e-30)
        matrix = matrix @ matrix
    longest = matrix.square().sum(dim=1, keepdim=True).argmax(dim=2, keepdim=True)
    axis = _unit(matrix.gather(2, longest.expand(-1, 3, -1)))
    along = axis.transpose(1, 2) @ motion
    variance, lean = along.square().mean(dim=2, keepdim=True), (along**3).mean(dim=2, keepdim=True)
    first = along.gather(2, (along.abs() > variance.sqrt() / 2).float().argmax(dim=2, keepdim=True))
    lean = torch.where(lean.abs() <= SYMMETRIC * variance**1.5, first, lean)
    return torch.where(lean < 0, -axis, axis), variance


class _Preprocessing(nn.Module):
    """`Pipeline.inputs`, in operators that ONNX has."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__()
        self.pipeline = pipeline

    def _orient(self, acc: Tensor, others: Tensor) -> Tensor:
        mean, up = acc.mean(dim=2, keepdim=True), torch.tensor([[0.0], [0], [1]])
        floor = NEGLIGIBLE**2 * 3 * acc.square().mean(dim=(1, 2), keepdim=True)
        v = torch.where(mean.square().sum(dim=1, keepdim=True) > floor, _unit(mean), up)
        h, variance = _main_axis((acc - mean) - v * (v.transpose(1, 2) @ (acc - mean)))
        pole = torch.where(v[:, 2:] < 0, -up, up)
        resting = torch.tensor([[1.0], [0], [0]]) - v[:, :1] * (v + pole) / (1 + v[:, 2:].abs())
        h = torch.where(variance > floor, h, resting)
        frame = torch.cat([v, h, _cross(v, h)], dim=2).transpose(1, 2)
        sensors = torch.cat([acc, others], dim=1).split(3, dim=1)
        return torch.cat([frame @ sensor for sensor in sensors], dim=1)

    def forward(self, windows: Tensor) -> tuple[Tensor, ...]:
        acc, inputs = windows[:, :3], {}
        if self.pipeline.gravity_free:
            mean = acc.mean(dim=2, keepdim=True)
            present = mean.square().sum(dim=1, keepdim=True) > (GRAVITY / 2) ** 2
            acc = torch.where(present, acc, acc - mean + GRAVITY * _main_axis(acc - mean)[0])
            inputs["has_gravity"] = present[:, 0].float()
        if self.pipeline.orient:
            windows = self._orient(acc, windows[:, 3:])
        acc = windows[:, :3]
        centred = torch.cat([acc - acc.mean(dim=2, keepdim=True), windows[:, 3:]], dim=1)
        inputs |= {"windows": centred if self.pipeline.center else windows, "uncentered": windows}
        return tuple(inputs[name] for name in self.pipeline.shapes())


def standalone(content: bytes) -> bytes:
    """A model file whose one input, "windows", is (batch, channels, length) as resampled."""
    model = Model(content)
    metadata, pipeline = model.metadata, model.metadata.pipeline
    if metadata.minutes or pipeline.features or pipeline.layout or pipeline.gravity_cutoff:
        raise FastharError(
            "only orienting and centring can be moved into the graph, and it needs features, "
            "an image or a gravity filter too"
        )
    if not (pipeline.orient or pipeline.center):
        raise FastharError("it takes resampled windows as they are already")
    bouts = [(activity, 3 * pipeline.seconds) for activity in simulate.GAITS]
    _, acc, gyro = simulate.motion(bouts, pipeline.rate)
    raw = kernels.windows(
        np.hstack([acc, *[gyro] * 3])[:, : pipeline.channels], pipeline.length, pipeline.length
    )
    names = list(pipeline.shapes())
    front = trace(
        _Preprocessing(pipeline), {"windows": raw}, [f"prepared_{name}" for name in names]
    )
    back = onnx.load_from_string(content)
    back = onnx.compose.add_prefix(back, "network/", rename_outputs=False)
    links = [(f"prepared_{name}", f"network/{name}") for name in names]
    joined = onnx.compose.merge_models(front, back, links)
    bare = replace(pipeline, orient=False, center=False, gravity_free=False, keep_uncentered=False)
    provenance = metadata.provenance | {"standalone": True}
    result = to_bytes(joined, replace(metadata, pipeline=bare, provenance=provenance))
    # In two steps, because int8 can turn the last bit of an input into a whole step of its range.
    prepared = open_session(front.SerializeToString()).run(None, {"windows": raw})
    inputs = dict(zip(names, prepared, strict=True))
    for name, expected in pipeline.inputs(raw).items():
        if not np.allclose(inputs[name], expected, rtol=0, atol=TOLERANCE):
            raise FastharError(f"the export failed its check: the graph prepares {name} wrongly")
    check_agreement(Model(result), {"windows": raw}, model.run(inputs))
    return result

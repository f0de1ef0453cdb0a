"""fasthar's own architecture: a few strided convolutions, pooled over time."""

from copy import deepcopy
from typing import Any, Self

import torch
from torch import Tensor, nn
from torch.nn.utils.fusion import fuse_conv_bn_eval

from ..settings import ensure
from .base import Network, Task

# Typical sizes of acceleration in m/s² and of everything else, which bring inputs near one.
ACC_SCALE, OTHER_SCALE = 4.0, 1.5
KNEE = 0.01  # in those sizes; below it, the compander is nearly linear


class Compact(Network):
    """Convolutions with batch normalisation, then mean and max pooling, then two dense layers.

    The convolutions are 2-D with a height of one, because both torch and ONNX Runtime have
    faster code for those than for 1-D.

    Args:
        widths, kernels, strides: One entry for each convolution.
        compand: Takes the signed square root of the input, so that 8 bits hold both a train's
            vibration and a runner's impacts.
    """

    def __init__(
        self,
        task: Task,
        widths: tuple[int, ...] = (16, 32, 48, 64),
        kernels: tuple[int, ...] = (7, 5, 5, 5),
        strides: tuple[int, ...] = (2, 2, 2, 2),
        hidden: int = 48,
        dropout: float = 0.1,
        compand: bool = False,
    ) -> None:
        super().__init__()
        for key, values in {"widths": widths, "kernels": kernels, "strides": strides}.items():
            fits = 0 < len(values) == len(widths) and min(values) > 0
            ensure(fits, key, "must have one positive entry for each convolution")
        channels = task.shapes["windows"][0]
        scale = [ACC_SCALE if channel < 3 else OTHER_SCALE for channel in range(channels)]
        self.gain = nn.Buffer(1 / torch.tensor(scale).view(1, -1, 1, 1), persistent=False)
        self.convs = nn.ModuleList(
            nn.Conv2d(inputs, width, (1, kernel), (1, stride), (0, kernel // 2))
            for inputs, width, kernel, stride in zip(
                (len(scale), *widths), widths, kernels, strides, strict=False
            )
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(width) for width in widths)
        self.dropout = nn.Dropout(dropout)
        flags = task.shapes.get("has_gravity", (0,))[0]
        self.hidden = nn.Linear(2 * widths[-1] + flags, hidden)
        self.head = nn.Linear(hidden, task.classes)
        self.compand, self.folded = compand, False

    def features(self, x: Tensor) -> Tensor:
        for conv, norm in zip(self.convs, self.norms, strict=True):
            x = torch.relu(norm(conv(x)))
        return x

    def forward(self, windows: Tensor, has_gravity: Tensor | None = None) -> Tensor:
        x = windows[:, :, None]
        if self.compand or not self.folded:
            x = x * self.gain
        if self.compand:
            x = x / (x.abs() + KNEE).sqrt()
        if not self.folded:
            x = x.contiguous(memory_format=torch.channels_last)
        x = self.features(x)
        pooled = torch.cat([x.mean(dim=(2, 3)), x.amax(dim=(2, 3))], dim=1)
        pooled = self.dropout(pooled)
        if has_gravity is not None:
            pooled = torch.cat([pooled, has_gravity], dim=1)
        return self.head(torch.relu(self.hidden(pooled)))

    def for_export(self) -> Self:
        """A copy with the input's scale and the batch normalisation folded into the weights."""
        folded = deepcopy(self).eval()
        if not self.folded:
            pairs: Any = zip(folded.convs, folded.norms, strict=True)
            convs = [fuse_conv_bn_eval(conv, norm) for conv, norm in pairs]
            if not self.compand:
                convs[0].weight.data *= self.gain
            folded.convs = nn.ModuleList(convs)
            folded.norms = nn.ModuleList(nn.Identity() for _ in convs)
            folded.folded = True
        return folded

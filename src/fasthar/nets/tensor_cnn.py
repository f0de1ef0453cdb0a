"""Chen, Mahfuz and Zulkernine: a CNN over windows packed as 18 x 18 x 3 images."""

import torch
from torch import Tensor, nn

from .base import Inputs, Network, Standardize, Task, dense


class TensorCnn(Network):
    """Two sections of convolution and pooling, one of convolution, and two dense layers.

    Args:
        standardize: Z-score each row of each plane. With the paper's ranges a gyroscope spans only
            a few of the 256 levels, and is otherwise faint. The paper does not, and its bytes are
            then scaled as an image's are, to between 0 and 1.
    """

    def __init__(
        self,
        task: Task,
        widths: tuple[int, int, int] = (16, 32, 32),
        hidden: int = 128,
        dropout: float = 0.5,
        standardize: bool = True,
    ) -> None:
        super().__init__()
        planes, rows, columns = task.shapes["image"]
        by_row = Task({"rows": (planes * rows, columns)}, task.classes)
        self.scale = Standardize(by_row, "rows", active=standardize)
        self.scale.gain.fill_(1 / 255)
        self.convs = nn.Sequential(
            nn.Conv2d(planes, widths[0], 5, padding=2), nn.MaxPool2d(2), nn.ReLU(),
            nn.Conv2d(widths[0], widths[1], 3, padding=1), nn.MaxPool2d(2, ceil_mode=True),
            nn.ReLU(), nn.Conv2d(widths[1], widths[2], 3, padding=1), nn.ReLU(), nn.Flatten(),
        )  # fmt: skip
        self.head = dense(widths[2] * 25, hidden, task.classes, dropout=dropout)

    def adapt(self, inputs: Inputs) -> None:
        self.scale.fit(inputs["image"].flatten(1, 2))

    def forward(self, image: Tensor) -> Tensor:
        x = self.scale(image.float().flatten(1, 2)).reshape(-1, *image.shape[1:])
        return self.head(self.convs(x.contiguous(memory_format=torch.channels_last)))

"""Rivals of the `compact` network, and of the way that it is trained."""

import torch
from torch import nn
from torch.nn import functional

from fasthar.nets.compact import Compact


class Dilated(Compact):
    """The last convolution keeps its input's rate, and reaches twice as far."""

    def __init__(self, task, **settings):
        super().__init__(task, **settings)
        last = self.convs[-1]
        last.stride, last.dilation, last.padding = (1, 1), (1, 2), (0, 2 * last.padding[1])


class Separable(Compact):
    """Depthwise and pointwise convolutions after the first, which buys more width."""

    def __init__(self, task, **settings):
        super().__init__(task, **settings)
        for i, conv in list(enumerate(self.convs))[1:]:
            width, shape = conv.in_channels, (conv.kernel_size, conv.stride, conv.padding)
            self.convs[i] = nn.Sequential(
                nn.Conv2d(width, width, *shape, groups=width, bias=False),
                nn.Conv2d(width, conv.out_channels, 1),
            )


class Residual(Compact):
    """A shortcut around each convolution that keeps its input's shape."""

    def features(self, x):
        for conv, norm in zip(self.convs, self.norms, strict=True):
            y = norm(conv(x))
            x = torch.relu(x + y if x.shape == y.shape else y)
        return x


class Quantised(Compact):
    """Trained with its activations rounded to 8 bits, and its weights to 7."""

    @staticmethod
    def _rounded(values, step):
        step = step.detach() + 1e-12
        return values + ((values / step).round() * step - values).detach()

    def features(self, x):
        for conv, norm in zip(self.convs, self.norms, strict=True):
            if self.training:
                step = conv.weight.abs().amax(dim=(1, 2, 3), keepdim=True) / 64
                x, weight = self._rounded(x, (x.max() - x.min()) / 255), conv.weight
                x = functional.conv2d(
                    x, self._rounded(weight, step), conv.bias, conv.stride, conv.padding
                )
            else:
                x = conv(x)
            x = torch.relu(norm(x))
        return x


class Cadence(Compact):
    """With the further task of giving the window's spectrum up to 4 Hz, whose peak is cadence."""

    BINS, WEIGHT = 16, 0.3

    def __init__(self, task, **settings):
        super().__init__(task, **settings)
        self.spectrum = nn.Linear(self.convs[-1].out_channels, self.BINS)

    def features(self, x):
        self._features = super().features(x)
        return self._features

    def forward(self, windows, has_gravity):
        self._windows = windows
        return super().forward(windows, has_gravity)

    def penalty(self):
        power = torch.fft.rfft(self._windows[:, :3])[..., 1 : self.BINS + 1].abs().square().sum(1)
        guess = self.spectrum(self._features.float().mean(dim=(2, 3)))
        return self.WEIGHT * functional.cross_entropy(guess, functional.normalize(power, p=1))


class Student(Compact):
    """Also learns the softened answers of `teacher`, a list of one trained network."""

    SOFTNESS = 2.0

    def forward(self, windows, has_gravity):
        self._inputs, self._logits = (windows, has_gravity), super().forward(windows, has_gravity)
        return self._logits

    def penalty(self):
        with torch.no_grad(), torch.autocast("cpu"):
            wanted = (self.teacher[0](*self._inputs).float() / self.SOFTNESS).softmax(dim=1)
        loss = functional.cross_entropy(self._logits.float() / self.SOFTNESS, wanted)
        return self.SOFTNESS**2 * loss


class JerkFrame(Compact):
    """Without gravity, the axes are those of the change in acceleration, which impacts dominate."""

    def forward(self, windows, has_gravity):
        rows = has_gravity[:, 0] == 0
        with torch.autocast("cpu", enabled=False):
            sensors = windows[rows].unflatten(1, (2, 3))
            jerk = sensors[:, 0].diff()
            axes = torch.linalg.eigh(jerk @ jerk.mT)[1].flip(2).mT
            axes = axes * ((axes @ sensors[:, 0]) ** 3).sum(dim=2, keepdim=True).sign()
            axes[:, 2] = torch.linalg.cross(axes[:, 0], axes[:, 1])
            windows = windows.index_put((rows,), (axes[:, None] @ sensors).flatten(1, 2))
        return super().forward(windows, has_gravity)


class Flagged(Compact):
    """Whether there is gravity is also a channel of the first convolution."""

    def __init__(self, task, **settings):
        channels, length = task.shapes["windows"]
        shapes = task.shapes | {"windows": (channels + 1, length)}
        super().__init__(task._replace(shapes=shapes), **settings)

    def forward(self, windows, has_gravity):
        flag = (1 - has_gravity)[:, :, None].expand(-1, -1, windows.shape[2])
        return super().forward(torch.cat([windows, flag / 2], dim=1), has_gravity)


KINDS = {kind.__name__: kind for kind in (Compact, *Compact.__subclasses__())}

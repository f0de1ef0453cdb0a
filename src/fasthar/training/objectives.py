"""The loss and the validation score, for one label or for several."""

import math

import torch
from torch import Tensor


class OneLabel:
    def __init__(self, smoothing: float = 0.0) -> None:
        self.smoothing = smoothing

    def loss(self, logits: Tensor, allowed: Tensor) -> Tensor:
        """Cross-entropy, where a label may allow several classes, as stairs of no direction do."""
        logs = logits.log_softmax(dim=1)
        right = logs.masked_fill(allowed == 0, -math.inf).logsumexp(dim=1)
        return -((1 - self.smoothing) * right + self.smoothing * logs.mean(dim=1)).mean()

    def score(self, logits: Tensor, allowed: Tensor) -> float:
        """Accuracy."""
        return allowed.gather(1, logits.argmax(dim=1, keepdim=True)).mean().item()


class SeveralLabels:
    """NaN targets are masked, and each label's positives weigh as much as its negatives."""

    def __init__(self, training_targets: Tensor) -> None:
        positives, negatives = (
            (training_targets == 1).sum(dim=0),
            (training_targets == 0).sum(dim=0),
        )
        self.weights = negatives.clamp(min=1) / positives.clamp(min=1)

    def loss(self, logits: Tensor, targets: Tensor) -> Tensor:
        known = ~targets.isnan()
        total = torch.nn.functional.binary_cross_entropy_with_logits(
            logits, targets.nan_to_num(), known.float(), reduction="sum", pos_weight=self.weights
        )
        return total / known.sum().clamp(min=1)

    def score(self, logits: Tensor, targets: Tensor) -> float:
        """Balanced accuracy, over the labels that have both answers."""
        rates = [
            ((targets == y) & ((logits > 0) == y)).sum(dim=0) / (targets == y).sum(dim=0)
            for y in (0, 1)
        ]
        return ((rates[0] + rates[1]) / 2).nanmean().nan_to_num().item()

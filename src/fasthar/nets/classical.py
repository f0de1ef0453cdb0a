"""Classifiers that scikit-learn fits, held as tensors so that the one exporter serves them too."""

from functools import reduce
from itertools import combinations
from typing import Literal

import numpy as np
import torch
from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import SVC
from torch import Tensor, nn

FLOOR = 1e-4  # added to a share of votes before its logarithm is taken
TINY = 1e-4  # the least deviation that a distance is scaled by; below it is rounding
Distance = Literal["euclidean", "manhattan", "chebyshev", "minkowski", "seuclidean", "mahalanobis"]


class Neighbours(nn.Module):
    """The vote of the nearest training examples.

    Args:
        distance: As scikit-learn names them; seuclidean is the standardised Euclidean.
        power: Of the Minkowski distance.
    """

    def __init__(self, count: int, distance: Distance = "euclidean", power: float = 3.0) -> None:
        super().__init__()
        self.count, self.distance, self.power = count, distance, power

    def fit(self, points: Tensor, targets: Tensor) -> None:
        points = points.detach().double()
        # Two of the distances are Euclidean, once the points are scaled or whitened.
        whitening = torch.eye(points.shape[1], dtype=points.dtype)
        if self.distance == "seuclidean":
            whitening /= points.std(dim=0).clamp(min=TINY)
        elif self.distance == "mahalanobis":
            variances, directions = torch.linalg.eigh(points.T.cov().view_as(whitening))
            whitening = directions / variances.clamp(min=TINY**2).sqrt()
        self.whitening, self.votes = nn.Buffer(whitening), nn.Buffer(targets)
        self.points = nn.Buffer(points @ whitening)

    def _remoteness(self, x: Tensor) -> Tensor:
        """(batch, points), in the order of the distances."""
        if self.distance in ("euclidean", "seuclidean", "mahalanobis"):
            return self.points.square().sum(dim=1) - 2 * x @ self.points.T
        # A coordinate at a time: all at once would take gigabytes.
        gaps = ((x[:, i, None] - self.points[:, i]).abs() for i in range(len(self.whitening)))
        if self.distance == "chebyshev":
            return reduce(torch.maximum, gaps)
        if self.distance == "minkowski":
            gaps = (gap**self.power for gap in gaps)
        return reduce(torch.add, gaps)

    def forward(self, x: Tensor) -> Tensor:
        nearness = -self._remoteness(x.double() @ self.whitening)
        nearest = nearness.topk(min(self.count, len(self.points)), dim=1).indices
        return (self.votes[nearest].mean(dim=1) + FLOOR).log()


class Forest(nn.Module):
    """Every tree is walked at once, a level at a time. A leaf leads to itself."""

    def __init__(self, trees: int) -> None:
        super().__init__()
        self.trees = trees

    def fit(self, points: Tensor, targets: Tensor) -> None:
        forest = RandomForestClassifier(self.trees, random_state=int(torch.randint(1 << 30, ())))
        forest.fit(points.numpy(), targets.argmax(dim=1).numpy())
        trees = [estimator.tree_ for estimator in forest.estimators_]
        roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
        children = []
        for root, tree in zip(roots, trees, strict=True):
            pairs = np.stack([tree.children_left, tree.children_right], axis=1)
            children.append(root + np.where(pairs < 0, np.arange(len(pairs))[:, None], pairs))
        votes = np.zeros((roots[-1] + trees[-1].node_count, targets.shape[1]), np.float32)
        votes[:, forest.classes_] = np.concatenate([tree.value[:, 0] for tree in trees])
        self.depth = max(tree.max_depth for tree in trees)
        self.roots, self.votes = nn.Buffer(torch.tensor(roots)), nn.Buffer(torch.tensor(votes))
        self.next = nn.Buffer(torch.tensor(np.concatenate(children).ravel()))
        self.feature = nn.Buffer(torch.tensor(np.concatenate([t.feature.clip(0) for t in trees])))
        self.threshold = nn.Buffer(torch.tensor(np.concatenate([t.threshold for t in trees])))

    def forward(self, x: Tensor) -> Tensor:
        x, node = x.double(), self.roots.expand(x.shape[0], -1)
        for _ in range(self.depth):
            right = x.gather(1, self.feature[node]) > self.threshold[node]
            node = self.next[2 * node + right.long()]
        return (self.votes[node].mean(dim=1) + FLOOR).log()


class SupportVectors(nn.Module):
    """An RBF machine for each pair of classes. A class's logit is the pairs that it wins."""

    def __init__(self, cost: float) -> None:
        super().__init__()
        self.cost = cost

    def fit(self, points: Tensor, targets: Tensor) -> None:
        self.gamma = 1 / points.shape[1]
        svm = SVC(C=self.cost, gamma=self.gamma).fit(points.numpy(), targets.argmax(dim=1).numpy())
        owner = np.repeat(np.arange(len(svm.classes_)), svm.n_support_)
        pairs = list(combinations(range(len(svm.classes_)), 2))
        sign = -1 if len(pairs) == 1 else 1  # scikit-learn negates a binary problem
        weights, wins = (
            np.zeros((len(owner), len(pairs))),
            np.zeros((2, len(pairs), targets.shape[1])),
        )
        for p, (a, b) in enumerate(pairs):
            weights[owner == a, p] = svm.dual_coef_[b - 1, owner == a]
            weights[owner == b, p] = svm.dual_coef_[a, owner == b]
            wins[0, p, svm.classes_[a]] = wins[1, p, svm.classes_[b]] = 1
        self.points, self.weights, self.bias, self.wins = (
            nn.Buffer(torch.tensor(array, dtype=torch.float32))
            for array in (svm.support_vectors_, sign * weights, sign * svm.intercept_, wins)
        )

    def forward(self, x: Tensor) -> Tensor:
        lengths = x.square().sum(dim=1, keepdim=True) + self.points.square().sum(dim=1)
        margins = (
            torch.exp(-self.gamma * (lengths - 2 * x @ self.points.T)) @ self.weights + self.bias
        )
        first = (margins > 0).float()
        return first @ self.wins[0] + (1 - first) @ self.wins[1]

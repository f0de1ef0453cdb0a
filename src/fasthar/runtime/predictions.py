"""Predictions, as one object each and as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Seconds
from .metadata import UNKNOWN, Metadata

JOINER = ";"  # between the labels of a model that gives several at once
PART = 1 << 14  # rows of a long recording that are worked on at a time, to bound temporary memory


@dataclass(slots=True)
class Prediction:
    """One activity over a stretch of time: a window, or a bout.

    Attributes:
        start, end: Seconds from the first accelerometer sample.
        activity: One of the model's classes, or "unknown". Where several can hold at once, those
            that do, joined by semicolons.
        confidence: The probability of the likeliest class, or the mean of those that hold.
        probabilities: That of every class, in the order of the timeline's or stream's `classes`.
        steps: Those in a bout; None for a window.
    """

    start: float
    end: float
    activity: str
    confidence: float
    probabilities: tuple[float, ...] = field(default=(), repr=False)
    steps: int | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def cadence(self) -> float | None:
        """A bout's steps a minute."""
        return None if self.steps is None else 60 * self.steps / (self.end - self.start)


def _sums(rows: Array, first: Array) -> Array:
    """Of the runs that start at `first`, in float64. That takes a copy, so it goes by parts."""
    sums = np.zeros((len(first), *rows.shape[1:]))
    for start in range(0, len(rows), PART):
        runs = slice(first.searchsorted(start, "right") - 1, first.searchsorted(start + PART))
        bounds = np.maximum(first[runs] - start, 0)
        sums[runs] += np.add.reduceat(rows[start : start + PART], bounds, dtype=float)
    return sums


@dataclass(frozen=True, eq=False)
class Predictions:
    """Many predictions in order, with one row of each array for each."""

    names: tuple[str, ...]  # of the activities
    start: Seconds
    extent: Seconds | float  # the ends; or, to save their memory, the duration that all share
    activity: Array  # indices of names
    confidence: Array
    probabilities: Array  # (n, classes)
    follows_gap: Array  # whether no window comes directly before

    def __len__(self) -> int:
        return len(self.start)

    @property
    def end(self) -> Seconds:
        return self.extent if isinstance(self.extent, np.ndarray) else self.start + self.extent

    @property
    def labels(self) -> Array:
        """The activities' names, as an array of references to them."""
        return np.array(self.names, object)[self.activity]

    def to_list(self) -> list[Prediction]:
        columns = self.start, self.end, self.labels, self.confidence
        shares = map(tuple, self.probabilities.tolist())
        return list(map(Prediction, *(column.tolist() for column in columns), shares))

    @classmethod
    def from_list(cls, listed: Sequence[Prediction], follows_gap: Array) -> "Predictions":
        names: dict[str, int] = {}
        activity = np.array([names.setdefault(one.activity, len(names)) for one in listed], int)
        start, end, confidence = (
            np.array([getattr(one, key) for one in listed], float)
            for key in ("start", "end", "confidence")
        )
        rows = [one.probabilities for one in listed]
        is_regular = len(set(map(len, rows))) == 1
        shares = np.array(rows, float) if is_regular else np.empty((len(listed), 0))
        return cls(tuple(names), start, end, activity, confidence, shares, follows_gap)

    @classmethod
    def decide(
        cls, about: Metadata, start: Seconds, seconds: float, shares: Array, follows_gap: Array
    ) -> "Predictions":
        """The activities of windows, from their (n, classes) probabilities."""
        shares = shares.astype(np.float32)
        confidence = np.minimum(shares.max(axis=1), 1)
        if about.multi_label:
            held = shares >= np.float64(about.decision.threshold)
            sets, activity = np.unique(held, axis=0, return_inverse=True)
            names = tuple(JOINER.join(np.compress(one, about.classes)) or UNKNOWN for one in sets)
            mean = (shares * held).sum(axis=1) / np.maximum(held.sum(axis=1), 1)
            confidence = np.where(held.any(axis=1), mean, confidence).astype(np.float32)
        else:
            names = (*about.classes, UNKNOWN)
            is_sure = confidence >= np.float32(about.decision.min_confidence)
            activity = np.where(is_sure, shares.argmax(axis=1), names.index(UNKNOWN))
        codes = activity.ravel().astype(np.int32)
        return cls(names, start, seconds, codes, confidence, shares, follows_gap)

    @cached_property
    def bouts(self) -> "Predictions":
        """Runs of one activity. A gap ends one; otherwise they meet in mid-overlap."""
        if not len(self):
            return self
        changes = (self.activity[1:] != self.activity[:-1]) | self.follows_gap[1:]
        first = np.flatnonzero(np.append(True, changes))
        sizes = np.diff(first, append=len(self))
        start, last = self.start[first], first + sizes - 1
        extent = self.extent
        end = extent[last] if isinstance(extent, np.ndarray) else self.start[last] + extent
        overlap = np.flatnonzero(end[:-1] > start[1:])
        start[overlap + 1] = end[overlap] = (end[overlap] + start[overlap + 1]) / 2
        return replace(
            self,
            start=start,
            extent=end,
            activity=self.activity[first],
            confidence=_sums(self.confidence, first) / sizes,
            probabilities=_sums(self.probabilities, first) / sizes[:, None],
            follows_gap=self.follows_gap[first],
        )


class Collector:
    """Joins an engine's predictions as they come. A bytearray grows in place, where a list of
    arrays would be held twice over at the end."""

    FIELDS = ("start", "activity", "confidence", "probabilities", "follows_gap")

    def __init__(self, about: Metadata, probabilities: bool) -> None:
        self._code_type = np.int32 if about.multi_label else np.min_scalar_type(len(about.classes))
        self._classes = None if probabilities else 0
        self._bytes = {name: bytearray() for name in (*self.FIELDS, "steps")}
        self._codes: dict[str, int] = {}
        self.count = 0

    def add(self, part: Predictions, steps: Seconds) -> None:
        codes = [self._codes.setdefault(name, len(self._codes)) for name in part.names]
        activity, shares = np.array(codes, self._code_type)[part.activity], part.probabilities
        self._last = part = replace(
            part, activity=activity, probabilities=shares[:, : self._classes]
        )
        for name in self.FIELDS:
            self._bytes[name] += getattr(part, name).tobytes()
        self._bytes["steps"] += steps.tobytes()
        self.count += len(part)

    def result(self) -> tuple[Predictions, Seconds]:
        """All windows, and all steps."""
        arrays = {}
        for name in self.FIELDS:
            like = getattr(self._last, name)
            arrays[name] = np.frombuffer(self._bytes[name], like.dtype).reshape(
                self.count, *like.shape[1:]
            )
        joined = replace(self._last, names=tuple(self._codes), **arrays)
        return joined, np.frombuffer(self._bytes["steps"])

"""Several models deciding together, as in section 4.9 of the University of Dhaka's report."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Floats, Seconds
from ..errors import FastharError
from .engines.counts import Counts
from .model import Model
from .predictions import Prediction

WAIT = 16  # predictions that are held for a model which has given none, as when it lacks a sensor


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def vote(ballots: Sequence[Prediction]) -> Prediction:
    """The commonest activity, with the mean confidence of its voters, which also breaks a tie."""
    confidences = defaultdict(list)
    for ballot in ballots:
        confidences[ballot.activity].append(ballot.confidence)
    activity = max(confidences, key=lambda name: (len(confidences[name]), _mean(confidences[name])))
    probabilities = tuple(
        map(_mean, zip(*(ballot.probabilities for ballot in ballots), strict=True))
    )
    return Prediction(
        ballots[0].start, ballots[0].end, activity, _mean(confidences[activity]), probabilities
    )


class Ensemble:
    """Stands in for one `Engine` in a stream."""

    def __init__(self, models: Sequence[Model], patience: float) -> None:
        abouts = [model.metadata for model in models]
        terms = {(a.classes, a.pipeline.seconds, a.pipeline.hop / a.pipeline.rate) for a in abouts}
        if len(terms) != 1:
            raise FastharError(
                "a vote needs at least one model, and all with the same classes, window and hop"
            )
        self._engines = [model.new_engine(patience) for model in models]
        self._queues = [deque[Prediction]() for _ in models]
        self._decided: list[Prediction] = []
        self.steps: Seconds = np.empty(0)  # by the first model
        self._new_steps = self.steps

    def push(self, time: Array, acc: Floats | None, gyro: Floats | None) -> None:
        for engine in self._engines:
            engine.push(time, acc, gyro)
        self._count(WAIT)

    def close(self) -> None:
        for engine in self._engines:
            engine.close()
        self._count(0)

    def predictions(self) -> list[Prediction]:
        decided, self._decided = self._decided, []
        self.steps, self._new_steps = self._new_steps, np.empty(0)
        return decided

    @property
    def irregular(self) -> int:
        return self._engines[0].irregular

    @property
    def counts(self) -> Counts:
        return self._engines[0].counts

    def _count(self, wait: int) -> None:
        queues, decided = self._queues, self._decided
        for engine, queue in zip(self._engines, queues, strict=True):
            queue.extend(engine.predictions())
        self._new_steps = np.append(self._new_steps, self._engines[0].steps)
        while all(queues) or max(map(len, queues)) > wait:
            start = min(queue[0].start for queue in queues if queue) + 1e-6
            decided.append(vote([q.popleft() for q in queues if q and q[0].start < start]))

"""Several models deciding together, as in section 4.9 of the University of Dhaka's report."""

from collections import defaultdict, deque
from collections.abc import Sequence

from ..arrays import Floats, Seconds
from ..errors import FastharError
from ..recording import Samples
from .engine import Engine
from .timeline import Prediction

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


class Committee:
    """Stands in for one `Engine`."""

    def __init__(self, engines: Sequence[Engine]) -> None:
        abouts = [engine.metadata for engine in engines]
        terms = {(a.classes, a.pipeline.seconds, a.pipeline.hop / a.pipeline.rate) for a in abouts}
        if len(terms) != 1:
            raise FastharError(
                "a vote needs at least one model, and all with the same classes, window and hop"
            )
        self._queues = {engine: deque[Prediction]() for engine in engines}

    def push(self, samples: Samples) -> list[Prediction]:
        for engine, queue in self._queues.items():
            queue.extend(engine.push(samples))
        return self._count(WAIT)

    def push_steady(self, time: Seconds, acc: Floats, gyro: Floats | None) -> None:
        """The members may not all be able to take the short way, so none does."""

    def close(self) -> list[Prediction]:
        for engine, queue in self._queues.items():
            queue.extend(engine.close())
        return self._count(0)

    def _count(self, wait: int) -> list[Prediction]:
        queues, decided = self._queues.values(), []
        while all(queues) or max(map(len, queues)) > wait:
            start = min(queue[0].start for queue in queues if queue) + 1e-6
            decided.append(vote([q.popleft() for q in queues if q and q[0].start < start]))
        return decided

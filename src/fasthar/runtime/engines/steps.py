"""Which of the step counter's steps to keep, by what the model says of their windows."""

from collections.abc import Sequence

import numpy as np

from ... import kernels
from ...arrays import Array, Seconds
from ...pipeline import Windows
from ..metadata import Metadata

# The regularity that a step needs, by class. A window's is the mean of these, weighted by its
# probabilities. None reaches 1, so a modest chance of a ride rules steps out.
ON_FOOT, OTHER, RIDING = 0.12, 0.6, 6.0
THRESHOLDS = {
    **dict.fromkeys(["walking", "running", "jogging", "stairs"], ON_FOOT),
    **dict.fromkeys(["stairs_up", "stairs_down", "upstairs", "downstairs"], ON_FOOT),
    **dict.fromkeys(["cycling", "vehicle"], RIDING),
}


def step_thresholds(classes: Sequence[str]) -> Array:
    return np.array([THRESHOLDS.get(name.lower(), OTHER) for name in classes], np.float32)


def counts_steps(about: Metadata) -> bool:
    pipeline = about.pipeline
    return not about.minutes and pipeline.sensors[0] == "acc" and pipeline.rate >= 8


class StepGate:
    """Counts steps through each run of windows. A step is judged by the window whose middle is
    nearest, or if it is found too late for that, by the oldest that is still undecided."""

    def __init__(self, about: Metadata) -> None:
        self._pipeline, self._lag = about.pipeline, about.decision.lag
        self._thresholds = step_thresholds(about.classes)
        self._counter = kernels.step_counter(about.pipeline.rate)
        self._run: tuple[int, float] | None = None  # the number of its first window, and its start
        self._cut = self._decided = 0
        self._waiting = np.empty((0, 3))  # each step's time, regularity and window
        self._needed = np.zeros(1)  # the regularity, in the window that was decided last

    def see(self, windows: Windows) -> None:
        for start, window in zip(*windows, strict=True):
            fresh = window[:3, -self._pipeline.hop :] if self._run else window[:3]
            self._run = self._run or (self._cut, start)
            self._queue(*self._counter.push(fresh.T))
            self._cut += 1

    def end_run(self) -> None:
        if self._run:
            self._queue(*self._counter.close())
            self._waiting[:, 2] = np.minimum(self._waiting[:, 2], self._cut - 1)
        self._run = None

    def _queue(self, seconds: Seconds, regularity: Array) -> None:
        if len(seconds) and self._run:
            (first, start), pipeline = self._run, self._pipeline
            nearest = (
                seconds * pipeline.rate - (pipeline.length - pipeline.hop) / 2
            ) // pipeline.hop
            window = np.maximum(first + np.maximum(nearest, 0), self._cut - self._lag)
            self._waiting = np.vstack([self._waiting, np.c_[start + seconds, regularity, window]])

    def kept(self, probabilities: Array) -> Seconds:
        """The steps that stand, given the next decided windows' (w, classes) probabilities."""
        needed = np.append(self._needed, probabilities @ self._thresholds)
        place = self._waiting[:, 2].astype(int) - self._decided + 1
        due = place < len(needed)
        time, regularity, _ = self._waiting[due].T
        self._waiting, self._needed = self._waiting[~due], needed[-1:]
        self._decided += len(probabilities)
        return time[regularity > needed[place[due]]]

"""Noticing, at the start of a stream, the mistakes that would give silence or nonsense."""

import numpy as np

from ..arrays import Floats
from ..recording import Samples

SECONDS = 20.0  # by which there should have been a prediction
SAMPLES = 2000  # that are judged, at most
FASTEST = 5000.0  # Hz


class Watch:
    def __init__(self, min_rate: float, seconds: float) -> None:
        self._min_rate, self._deadline = min_rate, max(SECONDS, 2 * seconds)
        self.pushed = self._kept = 0
        self._first: dict[str, Floats] = {}

    def see(self, samples: Samples) -> None:
        for name, (_, values) in samples.items():
            before = self._first.get(name, values[:0])
            self._first[name] = np.concatenate([before, values[: SAMPLES - len(before)]])
            self._kept += len(values) * (name == "acc")

    def about_the_clock(self, elapsed: float) -> str | None:
        """Why there is no prediction yet, if it is time for one."""
        if self.pushed >= SAMPLES / 2 and self._kept > max(FASTEST * elapsed, self.pushed / 2):
            return (
                f"{self._kept} samples span only {elapsed:.2g} s: stamps must be float seconds or "
                "integer nanoseconds, so divide milliseconds by 1000"
            )
        if elapsed < self._deadline and (self.pushed < SAMPLES / 2 or self._kept > self.pushed / 4):
            return None
        if self._kept < self.pushed / 2:
            return (
                f"only {self._kept} of {self.pushed} samples are usable: the others hold NaN or "
                "repeat a stamp, as whole seconds and float32 epoch times do"
            )
        if self._kept < self._min_rate * elapsed:
            return (
                f"samples arrive at {self._kept / elapsed:.2g} Hz, which is too slow to show gait: "
                f"there are no predictions under {self._min_rate:g} Hz"
            )
        return None

    def about_the_units(self) -> str | None:
        acc, gyro = self._first["acc"], self._first.get("gyro")
        size, steady = np.linalg.norm(acc, axis=1).mean(), np.linalg.norm(acc.mean(axis=0))
        if size > 100 or 0.8 < steady < 1.2 > size / 1.25:
            return (
                f"the acceleration averages {steady:.3g}, but must be in m/s², in which 1 g is 9.8"
            )
        if gyro is not None and np.count_nonzero(np.abs(gyro) > 35) > len(gyro) / 20:
            return (
                "the gyroscope reads over 35, but must be in rad/s: convert deg/s with np.radians"
            )
        return None

"""Noticing the mistakes in a stream's input that would give silence or nonsense."""

from collections.abc import Iterator
from operator import sub

import numpy as np

from ..arrays import Floats
from ..pipeline import Pipeline
from ..pipeline.grid import HOLD
from ..recording import WILD
from .engines.counts import Counts

SAMPLES = 2000  # at the start, whose units are judged
DROPPED, TOO_LARGE, ISOLATED = 1000, 100, 10  # samples with no window, that are worth a warning
FASTEST = 5000.0  # Hz
SPOT_CHECKED = 500  # of the later samples of the gyroscope, the push with every such one
FASTEST_TURN = 35.0  # rad/s, the range of a phone's gyroscope
IN_DEGREES = "the gyroscope reads over 35, but must be in rad/s: convert deg/s with np.radians"
UNITS = "must be in m/s², in which 1 g is 9.8"


class InputChecker:
    """Finds each kind of fault once.

    Attributes:
        is_starting: Whether there has been no prediction yet. Until then, it must see every push;
            after that, only those which change the engine's `irregular`.
    """

    def __init__(self, pipeline: Pipeline, patience: float) -> None:
        self._pipeline, self._patience = pipeline, patience
        self.is_starting, self.irregular = True, 0
        self._first = {name: np.empty((0, 3), np.float32) for name in ("acc", "gyro")}
        self._before = self._at_window = Counts()  # at the last look; and the last with a window
        self._lacked_at = -np.inf  # the time at which a window last went without the gyroscope
        self._lacked_ahead = 0  # windows in a row that did, while its stamps were far ahead
        self._unchecked = self._too_fast = 0
        self._said: set[str] = set()

    def faults(
        self, counts: Counts, acc: Floats | None, gyro: Floats | None, predicted: bool
    ) -> Iterator[str]:
        """What is newly wrong, after a push."""
        found = {"gyro": self._about_the_gyroscope(counts), **self._about_silence(counts)}
        if self.is_starting:
            for name, values in (("acc", acc), ("gyro", gyro)):
                before = self._first[name]
                if values is not None and len(before) < SAMPLES:
                    self._first[name] = np.concatenate([before, values[: SAMPLES - len(before)]])
            if predicted:
                found["units"] = found.get("units") or self._about_the_units()
                self.is_starting, self._first = False, {}
        self._before = counts
        for kind, fault in found.items():
            if fault and kind not in self._said:
                self._said.add(kind)
                yield fault

    def spot_check(self, gyro: Floats) -> str | None:
        """A gyroscope that starts at rest shows its unit only later. One wild push is let pass."""
        self._unchecked += len(gyro)
        if self._unchecked < SPOT_CHECKED:
            return None
        self._unchecked = 0
        self._too_fast += _is_too_fast(gyro)
        if "units" in self._said or self._too_fast < 2:
            return None
        self._said.add("units")
        return IN_DEGREES

    def _about_silence(self, counts: Counts) -> dict[str, str]:
        pipeline = self._pipeline
        new = Counts._make(map(sub, counts, self._at_window))
        dropped, is_silent = new.missing + new.wild + new.stale, new.windows == new.slow
        is_slow = new.isolated >= ISOLATED or new.slow >= pipeline.length / pipeline.hop
        if not is_silent:
            self._at_window = counts
        if new.wild >= max(TOO_LARGE, new.kept / 20):
            cause = f"{new.wild} samples read {WILD:,.0f} or more, as raw counts do"
            return {"units": f"{cause}: the acceleration {UNITS}"}
        if is_silent and dropped > new.kept and (dropped >= DROPPED or is_slow):
            return {
                "clock": f"only {new.kept} of {new.kept + dropped} samples are usable: the others "
                "hold NaN or repeat a stamp, as whole seconds and float32 epoch times do"
            }
        if counts.kept >= max(DROPPED, FASTEST * counts.last) and not counts.windows:
            return {
                "clock": f"{counts.kept} samples span only {counts.last:.2g} s: stamps must be "
                "float seconds or integer nanoseconds, so divide milliseconds by 1000"
            }
        if is_slow:
            hint = "; float stamps must be in seconds" * (counts.slow_rate < 1)
            return {
                "clock": f"samples arrive at {counts.slow_rate:.2g} Hz, which is too slow to show "
                f"gait: there are no predictions under {pipeline.min_rate:g} Hz{hint}"
            }
        return {}

    def _about_the_gyroscope(self, counts: Counts) -> str | None:
        before, lead = self._before, counts.last_gyro - counts.last
        lacking = counts.without_gyro - before.without_gyro
        if lacking:
            self._lacked_at = counts.last
        if counts.windows - before.windows > lacking:
            self._lacked_ahead = 0
        elif lead > self._patience:
            self._lacked_ahead += lacking
        if not counts.last - self._lacked_at <= self._pipeline.seconds:
            return None
        if counts.late_gyro > before.late_gyro:
            cause = f"its samples came over {self._patience:g} s behind the accelerometer's"
        elif self._lacked_ahead > 5 or (lead > HOLD and counts.without_gyro == counts.windows):
            cause = f"its stamps are {lead:.3g} s ahead of the accelerometer's"
        else:
            return None
        return (
            f"windows went without the gyroscope, as {cause}: stamp both on one clock, and in long "
            "batches push the gyroscope first, or raise `patience`"
        )

    def _about_the_units(self) -> str | None:
        acc, gyro = (values[np.isfinite(values).all(axis=1)] for values in self._first.values())
        acc = acc[(np.abs(acc) < WILD).all(axis=1)]
        if len(acc):
            size, steady = np.linalg.norm(acc, axis=1).mean(), np.linalg.norm(acc.mean(axis=0))
            if size > 100 or 0.8 < steady < 1.2 > size / 1.25:
                return f"the acceleration averages {steady:.3g}, but {UNITS}"
        return IN_DEGREES if _is_too_fast(gyro) else None


def _is_too_fast(gyro: Floats) -> bool:
    return bool(np.count_nonzero(np.abs(gyro) > FASTEST_TURN) > len(gyro) / 20)

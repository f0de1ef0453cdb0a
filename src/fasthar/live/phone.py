"""One device: its stream, its recording, and what the page shows of it."""

import warnings
from collections import Counter, deque
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np

from ..errors import FastharError
from ..pipeline.track import Track
from ..recording import WILD, Samples
from ..runtime.predictions import Prediction
from ..runtime.stream import Stream
from . import limits
from .recorder import Recorder

GRAPH_SECONDS, GRAPH_POINTS, GRAPH_SAMPLES = 10.0, 500, 5000
RECENT_WINDOWS = 120
UNUSABLE = "dropped samples that were missing or unreadable"


class Phone:
    """Sources push float seconds and SI units with the Android sign.

    Attributes:
        name: What programs know it by: its source, or the identifier that it sends.
        title: What people know it by.
        state: connecting, live, quiet, reconnecting or ended.
        heard: When samples last came, on the monotonic clock.
    """

    def __init__(
        self,
        name: str,
        source: str,
        stream: Stream,
        emit: Callable[[dict[str, Any]], None],
        report: Callable[[str], None],
    ) -> None:
        self.name, self.source, self.state = name, source, "connecting"
        self.title, self.heard = name, monotonic()
        self.recorder: Recorder | None = None
        self._stream, self._emit, self._report = stream, emit, report
        self._notes: Counter[str] = Counter()
        self._recent: deque[Prediction] = deque(maxlen=RECENT_WINDOWS)
        self._signal = {"acc": Track(), "gyro": Track()}
        self._quiet_after, self._is_flushed = limits.QUIET, True

    def note(self, text: str, count: int = 0) -> None:
        """Say something once. The page shows how many things it has applied to."""
        if text not in self._notes:
            self._report(f"note: {self.title}: {text}")
            if len(self._notes) == limits.NOTES:
                del self._notes[next(iter(self._notes))]
        self._notes[text] += count

    def push(self, samples: Samples) -> None:
        samples = self._usable(samples)
        if not samples:
            return
        self.state, self.heard, self._is_flushed = "live", monotonic(), False
        self._record(samples)
        for name, (time, values) in samples.items():
            track = self._signal[name]
            track.extend(time[-GRAPH_SAMPLES:], values[-GRAPH_SAMPLES:])
            track.drop(max(len(track) - GRAPH_SAMPLES, 0))
            if name == "acc":  # a phone that sends long batches is not quiet between them
                span = time.item(-1) - time.item(0)
                self._quiet_after = min(max(limits.QUIET, 2 * span), limits.FORGET)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                self._classify(samples)
            except FastharError as error:
                self.note(str(error))
        for warning in caught:
            self.note(str(warning.message))

    def _usable(self, samples: Samples) -> Samples:
        usable = {}
        for name, (time, values) in samples.items():
            sound = (np.abs(values) < WILD).all(axis=1) & (np.abs(time) < 1e11)
            if not sound.all():
                self.note(UNUSABLE, int((~sound).sum()))
                time, values = time[sound], values[sound]
            if len(time):
                usable[name] = time, values.astype(np.float32, copy=False)
        return usable

    def _classify(self, samples: Samples) -> None:
        acc, gyro, push = samples.get("acc"), samples.get("gyro"), self._stream.push
        if acc and gyro and np.array_equal(acc[0], gyro[0]):
            self._give(push(*acc, gyro[1]))
            return
        if gyro:  # first, or the windows of a long message would go without it
            self._give(push(gyro[0], None, gyro[1]))
        if acc:
            self._give(push(*acc))

    def _give(self, predictions: list[Prediction]) -> None:
        for one in predictions:
            self._recent.append(one)
            about = {"title": self.title, "steps": self._stream.step_count}
            self._emit({"phone": self.name, **self._described(one), **about})

    def _described(self, one: Prediction) -> dict[str, Any]:
        shares = zip(self._stream.classes, one.probabilities, strict=True)
        return {
            "start": round(one.start, 3),
            "end": round(one.end, 3),
            "activity": one.activity,
            "confidence": round(one.confidence, 4),
            "probabilities": {name: round(share, 4) for name, share in shares},
        }

    def flush(self) -> None:
        """Give out the predictions still held back. Later samples start new windows."""
        self._give(self._stream.flush())
        self._is_flushed = True
        if self.state == "live":
            self.state = "quiet"

    def pause(self, seconds: float = 0.0) -> None:
        """The device's clock has stood still, for `seconds` if that is known. No window spans the
        pause, now or when the recording is read."""
        self.flush()
        if self.recorder:
            self.recorder.pause(seconds)

    def is_overdue(self, now: float) -> bool:
        return not self._is_flushed and now - self.heard > self._quiet_after

    def restart(self) -> None:
        """The device has begun another recording, whose clock is unrelated to the last."""
        self.flush()
        self._stream.reset()
        self._recent.clear()
        for track in self._signal.values():
            track.drop(len(track))
        if self.recorder:
            self.recorder.close()

    def _record(self, samples: Samples) -> None:
        try:
            if self.recorder:
                self.recorder.write(samples)
        except OSError as error:
            self.note(f"the recording stopped, as it cannot be written: {error}")
            self.stop_recording()

    def stop_recording(self) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder:
            recorder.close()
            if recorder.path:
                self.note(f"saved {recorder.path}")

    def summary(self) -> dict[str, Any]:
        return {"name": self.name, "title": self.title, "source": self.source, "state": self.state}

    def detail(self) -> dict[str, Any]:
        recorder = self.recorder
        return {
            **self.summary(),
            "steps": self._stream.step_count,
            "latest": self._described(self._recent[-1]) if self._recent else None,
            "recent": [(round(p.start, 2), round(p.end, 2), p.activity) for p in self._recent],
            "signal": {name: _graph(track) for name, track in self._signal.items()},
            "notes": [f"{text} ({n})" if n else text for text, n in self._notes.items()],
            "recording": recorder and {"label": recorder.label, "samples": recorder.samples},
        }


def _graph(track: Track) -> list[list[float]]:
    """Rows of seconds before the last sample, x, y and z."""
    if not track:
        return []
    rows = np.column_stack([track.time - track.time[-1], track.values])
    rows = rows[(rows[:, 0] <= 0) & (rows[:, 0] >= -GRAPH_SECONDS)]
    return rows[:: max(len(rows) // GRAPH_POINTS, 1)].round(3).tolist()

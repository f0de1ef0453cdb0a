"""Adding gravity back to acceleration that an app sends without it."""

import numpy as np

from ..arrays import Floats, Seconds
from ..pipeline.track import Track
from ..recording import Samples
from .phone import Phone

PATIENCE = 2.0  # seconds of acceleration that wait for gravity
PATIENCE_WHILE_RECORDING = 0.2  # what waits is not on disk yet
KEPT = 4096  # samples of either sensor, from one push to the next


class GravityAdder:
    """Takes "linear" and "gravity" beside "acc" and "gyro", and gives a phone the last two.

    Android stamps the two apart, so acceleration waits for the gravity sample that follows it.
    """

    def __init__(self, phone: Phone) -> None:
        self._phone, self._linear, self._gravity = phone, Track(), Track()

    def push(self, samples: Samples, final: bool = False) -> None:
        ready: Samples = {name: samples[name] for name in ("acc", "gyro") if name in samples}
        if "acc" in samples:  # the total has begun to come, or is all that ever does
            self._linear.drop(len(self._linear))
        else:
            for name, track in (("linear", self._linear), ("gravity", self._gravity)):
                track.drop(max(len(track) - KEPT, 0))
                if name in samples:
                    track.extend(*samples[name])
            if self._linear and (total := self._total(final)):
                ready["acc"] = total
        self._phone.push(ready)

    def _total(self, final: bool) -> tuple[Seconds, Floats] | None:
        linear, gravity = self._linear, self._gravity
        known = gravity.time.item(-1) if gravity else -np.inf
        patience = PATIENCE_WHILE_RECORDING if self._phone.recorder else PATIENCE
        until = np.inf if final else max(known, linear.time.item(-1) - patience)
        count = int(linear.time.searchsorted(until, "right"))
        if not count:
            return None
        time, values = linear.time[:count].copy(), linear.values[:count].copy()
        linear.drop(count)
        if time[-1] > known + PATIENCE:
            self._phone.note("the acceleration comes without gravity: turn on the Gravity sensor")
        if gravity:
            for axis in range(3):
                values[:, axis] += np.interp(time, gravity.time, gravity.values[:, axis])
            gravity.forget(time.item(-1))
        return time, values

"""Choosing among the sensors that Sensor Logger pushes."""

import numpy as np

from ...readers import choose_sensor_logger_sensors
from ...recording import GRAVITY, Samples
from .. import limits
from ..phone import Phone
from .push import Push, is_wrist_motion

UNSURE_SIGN = "took the acceleration to have the Android sign (for an iPhone, see --sign)"
LARGEST_IN_G = 4.5  # a mean length of acceleration with gravity that is more is in m/s²


def _is_watch(name: str) -> bool:
    return name.lower().startswith(("watch", "wrist"))


def _may_be_in_g(name: str) -> bool:
    return is_wrist_motion(name) or name.lower().endswith("accelerometeruncalibrated")


def _is_android_only(name: str) -> bool:
    return name.lower().startswith(("total", "watch"))


class Sensors:
    """Which of a recording's sensors are read, as from its files, and in what unit and sign.

    A message states neither platform nor units. But only an Apple device that does not
    standardise them sends anything in g, and only such a device has the iOS sign.

    Attributes:
        in_g: For each sensor that has sent a sound reading, whether that is its unit.
        has_acceleration: Whether any of them is an accelerometer.
    """

    def __init__(self, phone: Phone) -> None:
        self.in_g: dict[str, bool] = {}
        self.has_acceleration = False
        self._phone, self._origin = phone, 0
        self._chosen: dict[str, str] = {}
        self._uses_watch = self._seems_ios = False

    def samples(self, push: Push, sign: str | None) -> Samples:
        """In seconds, and SI units with the Android sign."""
        if self._discover(push):
            self._choose(sign, push.has_accuracy)
        is_ios = sign == "ios" if sign else self._seems_ios
        samples = {}
        for kind, name in self._chosen.items():
            stamps, values = push.series(name, kind)
            if kind != "gyro":
                values = values * ((GRAVITY if self.in_g[name] else 1) * (-1 if is_ios else 1))
            if len(stamps):
                samples[kind] = (stamps - self._origin) / 1e9, values.astype(np.float32)
        return samples

    def _discover(self, push: Push) -> bool:
        """Whether a sensor has sent for the first time."""
        names = [name for name in push.sensors if name not in self.in_g]
        new = {name: push.series(name) for name in names[: limits.SENSORS - len(self.in_g)]}
        new = {name: series for name, series in new.items() if len(series.stamps)}
        if new and not self.in_g:
            self._origin = min(series.stamps.item(0) for series in new.values())
        for name, series in new.items():
            length = np.linalg.norm(series.values, axis=1).mean()
            self.in_g[name] = _may_be_in_g(name) and 0 < length < LARGEST_IN_G
        return bool(new)

    def _choose(self, sign: str | None, has_accuracy: bool) -> None:
        self._chosen = choose_sensor_logger_sensors(self.in_g)
        self.has_acceleration = bool(self._chosen)
        if not self.has_acceleration:  # the gyroscope's samples may come first, and are kept
            gyro = choose_sensor_logger_sensors([*self.in_g, "accelerometer"]).get("gyro")
            self._chosen = {"gyro": gyro} if gyro else {}
            return
        used_watch, self._uses_watch = self._uses_watch, any(map(_is_watch, self._chosen.values()))
        if used_watch and not self._uses_watch:
            self._phone.pause()
        own = [name for name in self.in_g if _is_watch(name) == self._uses_watch]
        if self._uses_watch:
            self._phone.note("classifying the watch's motion, as the phone sends none")
        elif len(own) < len(self.in_g):
            self._phone.note("left out the watch: to use it, turn off the phone's own sensors")
        self._seems_ios = any(self.in_g[name] for name in own)
        shows_sign = has_accuracy or any(_may_be_in_g(n) or _is_android_only(n) for n in own)
        if not (sign or shows_sign):
            self._phone.note(UNSURE_SIGN)
        elif sign and shows_sign and (sign == "ios") != self._seems_ios:
            self._phone.note(f"took the sign to be {sign}, as told, but the readings say otherwise")

"""Sensor Logger's HTTP push: the phone posts a batch of mixed readings every so often."""

from collections import defaultdict, deque
from time import monotonic
from typing import Any

from ...errors import FastharError
from ...recording import Samples
from .. import limits
from ..gravity import GravityAdder
from ..hub import Hub
from ..phone import UNUSABLE, Phone
from .messages import Reading, arrays, json_object, reading

KINDS = {
    "totalacceleration": "acc",
    "accelerometer": "linear",
    "gravity": "gravity",
    "gyroscope": "gyro",
}
UNSURE_SIGN = "took the acceleration to have the Android sign (for an iPhone, see --sign)"


class Session:
    """One recording on the phone, whose messages are put back in order."""

    def __init__(self, phone: Phone, name: str, origin: int) -> None:
        self.name, self.origin = name, origin
        self._phone, self._adder = phone, GravityAdder(phone)
        self._next = 0
        self._held: dict[int, tuple[float, Samples]] = {}

    def take(self, number: int, samples: Samples) -> None:
        if number < self._next or number in self._held:
            self._phone.note("dropped messages that were repeated or too late", 1)
            return
        self._held[number] = monotonic(), samples
        self.release(monotonic())

    def release(self, now: float) -> None:
        """Pass on the messages that are next, and those that have waited long enough."""
        held = self._held
        hold = limits.HOLD_WHILE_RECORDING if self._phone.recorder else limits.HOLD
        while held:
            first = min(held)
            if first != self._next:
                waited = now - min(arrival for arrival, _ in held.values())
                if waited < hold and len(held) <= limits.HELD_MESSAGES:
                    return
                if self._next:  # otherwise the phone merely started before the server
                    self._phone.note("went on without messages that never came", first - self._next)
            self._next = first + 1
            self._adder.push(held.pop(first)[1])

    def finish(self) -> None:
        self.release(float("inf"))
        self._adder.push({}, final=True)


class Device:
    def __init__(self, phone: Phone) -> None:
        self.phone = phone
        self.session: Session | None = None
        self.ended: deque[str] = deque(maxlen=8)

    def begin(self, name: str, origin: int) -> Session:
        if self.session:
            self.session.finish()
            self.ended.append(self.session.name)
            self.phone.restart()
        self.session = Session(self.phone, name, origin)
        return self.session


class Receiver:
    """Takes every phone's messages. `sign` is for those that do not state their own."""

    def __init__(self, hub: Hub, sign: str | None) -> None:
        self._hub, self._sign = hub, sign
        self._devices: dict[str, Device] = {}

    def receive(self, body: bytes, sign: str | None = None) -> None:
        sign = sign or self._sign
        if sign not in (None, "android", "ios"):
            raise FastharError("sign must be android or ios")
        message = json_object(body)
        payload, number = message.get("payload", []), message.get("messageId")
        if not isinstance(payload, list):
            raise FastharError("the payload is not a list")
        readings, unreadable = _readings(payload)
        if not readings and unreadable:
            raise FastharError("no reading has a time and the values x, y and z")
        if not readings:
            self._without_motion(message)
            return
        if type(number) is not int or not 0 <= number < 2**53:
            raise FastharError("messageId must be a whole number, from 0")
        name = _name(message, "sessionId")
        device = self._device(_name(message, "deviceId"))
        session = device.session
        if name in device.ended:
            device.phone.note("dropped messages of an earlier recording", 1)
            return
        if session is None or session.name != name:
            session = device.begin(name, min(min(rows)[0] for rows in readings.values()))
            is_android = "acc" in readings or any("accuracy" in e for e in _objects(payload))
            if sign is None and not is_android:
                device.phone.note(UNSURE_SIGN)
        if unreadable:
            device.phone.note(UNUSABLE, unreadable)
        samples = {kind: arrays(rows, session.origin) for kind, rows in readings.items()}
        if sign == "ios":
            samples |= {kind: (t, -xyz) for kind, (t, xyz) in samples.items() if kind != "gyro"}
        session.take(number, samples)

    def _without_motion(self, message: dict[str, Any]) -> None:
        """The app's test button, whose fields are not documented; or other sensors' readings."""
        if message.get("deviceId") is None:
            return
        device, number = self._device(_name(message, "deviceId")), message.get("messageId")
        if device.session is None:
            device.phone.note("reached the server; record with Accelerometer, Gravity, Gyroscope")
        elif device.session.name == message.get("sessionId") and type(number) is int:
            device.session.take(min(number, 2**53), {})  # later messages must not wait for it

    def _device(self, name: str) -> Device:
        if name not in self._devices:
            if len(self._hub.phones) >= limits.PHONES:
                self._make_room()
            self._devices[name] = Device(self._hub.add(name, "Sensor Logger"))
        return self._devices[name]

    def _make_room(self) -> None:
        for name, device in self._devices.items():
            if monotonic() - device.phone.heard > limits.FORGET and not device.phone.recorder:
                self._hub.remove(self._devices.pop(name).phone)
                return

    def tick(self, now: float) -> None:
        for device in self._devices.values():
            if device.session:
                device.session.release(now)
                if device.phone.is_overdue(now):
                    device.session.finish()
                    device.phone.flush()

    def close(self) -> None:
        for device in self._devices.values():
            if device.session:
                device.session.finish()


def _name(message: dict[str, Any], key: str) -> str:
    name = message.get(key)
    if not isinstance(name, str) or not 0 < len(name) <= limits.NAME_LENGTH:
        raise FastharError(f"{key} must be text of 1 to {limits.NAME_LENGTH} characters")
    return name


def _objects(payload: list[Any]) -> list[dict[str, Any]]:
    return [entry for entry in payload if isinstance(entry, dict)]


def _readings(payload: list[Any]) -> tuple[dict[str, list[Reading]], int]:
    """Those of the motion sensors, and the number that could not be read."""
    readings, unreadable = defaultdict(list), 0
    for entry in payload:
        try:
            if kind := KINDS.get(entry["name"]):
                values = entry["values"]
                row = reading(entry["time"], values["x"], values["y"], values["z"])
                readings[kind].append(row)
        except (KeyError, TypeError, ValueError):
            unreadable += 1
    return readings, unreadable

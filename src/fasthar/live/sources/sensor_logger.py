"""Sensor Logger's HTTP push: the phone posts a batch of mixed readings every so often."""

from collections import deque
from time import monotonic

from ...errors import FastharError
from ...recording import Samples
from .. import limits
from ..gravity import GravityAdder
from ..hub import Hub
from ..phone import UNUSABLE, Phone
from .push import Push
from .push_sensors import Sensors


class Session:
    """One recording on the phone, whose messages are put back in order."""

    def __init__(self, phone: Phone, name: str) -> None:
        self.name, self.sensors = name, Sensors(phone)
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

    def begin(self, name: str) -> Session:
        if self.session:
            self.session.finish()
            self.ended.append(self.session.name)
            self.phone.restart()
        self.session = Session(self.phone, name)
        return self.session


class Receiver:
    """Takes every phone's messages. `sign` is for those that do not state their own."""

    def __init__(self, hub: Hub, sign: str | None) -> None:
        self._hub, self._sign = hub, sign
        self._devices: dict[str, Device] = {}

    def receive(self, body: bytes, sign: str | None = None, title: str | None = None) -> str | None:
        """Gives what the phone's user must mend, if a sound message is of no use."""
        sign = sign or self._sign
        if sign not in (None, "android", "ios"):
            raise FastharError("sign must be android or ios")
        push = Push(body)
        if not any(len(push.series(name).stamps) for name in push.sensors):
            if push.unreadable:
                raise FastharError("no reading has a time and the values x, y and z")
            self._without_motion(push, title)
            return None
        if type(push.number) is not int or not 0 <= push.number < 2**53:
            raise FastharError("messageId must be a whole number, from 0")
        name, device = _name(push.session, "sessionId"), self._device(push, title)
        phone, session = device.phone, device.session
        if name in device.ended:
            phone.note("dropped messages of an earlier recording", 1)
            return None
        if session is None or session.name != name:
            session = device.begin(name)
        session.take(push.number, session.sensors.samples(push, sign))
        if push.unreadable:
            phone.note(UNUSABLE, push.unreadable)
        if session.sensors.has_acceleration:
            return None
        sent = ", ".join(session.sensors.in_g)
        phone.note(lack := f"no accelerometer is sent, only {sent}: turn on Accelerometer")
        return lack

    def _without_motion(self, push: Push, title: str | None) -> None:
        """The app's test button, whose fields are not documented; or other sensors' readings."""
        if push.device is None:
            return
        device = self._device(push, title)
        if device.session is None:
            device.phone.note("reached the server; record with Accelerometer, Gravity, Gyroscope")
        elif device.session.name == push.session and type(push.number) is int:
            device.session.take(min(push.number, 2**53), {})  # later messages must not wait for it

    def _device(self, push: Push, title: str | None) -> Device:
        name = _name(push.device, "deviceId")
        if name not in self._devices:
            if len(self._hub.phones) >= limits.PHONES:
                self._make_room()
            self._devices[name] = Device(self._hub.add(name, "Sensor Logger"))
        if title:
            self._hub.rename(self._devices[name].phone, title)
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


def _name(name: object, key: str) -> str:
    if not isinstance(name, str) or not 0 < len(name) <= limits.NAME_LENGTH:
        raise FastharError(f"{key} must be text of 1 to {limits.NAME_LENGTH} characters")
    return name

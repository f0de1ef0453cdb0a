"""Sensor Logger's HTTP push, as PUSHING.md, UNITS.md and CROSSPLATFORM.md of its manual have it."""

import uuid

import numpy as np
from live_rig import stamped

G = 9.80665
# The manual gives no User-Agent. These are the defaults of each platform's HTTP library.
APPS = {"android": "okhttp/4.9.2", "ios": "App/1 CFNetwork/1492.0.1 Darwin/23.3.0"}
WRIST = [name + axis for name in ("acceleration", "gravity", "rotationRate") for axis in "XYZ"]
OTHERS = {
    "battery": {"batteryLevel": 0.5, "batteryState": "unplugged", "lowPowerMode": False},
    "magnetometer": {"z": -40.0, "y": 20.0, "x": 3.0},
    "annotation": {"text": "stairs", "millisecond_press_duration": 90},
}


def logger_tables(recording):
    return {"totalacceleration": stamped(recording.acc), "gyroscope": stamped(recording.gyro)}


def logger_messages(tables, device="phone", session="one", period=1, **extras):
    """What the app posts for tables of (nanoseconds, values), among other sensors' readings."""
    start = int(min(stamps[0] for stamps, _ in tables.values()))
    count = (max(stamps[-1] for stamps, _ in tables.values()) - start) // (period * 10**9) + 1
    others = [{"name": name, "time": start, "values": values} for name, values in OTHERS.items()]
    payloads = [list(others) for _ in range(count)]
    for name, (stamps, values) in tables.items():
        keys = WRIST if name == "wrist motion" else "xyz"
        for stamp, row in zip(stamps.tolist(), values.tolist(), strict=True):
            named = dict(reversed(list(zip(keys, row, strict=True))))
            reading = {"name": name, "time": stamp, "values": named, **extras}
            payloads[(stamp - start) // (period * 10**9)].append(reading)
    return [
        {"messageId": i, "sessionId": session, "deviceId": device, "payload": payload}
        for i, payload in enumerate(payloads)
    ]


class SensorLogger:
    """One phone. `shown` is what the app has shown its user."""

    def __init__(self, platform, standardised=False):
        self.platform, self.is_raw_ios = platform, platform == "ios" and not standardised
        self.device, self.shown = str(uuid.uuid4()), []

    def messages(self, recording, sensors):
        (stamps, total), gyro = stamped(recording.acc), recording.gyro.values
        total = -total if self.is_raw_ios else total
        gravity = np.tile(
            G * total.mean(axis=0) / np.linalg.norm(total.mean(axis=0)), (len(total), 1)
        )
        unit = G if self.is_raw_ios else 1
        known = {
            "accelerometer": total - gravity,
            "gravity": gravity,
            "accelerometeruncalibrated": total / unit,
            "gyroscope": gyro,
            "gyroscopeuncalibrated": gyro,
        }
        if self.platform == "android":
            known["totalacceleration"] = total
        else:
            known["wrist motion"] = np.hstack([(total - gravity) / unit, gravity / unit, gyro])
        extras = {"accuracy": 3} if self.platform == "android" else {}
        tables = {name: (stamps, known[name]) for name in sensors}
        return logger_messages(tables, self.device, str(uuid.uuid4()), **extras)

    async def _post(self, rig, path, message):
        headers = {"User-Agent": APPS[self.platform]}
        async with rig.client.post(path, json=message, headers=headers) as reply:
            return reply.status, await reply.text()

    async def test(self, rig, path="/data"):
        """The button in the settings."""
        message = {"deviceId": self.device, "payload": [{"name": "test", "time": 0, "values": []}]}
        assert (await self._post(rig, path, message))[0] == 200

    async def record(self, rig, recording, sensors, path="/data"):
        """The app goes on whatever the status, and shows a recording's first text with 499."""
        replies = [await self._post(rig, path, one) for one in self.messages(recording, sensors)]
        self.shown += [text for status, text in replies if status == 499][:1]

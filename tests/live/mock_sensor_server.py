"""The SensorServer app for Android, as its SensorWebSocketServer.kt has it."""

import json

from aiohttp import web
from live_rig import mock, stamped

NOT_FOUND, UNSUPPORTED, NO_PARAMETER, STOPPED, NOT_AN_ARRAY, TOO_FEW, NONE_NAMED = (
    4001, 4002, 4003, 4004, 4006, 4007, 4008,
)  # fmt: skip


class SensorServer:
    """Closes the connection after every `each` messages, and goes on from there on the next."""

    def __init__(self, recording, each=10**9, noise=()):
        self.each, self.noise, self.done = each, noise, False
        self.connections, self.samples, self.sensors = 0, [], set()
        for name, kind in (("acc", "accelerometer"), ("gyro", "gyroscope")):
            if sensor := recording.sensors.get(name):
                stamps, values = stamped(sensor, epoch=86_400 * 10**9)  # since the phone started
                self.sensors.add(f"android.sensor.{kind}")
                for stamp, row in zip(stamps.tolist(), values.tolist(), strict=True):
                    self.samples.append((stamp, f"android.sensor.{kind}", row))
        self.samples.sort()

    def serve(self):
        return mock({"/{path:.*}": self.connect}, "ws")

    def _wanted(self, request):
        """The sensors' types, or the code with which the app closes the connection."""
        key = {"/sensor/connect": "type", "/sensors/connect": "types"}.get(request.path.lower())
        if key not in request.query:
            return NO_PARAMETER if key else UNSUPPORTED
        text = request.query[key]
        try:
            types = json.loads(text) if key == "types" else [text.lower()] * bool(text)
        except ValueError:
            return NOT_AN_ARRAY
        if not types or (key == "types" and len(types) == 1):
            return TOO_FEW if types else NONE_NAMED
        return types if self.sensors.issuperset(types) else NOT_FOUND

    async def connect(self, request):
        socket, wanted = web.WebSocketResponse(), self._wanted(request)
        await socket.prepare(request)
        self.connections += 1
        if isinstance(wanted, int):
            await socket.close(code=wanted)
            return socket
        self.done = not self.samples
        now, self.samples = self.samples[: self.each], self.samples[self.each :]
        for text in self.noise:
            await socket.send_str(text)
        for stamp, kind, row in (sample for sample in now if sample[1] in wanted):
            named = {"type": kind} if len(wanted) > 1 else {}
            await socket.send_json({"values": row, "timestamp": stamp, "accuracy": 3, **named})
        await socket.close(code=STOPPED)
        return socket

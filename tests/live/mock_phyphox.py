"""phyphox's remote interface, as each app's source has it: RemoteServer.java in phyphox-android,
and ExperimentWebServer.swift in phyphox-ios. The buffers are those of a "simple experiment"."""

from urllib.parse import unquote

import numpy as np
from aiohttp import web
from live_rig import mock

INPUTS = {"acc": ("accelerometer", "acc"), "gyro": ("gyroscope", "gyr")}
PLATFORMS = ["android", "ios"]


def _raised(threshold):
    """By one in its eighth digit. The logarithm makes NaN of a negative one, in both apps."""
    with np.errstate(all="ignore"):
        return threshold + 10 ** np.floor(np.log10(threshold / 1e7))


def _android(query, values, reference):
    """NaN is also how the app marks a request for the last value. It sends eight digits."""
    threshold = -np.inf if query == "full" else _raised(float(query)) if query else np.nan
    if np.isnan(threshold):
        mode, chosen = "single", values[-1:] if len(values) else [np.nan]
    else:
        mode = "full" if np.isinf(threshold) else "partial"
        chosen = values[~(reference <= threshold)]
    return mode, [float(f"{value:.7e}") for value in chosen]


def _ios(query, values, reference):
    """Nothing is greater than NaN, so a negative threshold gets nothing."""
    if not query:
        return "single", values[-1:].tolist() or [np.nan]
    if query == "full":
        return "full", values.tolist()
    return "partial", values[reference > _raised(float(query))].tolist()


class Phyphox:
    """Gains `step` seconds of samples with each poll, up to `until`, where it stands paused.

    Args:
        pauses: The experiment time of each pause that has come and gone, and its seconds.
        spoil: May change the reply to a poll.
        has_time: Whether the app is new enough to have /time.
    """

    def __init__(
        self, recording, platform="android", step=7.0, pauses=(), spoil=None, has_time=True
    ):
        self.answer, self.step = {"android": _android, "ios": _ios}[platform], step
        self.spoil, self.has_time = spoil or (lambda poll, reply: reply), has_time
        self.session, self.wall = "3fa2c1", 1.75e9
        self.clear(recording, pauses)

    def clear(self, recording, pauses=()):
        """And press play again, an hour later."""
        self.now, self.until, self.pauses, self.wall = 0.0, np.inf, dict(pauses), self.wall + 3600
        self.polls, self.idle, self.buffers, self.inputs = 0, 0, {}, []
        for name, (source, prefix) in INPUTS.items():
            if sensor := recording.sensors.get(name):
                names = {axis: prefix + axis.upper() for axis in "xyz"} | {"t": f"{prefix}_time"}
                columns = [*sensor.values.T.astype(float), sensor.time]
                for buffer, column in zip(names.values(), columns, strict=True):
                    self.buffers[buffer] = sensor.time, column
                outputs = [{component: buffer} for component, buffer in names.items()]
                self.inputs.append({"source": source, "outputs": outputs})

    def serve(self):
        routes = {"/config": self.config, "/get": self.get}
        return mock(routes | ({"/time": self.time} if self.has_time else {}), "http")

    async def config(self, request):
        buffers = [{"name": name, "size": 0} for name in self.buffers]
        inputs = [*self.inputs, {"source": "bluetooth"}]
        return web.json_response({"title": "Motion", "buffers": buffers, "inputs": inputs})

    async def time(self, request):
        events, paused = [("START", 0.0, self.wall)], 0.0
        for at, seconds in self.pauses.items():
            if at <= self.now:
                events.append(("PAUSE", at, self.wall + paused + at))
                paused += seconds
                events += [("START", at, self.wall + paused + at)] * (at < self.until)
        keys = ("event", "experimentTime", "systemTime")
        return web.json_response([dict(zip(keys, event, strict=True)) for event in events])

    def _held(self, name):
        time, column = self.buffers[name]
        return column[time < self.now]

    async def get(self, request):
        raw = request.raw_path.partition("?")[2]
        assert "|" not in raw, "the bar must be sent as %7C"
        wanted = dict(part.partition("=")[::2] for part in unquote(raw).split("&"))
        is_poll, buffers = any(wanted.values()), {}
        self.now = min(self.now + self.step * is_poll, self.until)
        for name in (name for name in wanted if name in self.buffers):
            query, _, reference = wanted[name].partition("|")
            if (reference or name) not in self.buffers:
                raise web.HTTPBadRequest
            mode, values = self.answer(query, self._held(name), self._held(reference or name))
            values = [value if np.isfinite(value) else None for value in values]
            buffers[name] = {"size": 0, "updateMode": mode, "buffer": values}
        status = {"session": self.session, "measuring": bool(self.now < self.until)}
        reply = {"buffer": buffers, "status": {**status, "timedRun": False, "countDown": 0}}
        if is_poll:
            self.polls += 1
            self.idle += not any(one["buffer"] for one in buffers.values())
            reply = self.spoil(self.polls, reply)
        return web.json_response(reply) if isinstance(reply, dict) else reply

"""A server and mock phones for the tests. Everything binds and connects to 127.0.0.1 only."""

import asyncio
import json
import subprocess
import sys
from contextlib import asynccontextmanager, contextmanager
from functools import wraps
from types import SimpleNamespace

import numpy as np
import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

import fasthar
from fasthar.live.hub import Hub
from fasthar.live.server import application
from fasthar.live.sources import source
from fasthar.readers import Options

EPOCH = 1_700_000_000 * 10**9
PATIENCE = 60  # seconds after which a test is taken to hang


def asynchronous(test):
    @wraps(test)
    def run(*arguments, **named):
        asyncio.run(asyncio.wait_for(test(*arguments, **named), PATIENCE))

    return run


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


@asynccontextmanager
async def served(folder, token=None, sign=None, models=()):
    """Leaving it stops the server, which gives out the last predictions."""
    rig = SimpleNamespace(predictions=[], notes=[])
    rig.hub = Hub(models, folder, rig.predictions.append, rig.notes.append)
    server = TestServer(application(rig.hub, token, sign), host="127.0.0.1")
    async with TestClient(server) as rig.client:
        yield rig


@asynccontextmanager
async def following(text, folder, **options):
    """A server with one source, whose phone is `rig.phone`."""
    async with served(folder) as rig:
        one = source(text, Options(**options))
        rig.phone = rig.hub.add(one.name, one.kind)
        task = asyncio.create_task(one.run(rig.phone))
        yield rig
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task


@contextmanager
def process(*arguments, **streams):
    """`fasthar live` in a process of its own, with its address as `url`."""
    command = [sys.executable, "-m", "fasthar", "live", "--port", "0", *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(command, text=True, **streams) as server:
        try:
            server.url = server.stderr.readline().split()[-1]
            yield server
        finally:
            server.kill()


def assert_as_classify(predictions, recording):
    """The probabilities too, which would show a lost gyroscope, sign or sample."""
    windows = fasthar.classify(recording).windows
    assert windows
    assert [p["activity"] for p in predictions] == [w.activity for w in windows]
    # After a clock restarts, the readers leave one step between the parts, and Stream 1 ms.
    assert [p["start"] for p in predictions] == pytest.approx([w.start for w in windows], abs=0.1)
    found = [list(p["probabilities"].values()) for p in predictions]
    np.testing.assert_allclose(found, [w.probabilities for w in windows], atol=2e-3)


def stamped(sensor):
    return EPOCH + np.rint(sensor.time * 1e9).astype(np.int64), sensor.values


def logger_tables(recording):
    return {"totalacceleration": stamped(recording.acc), "gyroscope": stamped(recording.gyro)}


def logger_messages(tables, device="phone", session="one", period=1):
    """What Sensor Logger posts for tables of (nanoseconds, xyz)."""
    start = min(stamps[0] for stamps, _ in tables.values())
    count = (max(stamps[-1] for stamps, _ in tables.values()) - start) // (period * 10**9) + 1
    payloads = [[{"name": "battery", "time": 1, "values": {"level": 1}}] for _ in range(count)]
    for name, (stamps, values) in tables.items():
        for stamp, row in zip(stamps.tolist(), values.tolist(), strict=True):
            reading = {"name": name, "time": stamp, "values": dict(zip("xyz", row, strict=True))}
            payloads[(stamp - start) // (period * 10**9)].append(reading)
    return [
        {"messageId": i, "sessionId": session, "deviceId": device, "payload": payload}
        for i, payload in enumerate(payloads)
    ]


async def post(rig, messages, path="/data"):
    for message in messages:
        async with rig.client.post(path, json=message) as reply:
            assert reply.status == 200, await reply.text()


@asynccontextmanager
async def mock(routes, scheme):
    app = web.Application()
    app.add_routes([web.get(path, handler) for path, handler in routes.items()])
    async with TestServer(app, host="127.0.0.1") as server:
        yield f"{scheme}://127.0.0.1:{server.port}"


class Phyphox:
    """Gains `step` seconds of samples with each poll. `spoil` may change the reply to a poll."""

    def __init__(self, recording, step=7.0, spoil=lambda poll, reply: reply):
        self.step, self.spoil, self.session = step, spoil, "first"
        self.start(recording)

    def start(self, recording):
        self.now, self.polls, self.idle, self.buffers, self.inputs = 0.0, 0, 0, {}, []
        for name, kind in (("acc", "accelerometer"), ("gyro", "gyroscope")):
            if sensor := recording.sensors.get(name):
                time = sensor.time + 0.5
                for key, column in zip("txyz", [time, *sensor.values.T], strict=True):
                    self.buffers[f"{name} {key}"] = time, column
                outputs = [{key: f"{name} {key}"} for key in "zyxt"]
                self.inputs.append({"source": kind, "outputs": outputs})

    def serve(self):
        return mock({"/config": self.config, "/get": self.get}, "http")

    async def config(self, request):
        return web.json_response({"inputs": [{"source": "bluetooth"}, *self.inputs]})

    async def get(self, request):
        assert "|" not in request.raw_path
        is_poll, buffers = any(request.query.values()), {}
        self.now += self.step * is_poll
        for name, query in request.query.items():
            time, column = self.buffers[name]
            rows = (time <= self.now) & (time > float(query.partition("|")[0] or "-inf"))
            buffers[name] = {"buffer": column[rows].tolist()[0 if query else -1 :]}
        reply = {"buffer": buffers, "status": {"session": self.session, "measuring": True}}
        if is_poll:
            self.polls += 1
            self.idle += not any(one["buffer"] for one in buffers.values())
            reply = self.spoil(self.polls, reply)
        return web.json_response(reply) if isinstance(reply, dict) else reply


class SensorServer:
    """Closes the connection after every `each` messages, and goes on from there on the next."""

    def __init__(self, recording, each=10**9, noise=()):
        self.has_gyro, self.each, self.noise, self.done = bool(recording.gyro), each, noise, False
        self.connections, self.samples = 0, []
        for name, kind in (("acc", "accelerometer"), ("gyro", "gyroscope")):
            if sensor := recording.sensors.get(name):
                stamps, values = stamped(sensor)
                for stamp, row in zip(stamps.tolist(), values.tolist(), strict=True):
                    self.samples.append((stamp, f"android.sensor.{kind}", row))
        self.samples.sort()

    def serve(self):
        return mock({"/sensors/connect": self.connect, "/sensor/connect": self.connect}, "ws")

    async def connect(self, request):
        socket, several = web.WebSocketResponse(), "types" in request.query
        await socket.prepare(request)
        self.connections += 1
        if several and not self.has_gyro:
            await socket.close(code=4001)
            return socket
        assert not several or len(json.loads(request.query["types"])) == 2
        self.done = not self.samples
        now, self.samples = self.samples[: self.each], self.samples[self.each :]
        for text in self.noise:
            await socket.send_str(text)
        for stamp, kind, row in now:
            named = {"type": kind} if several else {}
            await socket.send_json({"timestamp": stamp, "values": row, "accuracy": 3, **named})
        await socket.close(code=4004)
        return socket

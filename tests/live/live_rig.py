"""A server for the tests. Everything binds and connects to 127.0.0.1 only."""

import asyncio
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
async def served(folder, token=None, sign=None, models=(), host=None):
    """Leaving it stops the server, which gives out the last predictions."""
    rig = SimpleNamespace(predictions=[], notes=[])
    rig.hub = Hub(models, folder, rig.predictions.append, rig.notes.append)
    server = TestServer(application(rig.hub, token, sign, host), host="127.0.0.1")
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


def stamped(sensor, epoch=EPOCH):
    return epoch + np.rint(sensor.time * 1e9).astype(np.int64), sensor.values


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

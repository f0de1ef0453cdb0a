"""SensorServer for Android: the phone is a WebSocket server that sends one sample a message."""

import asyncio
import json
from collections import defaultdict

import aiohttp
from yarl import URL

from .. import limits
from ..phone import UNUSABLE, Phone
from .messages import Reading, arrays, json_object, reading
from .reconnect import DisconnectedError, keep_connected

ACC, GYRO = "android.sensor.accelerometer", "android.sensor.gyroscope"
KINDS = {ACC: "acc", GYRO: "gyro"}
NO_SUCH_SENSOR = 4001
CAUSES = {
    NO_SUCH_SENSOR: "the phone lacks a sensor",
    4004: "the app's server was stopped",
    4005: "the connection was closed in the app",
    4009: "the app was refused permission",
}
BATCH = 256  # samples that wait for the next tick, at most


async def run(phone: Phone, address: str) -> None:
    async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=10)) as client:
        await keep_connected(phone, Listener(phone, client, address).connection)


class Listener:
    def __init__(self, phone: Phone, client: aiohttp.ClientSession, address: str) -> None:
        self._phone, self._client, self._base = phone, client, URL(address).origin()
        self._has_gyro = True
        self._origin: int | None = None
        self._waiting: defaultdict[str, list[Reading]] = defaultdict(list)
        self._timer: asyncio.TimerHandle | None = None

    async def connection(self) -> None:
        if self._has_gyro:
            url = (self._base / "sensors/connect").with_query(types=json.dumps([ACC, GYRO]))
        else:
            url = (self._base / "sensor/connect").with_query(type=ACC)
        try:
            async with self._client.ws_connect(
                url, heartbeat=5, max_msg_size=limits.MESSAGE_BYTES
            ) as socket:
                async for message in socket:
                    if message.type is aiohttp.WSMsgType.TEXT:
                        self._take(message.data)
        finally:
            self._push()
        if socket.close_code == NO_SUCH_SENSOR and self._has_gyro:
            self._has_gyro = False
            self._phone.note("the phone has no gyroscope: using the accelerometer alone")
            return
        raise DisconnectedError(CAUSES.get(socket.close_code or 0, "the connection was lost"))

    def _take(self, text: str) -> None:
        try:
            message = json_object(text)
            kind = KINDS[message["type"]] if self._has_gyro else "acc"
            row = reading(message["timestamp"], *message["values"][:3])
        except (KeyError, TypeError, ValueError):
            self._phone.note(UNUSABLE, 1)
            return
        self._origin = row[0] if self._origin is None else self._origin
        self._waiting[kind].append(row)
        if len(self._waiting[kind]) >= BATCH:
            self._push()
        elif self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(limits.TICK, self._push)

    def _push(self) -> None:
        if self._timer:
            self._timer.cancel()
        waiting, self._waiting, self._timer = self._waiting, defaultdict(list), None
        self._phone.push({kind: arrays(rows, self._origin or 0) for kind, rows in waiting.items()})

"""phyphox's remote interface: the phone is a slow HTTP server, asked one thing at a time."""

import asyncio
from typing import Any
from urllib.parse import quote

import aiohttp
import numpy as np
from yarl import URL

from ...arrays import Array
from ...errors import FastharError
from ...recording import Samples
from .. import limits
from ..gravity import GravityAdder
from ..phone import UNUSABLE, Phone
from .messages import json_object
from .reconnect import DisconnectedError, keep_connected

KINDS = {
    "accelerometer": "acc",
    "linear_acceleration": "linear",
    "gravity": "gravity",
    "gyroscope": "gyro",
}
POLL = 0.2  # seconds
BACKLOG = 60.0  # seconds of earlier samples that a new connection fetches
MALFORMED = (AttributeError, KeyError, TypeError, ValueError, OverflowError)


async def run(phone: Phone, address: str) -> None:
    async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=10)) as client:
        await keep_connected(phone, Poller(phone, client, address).connection)


def _buffer(reply: dict[str, Any], name: str) -> Array:
    """With NaN for null."""
    return np.array(reply["buffer"][name]["buffer"], float).reshape(-1)


class Poller:
    def __init__(self, phone: Phone, client: aiohttp.ClientSession, address: str) -> None:
        self._phone, self._client, self._origin = phone, client, URL(address).origin()
        self._adder = GravityAdder(phone)
        self._session: object = None
        self._names: dict[str, list[str]] = {}  # of each sensor's buffers: t, x, y, z
        self._after: dict[str, float] = {}  # each sensor's last stamp taken

    async def connection(self) -> None:
        try:
            await self._configure()
            await self._find_place()
            while await self._poll():
                await asyncio.sleep(POLL)
        except FastharError as error:
            raise DisconnectedError(str(error)) from error
        except MALFORMED as error:
            raise DisconnectedError("the reply is not what phyphox sends") from error
        finally:
            self._adder.push({}, final=True)

    async def _get(self, path: str) -> dict[str, Any]:
        url = URL(f"{self._origin}{path}", encoded=True)
        async with self._client.get(url, allow_redirects=False) as response:
            if response.status != 200:
                raise FastharError(f"the phone answered with status {response.status}")
            body = bytearray()
            async for part in response.content.iter_any():
                body += part
                if len(body) > limits.REPLY_BYTES:
                    raise FastharError(f"the reply is over {limits.REPLY_BYTES >> 20} MiB")
        return json_object(bytes(body))

    async def _configure(self) -> None:
        names = {}
        for entry in (await self._get("/config"))["inputs"]:
            outputs = {key: name for one in entry.get("outputs", []) for key, name in one.items()}
            if entry.get("source") in KINDS and outputs.keys() >= set("txyz"):
                names[KINDS[entry["source"]]] = [outputs[key] for key in "txyz"]
        if "acc" in names:
            names = {kind: names[kind] for kind in ("acc", "gyro") if kind in names}
        elif "linear" not in names:
            raise FastharError('this experiment has no accelerometer: open "Acceleration with g"')
        self._names = names

    async def _find_place(self) -> None:
        """Notice another experiment, or a cleared one, whose clock has started again."""
        query = "&".join(quote(names[0], safe="") for names in self._names.values())
        reply = await self._get(f"/get?{query}")
        latest = {
            kind: float(np.nanmax([-1.0, *_buffer(reply, names[0])]))
            for kind, names in self._names.items()
        }
        session = reply["status"]["session"]
        if session != self._session or any(latest[k] < self._after.get(k, -1) for k in latest):
            self._adder.push({}, final=True)
            self._phone.restart()
            self._session, self._after, self._adder = session, {}, GravityAdder(self._phone)
        self._after = {k: max(self._after.get(k, -1.0), latest[k] - BACKLOG) for k in latest}

    async def _poll(self) -> bool:
        """Fetch what is new, and say whether the experiment is still the same."""
        queries = []
        for kind, names in self._names.items():
            time, *axes = (quote(name, safe="") for name in names)
            after = quote(repr(self._after[kind]))
            queries += [f"{time}={after}", *(f"{axis}={after}%7C{time}" for axis in axes)]
        reply = await self._get(f"/get?{'&'.join(queries)}")
        if reply["status"]["session"] != self._session:
            return False
        samples = self._take(reply)
        self._adder.push(samples)
        if not samples:
            if not reply["status"]["measuring"]:  # its clock stops, so no gap would show a pause
                self._adder.push({}, final=True)
                self._phone.flush()
                self._phone.state = "quiet"
                self._phone.note("phyphox is not measuring: press its play button")
            session = self._session
            await self._find_place()
            return session == self._session
        return True

    def _take(self, reply: dict[str, Any]) -> Samples:
        # Every buffer is read before any threshold moves, so a bad reply loses nothing.
        buffers = {k: [_buffer(reply, name) for name in names] for k, names in self._names.items()}
        samples = {}
        for kind, columns in buffers.items():
            # On iOS one list can be shorter than the others. The rest comes with the next reply.
            rows = np.column_stack([column[: min(map(len, columns))] for column in columns])
            rows = rows[np.isfinite(rows[:, 0]) & (rows[:, 0] > self._after[kind])]
            if len(rows):
                self._after[kind] = rows[:, 0].max().item()
                sound = (np.abs(rows) < 1e30).all(axis=1)
                if not sound.all():
                    self._phone.note(UNUSABLE, int((~sound).sum()))
                samples[kind] = rows[sound, 0], rows[sound, 1:].astype(np.float32)
        return samples

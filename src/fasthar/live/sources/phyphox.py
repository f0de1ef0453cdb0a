"""phyphox's remote interface: the phone is a slow HTTP server, asked one thing at a time."""

import asyncio
from itertools import pairwise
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
from .messages import json_value
from .reconnect import DisconnectedError, keep_connected

KINDS = {
    "accelerometer": "acc",
    "linear_acceleration": "linear",
    "gravity": "gravity",
    "gyroscope": "gyro",
}
POLL = 0.2  # seconds
BACKLOG = 60.0  # seconds of earlier samples that a new connection fetches
NO_SUCH_PATH = (404, 501)
MALFORMED = (AttributeError, KeyError, TypeError, ValueError, OverflowError)


async def run(phone: Phone, address: str) -> None:
    async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=10)) as client:
        await keep_connected(phone, Poller(phone, client, address).connection)


def _buffer(reply: dict[str, Any], name: str) -> Array:
    """With NaN for null."""
    return np.array(reply["buffer"][name]["buffer"], float).reshape(-1)


def _threshold(after: float, reference: str) -> str:
    """Both apps take a threshold's logarithm, and answer wrongly if it is negative."""
    return f"{quote(repr(after))}%7C{reference}" if after > 0 else "full"


def _split(samples: Samples, at: float) -> tuple[Samples, Samples]:
    before, after = {}, {}
    for kind, (time, values) in samples.items():
        early = time < at
        before[kind], after[kind] = (time[early], values[early]), (time[~early], values[~early])
    return before, after


class Poller:
    def __init__(self, phone: Phone, client: aiohttp.ClientSession, address: str) -> None:
        self._phone, self._client, self._origin = phone, client, URL(address).origin()
        self._adder = GravityAdder(phone)
        self._session: object = None
        self._names: dict[str, list[str]] = {}  # of each sensor's buffers: t, x, y, z
        self._after: dict[str, float] = {}  # each sensor's last stamp taken
        self._starts: list[tuple[float, float]] = []  # those passed, as experiment and wall time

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

    async def _get(self, path: str) -> Any:
        url = URL(f"{self._origin}{path}", encoded=True)
        async with self._client.get(url, allow_redirects=False) as response:
            if path == "/time" and response.status in NO_SUCH_PATH:  # before phyphox 1.1.8
                return []
            if response.status != 200:
                raise FastharError(f"the phone answered with status {response.status}")
            body = bytearray()
            async for part in response.content.iter_any():
                body += part
                if len(body) > limits.REPLY_BYTES:
                    raise FastharError(f"the reply is over {limits.REPLY_BYTES >> 20} MiB")
        return json_value(bytes(body))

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

    async def _fetch_starts(self) -> list[tuple[float, float]]:
        """Each press of play since the experiment was cleared, in its own time and the wall's."""
        events = [one for one in await self._get("/time") if one["event"] == "START"]
        return [(float(one["experimentTime"]), float(one["systemTime"])) for one in events]

    def _was_cleared(self, starts: list[tuple[float, float]]) -> bool:
        return starts[: len(self._starts)] != self._starts

    async def _find_place(self) -> None:
        """Notice another experiment, or a cleared one, whose clock has started again."""
        query = "&".join(quote(names[0], safe="") for names in self._names.values())
        reply = await self._get(f"/get?{query}")
        latest = {
            kind: float(np.nanmax([-np.inf, *_buffer(reply, names[0])]))
            for kind, names in self._names.items()
        }
        session, was_cleared = (
            reply["status"]["session"],
            self._was_cleared(await self._fetch_starts()),
        )
        went_back = any(latest[kind] < self._after.get(kind, -np.inf) for kind in latest)
        if session != self._session or was_cleared or went_back:
            self._adder.push({}, final=True)
            self._phone.restart()
            self._session, self._after, self._starts = session, {}, []
            self._adder = GravityAdder(self._phone)
        self._after = {k: max(self._after.get(k, -np.inf), latest[k] - BACKLOG) for k in latest}

    async def _poll(self) -> bool:
        """Fetch what is new, and say whether the experiment is still the same."""
        queries = []
        for kind, names in self._names.items():
            quoted = [quote(name, safe="") for name in names]
            queries += [f"{name}={_threshold(self._after[kind], quoted[0])}" for name in quoted]
        reply = await self._get(f"/get?{'&'.join(queries)}")
        starts = await self._fetch_starts()  # second, so that it has every pause in those samples
        if reply["status"]["session"] != self._session or self._was_cleared(starts):
            return False
        if samples := self._take(reply):
            self._push(samples, starts)
            return True
        if not reply["status"]["measuring"]:
            self._pause()
            self._phone.state = "quiet"
            self._phone.note("phyphox is not measuring: press its play button")
        session = self._session
        await self._find_place()
        return session == self._session

    def _pause(self, seconds: float = 0.0) -> None:
        self._adder.push({}, final=True)
        self._phone.pause(seconds)

    def _push(self, samples: Samples, starts: list[tuple[float, float]]) -> None:
        """The experiment's clock stops in a pause, so only the list of starts shows a short one."""
        self._starts = self._starts or starts[:1]
        for earlier, (start, wall) in pairwise(starts[max(len(self._starts) - 1, 0) :]):
            if start > max(self._after.values()):
                break
            before, samples = _split(samples, start)
            self._adder.push(before)
            self._pause((wall - start) - (earlier[1] - earlier[0]))
            self._starts.append((start, wall))
        self._adder.push(samples)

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

"""The routes: the page, its WebSocket, Sensor Logger's push, and recording."""

import asyncio
import base64
import hashlib
from collections.abc import AsyncIterator
from contextlib import suppress
from importlib.resources import files
from time import monotonic

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler

from ..errors import FastharError
from . import limits
from .guard import guard
from .hub import FullError, Hub
from .sources.messages import json_object
from .sources.sensor_logger import Receiver

HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _page() -> tuple[str, str]:
    """One document, so that no further request needs the token; and its security policy."""
    folder = files(__package__) / "page"
    html = (folder / "index.html").read_text("utf-8")
    policy = "default-src 'none'; connect-src 'self'; img-src data:; frame-ancestors 'none'"
    for tag, name in (("style", "page.css"), ("script", "page.js")):
        text = (folder / name).read_text("utf-8")
        html = html.replace(f"<{tag}></{tag}>", f"<{tag}>{text}</{tag}>")
        digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
        policy += f"; {tag}-src 'sha256-{digest}'"
    return html, policy


@web.middleware
async def _explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except FastharError as error:
        return web.Response(status=429 if isinstance(error, FullError) else 400, text=str(error))


class Routes:
    def __init__(self, hub: Hub, sign: str | None) -> None:
        self._hub, self._receiver = hub, Receiver(hub, sign)
        self._html, self._policy = _page()
        self._viewers: set[web.WebSocketResponse] = set()

    async def page(self, request: web.Request) -> web.Response:
        headers = {**HEADERS, "Content-Security-Policy": self._policy}
        return web.Response(text=self._html, content_type="text/html", headers=headers)

    async def data(self, request: web.Request) -> web.Response:
        self._receiver.receive(await request.read(), request.query.get("sign"))
        return web.Response(text="ok")

    async def record(self, request: web.Request) -> web.Response:
        order = json_object(await request.read())
        self._hub.record(order.get("phone"), order.get("label"))
        return web.Response(text="ok")

    async def watch(self, request: web.Request) -> web.StreamResponse:
        """Answers a phone's name with the present state. As the page asks again only once it has
        drawn the answer, nothing queues up for a slow or hidden one."""
        if len(self._viewers) >= limits.VIEWERS:
            raise web.HTTPTooManyRequests(text=f"the server shows {limits.VIEWERS} pages at once")
        socket = web.WebSocketResponse(
            timeout=1, heartbeat=20, max_msg_size=limits.MESSAGE_BYTES, compress=False
        )
        self._viewers.add(socket)
        try:
            await socket.prepare(request)
            with suppress(ConnectionError):
                async for message in socket:
                    if message.type is WSMsgType.TEXT:
                        await socket.send_json(self._hub.state(message.data))
                        await asyncio.sleep(limits.TICK)
        finally:
            self._viewers.discard(socket)
        return socket

    async def dismiss_viewers(self, app: web.Application) -> None:
        await asyncio.gather(*(one.close(code=WSCloseCode.GOING_AWAY) for one in self._viewers))

    async def lifetime(self, app: web.Application) -> AsyncIterator[None]:
        async def tick() -> None:
            while True:
                await asyncio.sleep(limits.TICK)
                self._receiver.tick(monotonic())
                self._hub.tick(monotonic())

        ticking = asyncio.create_task(tick())
        yield
        ticking.cancel()
        self._receiver.close()
        self._hub.close()


def application(hub: Hub, token: str | None, sign: str | None = None) -> web.Application:
    """Without a token, it must be bound to loopback only."""
    routes = Routes(hub, sign)
    app = web.Application(middlewares=[guard(token), _explain], client_max_size=limits.BODY_BYTES)
    app.add_routes(
        [
            web.get("/", routes.page),
            web.get("/watch", routes.watch),
            web.post("/data", routes.data),
            web.post("/record", routes.record),
        ]
    )
    app.cleanup_ctx.append(routes.lifetime)
    app.on_shutdown.append(routes.dismiss_viewers)
    return app

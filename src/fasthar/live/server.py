"""The routes: the page, its WebSocket, Sensor Logger's push, and recording."""

import asyncio
import base64
import hashlib
from collections.abc import AsyncIterator
from contextlib import suppress
from importlib.resources import files
from time import monotonic

from aiohttp import WSCloseCode, WSMsgType, web
from yarl import URL

from . import address, limits
from .guard import guard, is_loopback
from .hub import Hub
from .refusals import Refusals, reply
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


class Routes:
    def __init__(self, hub: Hub, token: str | None, sign: str | None, host: str | None) -> None:
        self._hub, self._token, self._host = hub, token, host
        self._receiver, self.refusals = Receiver(hub, sign), Refusals(hub.report)
        self._html, self._policy = _page()
        self._viewers: set[web.WebSocketResponse] = set()

    async def page(self, request: web.Request) -> web.Response:
        headers = {**HEADERS, "Content-Security-Policy": self._policy}
        return web.Response(text=self._html, content_type="text/html", headers=headers)

    async def data(self, request: web.Request) -> web.Response:
        sign, title = request.query.get("sign"), request.query.get("name")
        if lack := self._receiver.receive(await request.read(), sign, title):
            return reply(request, 200, lack)
        return web.Response(text="ok")

    async def connect(self, request: web.Request) -> web.Response:
        """The push URL, and its QR code if a phone can reach it."""
        asked = URL(f"http://{request.host}")
        host = asked.host or "localhost"
        if self._host and is_loopback(host):  # otherwise, the address that reached us is best
            host = self._host
        extras = {key: request.query[key] for key in ("name", "sign") if request.query.get(key)}
        extras = {key: text[: limits.LABEL_LENGTH] for key, text in extras.items()}
        url = address.url(host, asked.port or 80, "/data", self._token, **extras)
        modules = None if is_loopback(host) else address.qr_code(url)
        return web.json_response({"url": url, "qr": modules}, headers=HEADERS)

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
                        state = self._hub.state(message.data)
                        await socket.send_json({**state, "refusals": self.refusals.recent()})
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


def application(
    hub: Hub, token: str | None, sign: str | None = None, host: str | None = None
) -> web.Application:
    """Without a token, it must be bound to loopback only. `host` is where a phone can reach it."""
    routes = Routes(hub, token, sign, host)
    middlewares = [routes.refusals.middleware, guard(token)]
    app = web.Application(middlewares=middlewares, client_max_size=limits.BODY_BYTES)
    app.add_routes(
        [
            web.get("/", routes.page),
            web.get("/watch", routes.watch),
            web.get("/connect", routes.connect),
            web.get("/data", routes.page),  # where a phone's camera takes the QR code
            web.post("/data", routes.data),
            web.post("/record", routes.record),
        ]
    )
    app.cleanup_ctx.append(routes.lifetime)
    app.on_shutdown.append(routes.dismiss_viewers)
    return app

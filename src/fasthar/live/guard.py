"""Who may use the server."""

import ipaddress
import re
import secrets

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware


def is_loopback(host: str) -> bool:
    """By its spelling alone: what a name resolves to is up to whoever owns the name."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def token_for(host: str) -> str | None:
    """96 random bits, in letters that can be typed on a phone; none is needed on loopback."""
    return None if is_loopback(host) else secrets.token_hex(12)


def _refusal(request: web.Request, token: str | None) -> str | None:
    headers = request.headers
    host = headers.get("Host", "")
    if token is not None:
        given = request.query.get("token") or headers.get("Authorization", "")
        given = given.removeprefix("Bearer ")
        if not (given.isascii() and secrets.compare_digest(given, token)):
            return "this needs the token: use the address that fasthar live printed"
    elif not is_loopback(re.sub(r":\d+$", "", host).removeprefix("[").removesuffix("]")):
        # Any site can point a name of its own at 127.0.0.1, and so become the same origin.
        return "on loopback, the server answers only to localhost and loopback addresses"
    # Browsers leave Origin out of plain GETs, but say where those come from in Sec-Fetch-Site.
    is_link = request.path == "/" and headers.get("Sec-Fetch-Dest") == "document"
    is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not is_link
    if is_foreign or headers.get("Origin", f"http://{host}") != f"http://{host}":
        return "requests from other origins are refused"
    return None


def guard(token: str | None) -> Middleware:
    """Stands before every route, WebSocket upgrades and unknown paths included."""

    @web.middleware
    async def middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := _refusal(request, token):
            raise web.HTTPForbidden(text=refusal)
        return await handler(request)

    return middleware

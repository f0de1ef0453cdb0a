"""Who may use the server."""

import ipaddress
import re
import secrets
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from ..errors import FastharError
from ..files import replacing


def is_loopback(host: str) -> bool:
    """By its spelling alone: what a name resolves to is up to whoever owns the name."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def new_token() -> str:
    """96 random bits, in letters that can be typed on a phone."""
    return secrets.token_hex(12)


def checked_token(token: str, home: object = "the token") -> str:
    if not re.fullmatch(r"[A-Za-z0-9_.~-]{8,128}", token):
        raise FastharError(f"{home} must be 8 to 128 ASCII letters, digits, -, _, . and ~")
    return token


def kept_token(path: Path) -> str:
    """The one in a file. If there is no file, it is made, and only its owner can read it."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.touch(0o600)
            draft.write_text(new_token() + "\n")
    return checked_token(path.read_text("utf-8", "replace").strip(), f"the token in {path}")


def token_for(host: str) -> str | None:
    """None is needed on loopback."""
    return None if is_loopback(host) else new_token()


def _refusal(request: web.Request, token: str | None) -> str | None:
    headers = request.headers
    host = headers.get("Host", "")
    if token is not None:
        given = request.query.get("token") or headers.get("Authorization", "")
        given = given.removeprefix("Bearer ")
        if not (given.isascii() and secrets.compare_digest(given, token)):
            cause = "the token is wrong, or of an earlier run" if given else "this needs the token"
            return f"{cause}: use the address that fasthar live printed"
    elif not is_loopback(re.sub(r":\d+$", "", host).removeprefix("[").removesuffix("]")):
        # Any site can point a name of its own at 127.0.0.1, and so become the same origin.
        return "on loopback, the server answers only to localhost and loopback addresses"
    # Browsers leave Origin out of plain GETs, but say where those come from in Sec-Fetch-Site.
    is_link = request.method == "GET" and request.path in ("/", "/data")
    is_link = is_link and headers.get("Sec-Fetch-Dest") == "document"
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

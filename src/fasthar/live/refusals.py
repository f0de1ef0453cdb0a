"""Telling the people at both ends why a push was refused."""

import re
from collections.abc import Callable
from time import monotonic

from aiohttp import web
from aiohttp.typedefs import Handler

from ..errors import FastharError
from . import limits
from .hub import FullError

SHOWN_BY_THE_APP = 499  # Sensor Logger shows its user the text of no other status
# The app names itself nowhere, so it is known by the HTTP libraries of Android and iOS.
APP = re.compile("okhttp|dalvik|cfnetwork|sensor.{0,3}logger", re.IGNORECASE)
RECENT = 60.0  # seconds for which the page shows a refusal
CAUSES = {
    404: "the push URL's path must be /data",
    405: "the push URL's path must be /data",
    413: f"the message is over {limits.BODY_BYTES >> 20} MiB: choose a shorter batch period",
}


def _is_push(request: web.Request) -> bool:
    return request.method == "POST" and request.path != "/record"


def _is_app(request: web.Request) -> bool:
    return _is_push(request) and bool(APP.search(request.headers.get("User-Agent", "")))


def reply(request: web.Request, status: int, text: str) -> web.Response:
    """One whose text the user gets to see."""
    return web.Response(status=SHOWN_BY_THE_APP if _is_app(request) else status, text=text)


class Refusals:
    """Each sender's each cause is reported once."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._last: dict[str, float] = {}  # when each happened, the latest last

    @web.middleware
    async def middleware(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await handler(request)
        except FastharError as error:
            self._note(request, str(error))
            return reply(request, 429 if isinstance(error, FullError) else 400, str(error))
        except web.HTTPClientError as error:
            cause = CAUSES.get(error.status) or error.text or error.reason
            self._note(request, cause)
            if _is_app(request):
                return reply(request, error.status, cause)
            raise

    def _note(self, request: web.Request, cause: str) -> None:
        if not _is_push(request):
            return
        text = f"refused a push from {request.remote}: {cause}"
        if self._last.pop(text, None) is None:
            self._report(f"note: {text}")
        self._last[text] = monotonic()
        if len(self._last) > limits.REFUSALS:
            del self._last[next(iter(self._last))]

    def recent(self) -> list[str]:
        return sorted([text for text, at in self._last.items() if monotonic() - at < RECENT][-5:])

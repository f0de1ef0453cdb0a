"""Trying a source again for as long as the server runs."""

import asyncio
from collections.abc import Awaitable, Callable

import aiohttp

from ...errors import FastharError
from ..phone import Phone

FIRST_WAIT, LONGEST_WAIT = 0.25, 5.0  # seconds


class DisconnectedError(FastharError):
    """The device has gone, or is not ready. Any other FastharError would only come again."""


async def keep_connected(phone: Phone, connection: Callable[[], Awaitable[None]]) -> None:
    """A short outage costs no window, as the phone is flushed only once it counts as quiet."""
    wait = FIRST_WAIT
    while True:
        heard = phone.heard
        try:
            await connection()
        except (DisconnectedError, OSError, aiohttp.ClientError) as error:
            phone.note(f"{str(error) or 'no answer'}; trying again", 1)
        wait = FIRST_WAIT if phone.heard != heard else min(2 * wait, LONGEST_WAIT)
        phone.state = "reconnecting"
        await asyncio.sleep(wait)

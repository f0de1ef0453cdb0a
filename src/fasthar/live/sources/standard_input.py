"""Lines on standard input, until it ends."""

import asyncio
import os
import threading
from concurrent.futures import CancelledError
from contextlib import suppress

from ...readers import Options
from ..lines import Lines
from ..phone import Phone


async def run(phone: Phone, options: Options) -> None:
    loop, lines = asyncio.get_running_loop(), Lines(phone, options)
    chunks: asyncio.Queue[bytes | OSError] = asyncio.Queue(4)

    def read() -> None:
        chunk: bytes | OSError = b"start"
        with suppress(RuntimeError, CancelledError):  # the loop has ended first
            while chunk and isinstance(chunk, bytes):
                try:
                    chunk = os.read(0, 1 << 16)
                except OSError as error:
                    chunk = error
                asyncio.run_coroutine_threadsafe(chunks.put(chunk), loop).result()

    # The loop cannot wait for a file, and its own threads would hold up the exit until a line came.
    threading.Thread(target=read, daemon=True).start()
    while chunk := await chunks.get():
        if isinstance(chunk, OSError):
            raise chunk
        lines.feed(chunk)
    lines.finish()

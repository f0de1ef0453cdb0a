"""Starting the server and the sources, and stopping them with nothing held back."""

import asyncio
import json
import os
import signal
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiohttp import web
from yarl import URL

from ..errors import FastharError
from .guard import token_for
from .hub import Hub
from .phone import Phone
from .server import application
from .sources import Source


async def serve(
    sources: Sequence[Source],
    models: Sequence[str],
    folder: Path,
    address: tuple[str, int],
    sign: str | None,
    report: Callable[[str], None],
) -> int:
    """Run until a signal, or until every source has ended. Gives the number that failed."""
    stop, token = asyncio.Event(), token_for(address[0])
    output_faults: list[OSError] = []
    failures: list[str] = []

    def emit(prediction: dict[str, Any]) -> None:
        try:
            if not output_faults:
                print(json.dumps(prediction), flush=True)
        except OSError as error:  # raised here, it would pass for a fault of the source
            output_faults.append(error)
            stop.set()

    async def follow(source: Source, phone: Phone) -> None:
        try:
            await source.run(phone)
        except (FastharError, OSError) as error:
            failures.append(source.name)
            report(f"error: {source.name}: {str(error).removeprefix(f'{source.name}: ')}")
        phone.flush()
        phone.state = "ended"

    hub = Hub(models, folder, emit, report)
    # No access log, as it would hold the token.
    runner = web.AppRunner(application(hub, token, sign), access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await _listen(runner, *address)
        for line in addresses(address[0], runner.addresses[0][1], token):
            report(line)
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(follow(s, hub.add(s.name, s.kind))) for s in sources]
            if tasks:
                ended = asyncio.gather(*tasks, return_exceptions=True)
                ended.add_done_callback(lambda _: stop.set())
            await stop.wait()
            for task in tasks:
                task.cancel()
    finally:
        await runner.cleanup()
    if output_faults:
        raise output_faults[0]
    return len(failures)


async def _listen(runner: web.AppRunner, host: str, port: int) -> None:
    try:
        await web.TCPSite(runner, host, port, backlog=512).start()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise FastharError(
            f"cannot listen on {host}, port {port}: {cause}; see --host and --port"
        ) from error


def addresses(host: str, port: int, token: str | None) -> list[str]:
    """What to tell the user at the start."""
    everywhere = host in ("", "0.0.0.0", "::")
    base = URL.build(scheme="http", host=socket.gethostname() if everywhere else host, port=port)
    query = {"token": token} if token else {}
    lines = [
        f"page: {base.with_path('/').with_query(query)}",
        f"Sensor Logger's push URL: {base.with_path('/data').with_query(query)}",
    ]
    if token is None:
        lines.append("note: only this computer can connect; --host 0.0.0.0 lets a phone push")
    elif everywhere:
        lines.append("note: if a phone cannot find that name, use this computer's IP address")
    return lines

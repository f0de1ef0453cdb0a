"""Starting the server and the sources, and stopping them with nothing held back."""

import asyncio
import json
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiohttp import web

from ..errors import FastharError
from .address import print_qr_code, reachable, url
from .guard import is_loopback
from .hub import Hub
from .phone import Phone
from .server import application
from .sources import Source


async def serve(
    sources: Sequence[Source],
    models: Sequence[str],
    folder: Path,
    address: tuple[str, int],
    token: str | None,
    sign: str | None,
    report: Callable[[str], None],
) -> int:
    """Run until a signal, or until every source has ended. Gives the number that failed."""
    stop, hosts = asyncio.Event(), reachable(address[0])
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
    runner = web.AppRunner(
        application(hub, token, sign, hosts[0]), access_log=None, shutdown_timeout=2
    )
    await runner.setup()
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await _listen(runner, *address)
        _greet(hosts, runner.addresses[0][1], token, report)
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


def _greet(hosts: list[str], port: int, token: str | None, report: Callable[[str], None]) -> None:
    push = url(hosts[0], port, "/data", token)
    report(f"page: {url(hosts[0], port, '/', token)}")
    report(f"Sensor Logger's push URL: {push}")
    if is_loopback(hosts[0]):
        report("note: only this computer can connect; --host 0.0.0.0 lets a phone push")
        return
    print_qr_code(push, sys.stderr)
    if others := ", ".join(hosts[1:]):
        report(f"note: if a phone cannot reach {hosts[0]}, this computer is also at {others}")

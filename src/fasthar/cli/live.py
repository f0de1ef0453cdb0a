"""`fasthar live`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import FastharError, require
from . import flags
from .console import report


def live(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            help="http://PHONE:PORT (phyphox), ws://PHONE:PORT (SensorServer), a serial port, "
            "a file to replay, or - for lines on standard input. Sensor Logger needs none.",
            show_default=False,
        ),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option("--model", "-m", help="A shipped model's name, or a file. Several vote."),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, a token is needed.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    token: Annotated[
        str | None,
        typer.Option(envvar="FASTHAR_TOKEN", help="In place of a new one at each start."),
    ] = None,
    keep_token: Annotated[
        bool, typer.Option("--keep-token", help="Make a token once, and use it from run to run.")
    ] = False,
    recordings: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the page's recordings go.")
    ] = Path("recordings"),
    baud: Annotated[int, typer.Option(min=1, max=10**8, help="Of a serial port.")] = 115200,
    speed: Annotated[float, typer.Option(min=0, help="Of a replay; 0 does not wait.")] = 1.0,
    columns: flags.Columns = None,
    time_unit: flags.TimeUnit = None,
    acc_unit: flags.AccUnit = None,
    gyro_unit: flags.GyroUnit = None,
    rate: flags.Rate = None,
    sign: flags.Sign = None,
    gravity: flags.Gravity = None,
) -> None:
    """Recognise activities as they happen, on a page and as JSON lines."""
    require("live", "aiohttp", "serial", "ifaddr", "msgspec", "segno")
    import asyncio

    from ..live.guard import checked_token, kept_token, token_for
    from ..live.service import serve
    from ..live.sources import source
    from ..readers import Options

    if recordings.exists() and not recordings.is_dir():
        raise FastharError(f"{recordings}: is a file, but recordings need a folder")
    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    chosen = [source(text, options, baud, speed) for text in dict.fromkeys(sources or [])]
    if token is not None:
        token = checked_token(token)
    elif keep_token:
        token = kept_token(Path(typer.get_app_dir("fasthar"), "token"))
    else:
        token = token_for(host)
    serving = serve(chosen, model or [], recordings, (host, port), token, options.sign, report)
    raise typer.Exit(min(asyncio.run(serving), 1))

"""Telling what kind of source the user has named."""

import re
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from yarl import URL

from ...errors import FastharError, MissingFileError
from ...readers import Options
from ..phone import Phone
from . import phyphox, replay, sensor_server, serial_port, standard_input


class Source(NamedTuple):
    name: str
    kind: str
    run: Callable[[Phone], Awaitable[None]]


def source(text: str, options: Options, baud: int = 115200, speed: float = 1.0) -> Source:
    if text == "-":
        return Source("standard input", "lines", partial(standard_input.run, options=options))
    if "://" in text:
        return _network(text)
    path = Path(text)
    # A port that is not there yet may be plugged in later.
    is_port = re.fullmatch(r"COM\d+|/dev/.+", text, re.IGNORECASE) and not path.exists()
    if is_port or path.is_char_device():
        read = partial(serial_port.run, device=text, baud=baud, options=options)
        return Source(text, "serial port", read)
    if not path.exists():
        raise MissingFileError(
            f"{text}: no such file or port; a phone's address starts with http:// (phyphox) "
            "or ws:// (SensorServer)"
        )
    if not 0 <= speed <= 1e6:
        raise FastharError(f"--speed must be from 0 to a million, not {speed:g}")
    return Source(text, "replay", partial(replay.run, path=text, speed=speed, options=options))


def _network(text: str) -> Source:
    try:
        url = URL(text)
        name = url.host and f"{url.host}:{url.port}"
    except ValueError:
        name = None
    if name and url.scheme == "http":
        return Source(name, "phyphox", partial(phyphox.run, address=text))
    if name and url.scheme == "ws":
        return Source(name, "SensorServer", partial(sensor_server.run, address=text))
    raise FastharError(
        f"{text}: a phone's address is http://HOST:PORT (phyphox) or ws://HOST:PORT (SensorServer)"
    )

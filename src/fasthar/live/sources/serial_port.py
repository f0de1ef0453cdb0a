"""A serial port, which is also how a Bluetooth RFCOMM link appears."""

import asyncio

import serial

from ...readers import Options
from ..lines import Lines
from ..phone import Phone
from .reconnect import DisconnectedError, keep_connected

GATHER = 0.05  # seconds between reads of a slow port, so that lines are handled several at a time


def _open(device: str, baud: int) -> serial.Serial:
    try:
        return serial.Serial(device, baud, timeout=0.2)
    except Exception as error:  # pyserial lets through ValueError and termios.error, by platform
        raise DisconnectedError(getattr(error, "strerror", None) or str(error)) from error


async def run(phone: Phone, device: str, baud: int, options: Options) -> None:
    lines = Lines(phone, options)

    async def connection() -> None:
        # Opening a Bluetooth port can take seconds, and Windows cannot wait for a port in the loop.
        with await asyncio.to_thread(_open, device, baud) as port:
            lines.rejoin()
            phone.note("opened the port", 1)
            while True:
                data = await asyncio.to_thread(port.read, max(port.in_waiting, 1))
                lines.feed(data)
                if len(data) < 1024 and not port.in_waiting:
                    await asyncio.sleep(GATHER)

    await keep_connected(phone, connection)

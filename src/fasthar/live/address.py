"""Where a phone finds the server, as a URL and as a QR code."""

import ipaddress
import re
import socket
from typing import TextIO

import ifaddr
import segno
from yarl import URL

# Containers, virtual machines and tunnels, by the names that Linux, macOS and Windows give them.
VIRTUAL = re.compile(
    r"^(docker|br-|bridge|veth|virbr|lx[cd]|cni|podman|vmnet|vboxnet|u?tun|tap|wg|tailscale|zt)"
    r"|virtual|vmware|vpn|wireguard",
    re.IGNORECASE,
)
WIRELESS = re.compile(r"^wl|wi-?fi|wireless", re.IGNORECASE)
QUIET_ZONE = 4  # light modules around a QR code, which readers need


def reachable(host: str) -> list[str]:
    """The addresses of a server that listens on `host`, the likeliest for a phone first.

    They come from the list of this computer's interfaces, so nothing is sent.
    """
    versions = {"": (4, 6), "0.0.0.0": (4,), "::": (6,)}.get(host)
    if not versions:
        return [host]
    ranks = {}
    for adapter in ifaddr.get_adapters():
        name = adapter.nice_name
        for entry in adapter.ips:
            ip = ipaddress.ip_address(entry.ip if isinstance(entry.ip, str) else entry.ip[0])
            if ip.version in versions and not (ip.is_loopback or ip.is_link_local):
                is_virtual, is_wired = bool(VIRTUAL.search(name)), not WIRELESS.search(name)
                ranks[str(ip)] = is_virtual, ip.version, not ip.is_private, is_wired
    return sorted(ranks, key=ranks.__getitem__) or [socket.gethostname()]


def url(host: str, port: int, path: str, token: str | None, **query: str) -> str:
    query = {"token": token, **query} if token else query
    return str(URL.build(scheme="http", host=host, port=port, path=path, query=query))


def qr_code(text: str) -> list[str]:
    """Rows of "1" for a dark module and "0" for a light one, with the margin."""
    rows = segno.make_qr(text, error="L").matrix_iter(border=QUIET_ZONE)
    return ["".join(map(str, row)) for row in rows]


def print_qr_code(text: str, stream: TextIO) -> None:
    """Two rows to a line. The light modules are the ink, white on black whatever the theme."""
    blocks = {"00": "█", "01": "▀", "10": "▄", "11": " "}
    try:
        "".join(blocks.values()).encode(stream.encoding or "utf-8")
    except UnicodeError:
        return
    rows = qr_code(text)
    start, end = ("\x1b[97;40m", "\x1b[0m") if stream.isatty() else ("", "")
    for upper, lower in zip(rows[::2], [*rows[1::2], rows[0]], strict=True):
        line = "".join(blocks[a + b] for a, b in zip(upper, lower, strict=True))
        print(start + line + end, file=stream, flush=True)

"""Addresses, QR codes and tokens. The addresses here are only ever printed, never used."""

import io
import re
import socket

import ifaddr
import numpy as np
import pytest
import zxingcpp
from live_rig import asynchronous, served

from fasthar.live import address, service


def adapter(name, *ips):
    return ifaddr.Adapter(name, name, [ifaddr.IP(ip, 24, name) for ip in ips])


def scan(lines):
    """As a dark terminal shows them."""
    halves = {"█": (255, 255), "▀": (255, 0), "▄": (0, 255), " ": (0, 0)}
    pixels = np.vstack([np.array([halves[c] for c in line], np.uint8).T for line in lines])
    picture = np.pad(pixels, 3).repeat(4, axis=0).repeat(4, axis=1)
    return [code.text for code in zxingcpp.read_barcodes(picture)]


def test_the_likeliest_interface_comes_first(monkeypatch):
    adapters = [
        adapter("lo", "127.0.0.1", ("::1", 0, 0)),
        adapter("docker0", "172.17.0.1"),
        adapter("Hyper-V Virtual Ethernet Adapter", "192.168.56.1"),
        adapter("eth0", "10.0.0.5", "169.254.3.3"),
        adapter("wlan0", "192.168.1.20", ("fe80::1", 0, 3), ("fd00::20", 0, 0)),
    ]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
    assert address.reachable("0.0.0.0")[:3] == ["192.168.1.20", "10.0.0.5", "172.17.0.1"]
    assert address.reachable("::") == ["fd00::20"]
    assert address.reachable("10.0.0.5") == ["10.0.0.5"]
    assert address.url("fd00::20", 8000, "/data", "t") == "http://[fd00::20]:8000/data?token=t"
    del adapters[1:]
    assert address.reachable("0.0.0.0") == [socket.gethostname()]


def test_finding_the_addresses_opens_no_socket_and_looks_up_no_name(monkeypatch):
    for name in ("socket", "getaddrinfo", "gethostbyname"):
        monkeypatch.delattr(socket, name)
    assert "127.0.0.1" not in address.reachable("0.0.0.0")


def test_the_terminals_qr_code_holds_the_push_url(cli, csv_file, monkeypatch):
    monkeypatch.setattr(service, "reachable", lambda host: ["192.0.2.7", "192.0.2.8"])
    err = cli("live", csv_file, "--speed", 0, "--port", 0, "--token", "my-own-token").err
    page, push, *lines = err.splitlines()
    assert re.fullmatch(r"page: http://192.0.2.7:\d+/\?token=my-own-token", page)
    assert push.split()[-1] == page.split()[-1].replace("/?", "/data?")
    assert scan([line for line in lines if line.startswith("█")]) == [push.split()[-1]]
    assert "also at 192.0.2.8" in err


def test_no_qr_code_is_given_for_an_address_that_no_phone_reaches(cli, csv_file):
    err = cli("live", csv_file, "--speed", 0, "--port", 0).err
    assert "█" not in err
    assert "--host 0.0.0.0" in err


def test_a_terminal_without_blocks_gets_no_qr_code():
    stream = io.TextIOWrapper(io.BytesIO(), "ascii", "backslashreplace")
    address.print_qr_code("http://192.0.2.7:8000/data", stream)
    assert stream.tell() == 0


@asynchronous
async def test_a_scanned_url_opens_the_page_which_keeps_the_address_that_worked(tmp_path):
    async with served(tmp_path, "secret", host="192.0.2.7") as rig:
        link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
        page = await rig.client.get("/data?token=secret", headers=link)
        assert (page.status, page.content_type) == (200, "text/html")
        assert (await rig.client.post("/data?token=secret", headers=link)).status == 403
        reply = await rig.client.get("/connect?token=secret", headers={"Host": "192.0.2.8:8000"})
        assert (await reply.json())["url"] == "http://192.0.2.8:8000/data?token=secret"
    async with served(tmp_path) as rig:
        assert (await (await rig.client.get("/connect")).json())["qr"] is None


def test_a_token_is_kept_from_run_to_run(cli, csv_file, tmp_path, monkeypatch):
    def run(*flags):
        return cli("live", csv_file, "--speed", 0, "--port", 0, *flags)

    def token(*flags):
        return re.search(r"token=(\S+)", run(*flags).err)[1]

    monkeypatch.setattr("typer.get_app_dir", lambda name: tmp_path / "config" / name)
    path, first = tmp_path / "config/fasthar/token", token("--keep-token")
    assert (len(first), token("--keep-token")) == (24, first)
    assert path.stat().st_mode & 0o777 == 0o600
    path.write_text("")
    assert str(path) in run("--keep-token").refusal()
    monkeypatch.setenv("FASTHAR_TOKEN", "from-the-shell")
    assert token() == "from-the-shell"


@pytest.mark.parametrize("token", ["", "short", "has a space", "ümlautümlaut"])
def test_a_weak_or_unusable_token_is_refused(cli, token):
    assert "8 to 128" in cli("live", "--port", 0, "--token", token).refusal()

import io

import pytest
from aiohttp import WSServerHandshakeError
from live_rig import asynchronous, post, served
from mock_sensor_logger import logger_messages, logger_tables

from fasthar.live import limits
from fasthar.live.guard import token_for


def routes(rig):
    known = [(one.method, one.resource.canonical) for one in rig.client.app.router.routes()]
    return [*known, ("GET", "/unknown"), ("OPTIONS", "/data")]


async def statuses(rig, **request):
    return {(await rig.client.request(*route, **request)).status for route in routes(rig)}


def test_any_address_but_loopback_has_a_new_token():
    assert [token_for(host) for host in ("127.0.0.1", "::1", "localhost")] == [None] * 3
    tokens = {token_for(host) for host in ("0.0.0.0", "::", "", "192.0.2.1", "localhost.test")}
    assert len(tokens - {None}) == 5


@asynchronous
async def test_every_route_needs_the_token(tmp_path):
    token = token_for("0.0.0.0")
    async with served(tmp_path, token) as rig:
        for wrong in ({}, {"token": ""}, {"token": token[:-1]}, {"token": "é"}):
            assert await statuses(rig, params=wrong) == {403}
        with pytest.raises(WSServerHandshakeError, match="403"):
            await rig.client.ws_connect("/watch")
        assert 403 not in await statuses(rig, params={"token": token}, headers={"Host": "pc.test"})
        assert 403 not in await statuses(rig, headers={"Authorization": f"Bearer {token}"})


@pytest.mark.parametrize("token", [None, "secret"])
@asynchronous
async def test_other_origins_are_refused(tmp_path, token):
    params = {"token": token or ""}
    async with served(tmp_path, token) as rig:
        own = str(rig.client.make_url("").origin())
        for origin in ("http://other.test", "null", "http://127.0.0.1", f"{own}.other.test"):
            assert await statuses(rig, params=params, headers={"Origin": origin}) == {403}
            with pytest.raises(WSServerHandshakeError, match="403"):
                await rig.client.ws_connect("/watch", params=params, origin=origin)
        assert await statuses(rig, params=params, headers={"Sec-Fetch-Site": "cross-site"}) == {403}
        async with rig.client.ws_connect("/watch", params=params, origin=own) as socket:
            await socket.send_str("")
            assert (await socket.receive_json())["phones"] == []


@asynchronous
async def test_a_name_rebound_to_loopback_is_refused(tmp_path):
    async with served(tmp_path) as rig:
        for host in ("other.test:8000", "127.0.0.1.other.test", "localhost.other.test"):
            assert await statuses(rig, headers={"Host": host, "Origin": f"http://{host}"}) == {403}
        for host in ("localhost:8000", "[::1]:8000", "127.0.0.1"):
            assert (await rig.client.get("/", headers={"Host": host})).status == 200


@asynchronous
async def test_bodies_are_limited(tmp_path):
    async def chunked():
        for _ in range(3):
            yield b" " * (limits.BODY_BYTES // 2)

    async with served(tmp_path) as rig:
        for path in ("/data", "/record"):
            for body in (io.BytesIO(b" " * (limits.BODY_BYTES + 1)), chunked()):
                assert (await rig.client.post(path, data=body)).status == 413


@asynchronous
async def test_phones_and_pages_are_limited(outing, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PHONES", 2)
    monkeypatch.setattr(limits, "VIEWERS", 1)
    a, b, c = (logger_messages(logger_tables(outing), name) for name in "abc")
    async with served(tmp_path) as rig:
        await post(rig, [a[0], b[0]])
        assert (await rig.client.post("/data", json=c[0])).status == 429
        await post(rig, [a[1]])
        rig.hub.phones["b"].heard -= 2 * limits.FORGET
        await post(rig, [c[0]])
        assert list(rig.hub.phones) == ["a", "c"]
        async with rig.client.ws_connect("/watch"):
            with pytest.raises(WSServerHandshakeError, match="429"):
                await rig.client.ws_connect("/watch")

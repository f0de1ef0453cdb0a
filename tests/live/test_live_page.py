import base64
import io

import pytest
import zxingcpp
from live_browser import CHROMIUM, browser
from live_rig import asynchronous, post, served
from mock_sensor_logger import logger_messages, logger_tables
from PIL import Image

import fasthar

MARKUP = "<img src=x onerror=alert(1)>" + "w" * 90
INKED = "$('acc').getContext('2d').getImageData(0, 0, 999, 999).data.filter(Boolean).length"


async def scan(tab):
    """The QR codes that a camera would find on the screen."""
    await tab.resize(1000, 700)
    picture = base64.b64decode((await tab.call("Page.captureScreenshot"))["data"])
    return [code.text for code in zxingcpp.read_barcodes(Image.open(io.BytesIO(picture)))]


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
@asynchronous
async def test_the_page(outing, tmp_path, monkeypatch):
    messages, data = logger_messages(logger_tables(outing), MARKUP), "/data?token=secret"
    async with browser(tmp_path / "profile") as tab:

        async def press_record(label):
            await tab.value(f"$('label').value = '{label}'; $('record').click()")

        async with served(tmp_path / "own", "secret", host="192.0.2.7") as rig:
            page = str(rig.client.make_url("/?token=secret"))
            await tab.call("Page.navigate", url=page)
            await tab.shows("state", "waiting for a phone")
            push = f"http://192.0.2.7:{rig.client.port}{data}"  # only ever shown
            await tab.shows("push", push)
            assert await scan(tab) == [push]
            await tab.value("$('title').value = 'left hip'; $('ios').click()")
            await tab.shows("push", f"{push}&name=left+hip&sign=ios")
            assert await scan(tab) == [f"{push}&name=left+hip&sign=ios"]
            empty_graph = await tab.value(INKED)

            await post(rig, messages[:9], data)
            await tab.shows("activity", "still")
            await tab.shows("state", "live")
            await tab.shows("phones", MARKUP)
            assert await tab.value("document.images.length") == 0
            assert not [e for e in tab.events if e["method"] == "Log.entryAdded"]

            await press_record("../up")
            await tab.shows("refusal", "a label names a folder")
            await press_record("outing")
            await tab.shows("record", "Stop")
            await post(rig, messages[9:], data)
            await tab.shows("timeline", "running")
            await press_record("")
            await tab.shows("notes", "saved")
            assert "running" in fasthar.classify(next(tmp_path.glob("own/outing/*"))).totals
            await tab.shows("bars", f"running{rig.predictions[-1]['confidence']:.0%}")
            assert rig.predictions[-1]["steps"] > 10
            await tab.shows("steps", f"{rig.predictions[-1]['steps']} steps")
            assert await tab.value(INKED) > 2 * empty_graph

            for width in (1200, 360):
                await tab.resize(width, 800)
                assert await tab.value("document.documentElement.scrollWidth") <= width

            await post(rig, logger_messages(logger_tables(outing), "other")[:9], data)
            await tab.shows("phones", "other")
            await tab.value("$('phones').value = 'other'; $('phones').onchange()")
            await tab.shows("activity", "still")

            await rig.client.post("/data", json=messages[0])
            await tab.shows("refusals", "this needs the token")

            # A server that falls silent, comes back, and then stops.
            await press_record("चलना")
            await tab.shows("recording", "Recording “चलना”")
            with monkeypatch.context() as patch:
                await tab.value("patience = 300")
                patch.setattr("fasthar.live.limits.TICK", 1.5)
                await tab.shows("recording", "Lost the server")
                await tab.value("patience = 5000")
            await tab.shows("recording", "Recording “चलना”")
        await tab.shows("state", "server unreachable")
        assert "Recording" not in await tab.value("$('take').innerText")
        assert await tab.value("[$('record').textContent, $('record').disabled]") == [
            "Record",
            True,
        ]

    assert not [e for e in tab.events if e["method"] == "Runtime.exceptionThrown"]
    asked = [e["params"] for e in tab.events if e["method"] == "Network.requestWillBeSent"]
    assert all(one["request"]["url"].startswith((page.split("?")[0], "data:")) for one in asked)

import pytest
from live_browser import CHROMIUM, browser
from live_rig import asynchronous, logger_messages, logger_tables, post, served

import fasthar

MARKUP = "<img src=x onerror=alert(1)>" + "w" * 90
INKED = "$('acc').getContext('2d').getImageData(0, 0, 999, 999).data.filter(Boolean).length"


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
@asynchronous
async def test_the_page(outing, tmp_path):
    messages, data = logger_messages(logger_tables(outing), MARKUP), "/data?token=secret"
    async with browser(tmp_path / "profile") as tab:

        async def press_record(label):
            await tab.value(f"$('label').value = '{label}'; $('record').click()")

        async with served(tmp_path / "own", "secret") as rig:
            page = str(rig.client.make_url("/?token=secret"))
            await tab.call("Page.navigate", url=page)
            await tab.shows("state", "waiting for a phone")
            await tab.shows("push", str(rig.client.make_url(data)))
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
            assert await tab.value(INKED) > 2 * empty_graph

            for width in (1200, 360):
                await tab.resize(width, 800)
                assert await tab.value("document.documentElement.scrollWidth") <= width

            await post(rig, logger_messages(logger_tables(outing), "other")[:9], data)
            await tab.shows("phones", "other")
            await tab.value("$('phones').value = 'other'; $('phones').onchange()")
            await tab.shows("activity", "still")
        await tab.shows("state", "server unreachable")

    assert not [e for e in tab.events if e["method"] == "Runtime.exceptionThrown"]
    asked = [e["params"] for e in tab.events if e["method"] == "Network.requestWillBeSent"]
    assert all(one["request"]["url"].startswith((page.split("?")[0], "data:")) for one in asked)

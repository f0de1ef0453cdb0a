from dataclasses import replace

import numpy as np
import pytest
from aiohttp import web
from live_rig import assert_as_classify, asynchronous, following, until
from mock_phyphox import PLATFORMS, Phyphox

import fasthar

EXPORTS = ["simulated", "phyphox/a-walking", "phyphox/c-cycling", "phyphox/e-upstairs"]


async def polled(phone, folder):
    async with phone.serve() as address, following(address, folder) as rig:
        rig.hub.record(rig.phone.name, "all")
        await until(lambda: phone.idle > 1)
    return rig


def recorded(folder):
    (take,) = folder.glob("all/*")
    return fasthar.read(take)


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("recording", EXPORTS, indirect=True)
@asynchronous
async def test_every_sample_comes_once_from_the_experiments_start(recording, platform, tmp_path):
    rig = await polled(Phyphox(recording, platform), tmp_path)
    assert_as_classify(rig.predictions, recording)
    np.testing.assert_allclose(recorded(tmp_path).acc.values, recording.acc.values, rtol=1e-6)


@pytest.mark.parametrize("platform", PLATFORMS)
@asynchronous
async def test_of_a_long_experiment_the_last_minute_is_fetched(outing, platform, tmp_path):
    time = np.concatenate([outing.acc.time, outing.acc.time + 100])
    phone = Phyphox(fasthar.read((time, np.tile(outing.acc.values, (2, 1)))), platform)
    phone.now = 120
    assert_as_classify((await polled(phone, tmp_path)).predictions, replace(outing, gyro=None))


@pytest.mark.parametrize("pauses", [{12.005: 0.05}, {6.005: 30, 6.505: 2, 14.005: 7}], ids=len)
@asynchronous
async def test_no_window_spans_a_pause_between_two_polls(outing, pauses, tmp_path):
    rig = await polled(Phyphox(outing, "ios", pauses=pauses), tmp_path)
    assert_as_classify(rig.predictions, replace(outing, breaks=tuple(pauses)))
    gaps = [end - start for start, end in recorded(tmp_path).acc.gaps]
    assert gaps == pytest.approx([max(seconds, 1) for seconds in pauses.values()], abs=0.05)
    windows = fasthar.classify(recorded(tmp_path)).windows
    assert [one.activity for one in windows] == [one["activity"] for one in rig.predictions]


@pytest.mark.parametrize(("has_time", "gap"), [(True, 20), (False, 1)])
@asynchronous
async def test_a_pause_that_lasts_gives_out_the_last_windows(outing, has_time, gap, tmp_path):
    phone = Phyphox(outing, pauses={12.005: 20}, has_time=has_time)
    phone.until = 12.005
    async with phone.serve() as address, following(address, tmp_path) as rig:
        rig.hub.record(rig.phone.name, "all")
        await until(lambda: phone.idle > 2)
        assert (rig.phone.state, round(rig.predictions[-1]["end"])) == ("quiet", 12)
        phone.until = np.inf
        await until(lambda: phone.now > 50)
    assert_as_classify(rig.predictions, replace(outing, breaks=(12.005,)))
    assert [round(end - start) for start, end in recorded(tmp_path).acc.gaps] == [gap]


@asynchronous
async def test_buffers_of_unequal_length_lose_repeat_and_shift_nothing(outing, tmp_path):
    def spoil(poll, reply):
        for name, buffer in reply["buffer"].items():
            if poll < 3:
                del buffer["buffer"][4 if name.endswith("Z") else 5 :]
        return reply

    rig = await polled(Phyphox(outing, "ios", spoil=spoil), tmp_path)
    assert_as_classify(rig.predictions, outing)
    np.testing.assert_array_equal(recorded(tmp_path).acc.values, outing.acc.values)


@asynchronous
async def test_the_phone_is_asked_again_after_bad_replies(outing, tmp_path):
    def spoil(poll, reply):
        no_gyro = {name: one for name, one in reply["buffer"].items() if name != "gyrZ"}
        return {
            2: web.Response(status=500),
            3: web.Response(text="<html>"),
            4: {"status": 5},
            5: {**reply, "buffer": no_gyro},
            6: web.Response(status=302, headers={"Location": "/config"}),
            7: web.Response(text="[]"),
        }.get(poll, reply)

    rig = await polled(Phyphox(outing, step=3, spoil=spoil), tmp_path)
    assert_as_classify(rig.predictions, outing)
    assert any("status 302; trying again" in note for note in rig.notes)


@pytest.mark.parametrize(
    ("session", "has_time", "unseen"),
    [("3fa2c1", False, 0), ("3fa2c1", True, 40), ("77b0e4", False, 0)],
    ids=["cleared", "cleared, and past its old end when next asked", "another experiment"],
)
@asynchronous
async def test_the_stream_starts_again(outing, motion, tmp_path, session, has_time, unseen):
    phone = Phyphox(outing, has_time=has_time)
    async with phone.serve() as address, following(address, tmp_path) as rig:
        await until(lambda: phone.idle > 1)
        phone.clear(fasthar.read(motion))
        phone.session, phone.step, phone.now = session, 0, unseen
        await until(lambda: phone.idle > 2)
        phone.step = 7
        await until(lambda: phone.now > 80)
    count = len(fasthar.classify(outing).windows)
    assert_as_classify(rig.predictions[:count], outing)
    assert_as_classify(rig.predictions[count:], motion)

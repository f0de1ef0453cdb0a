from dataclasses import replace

import numpy as np
import pytest
from aiohttp import web
from live_rig import Phyphox, SensorServer, assert_as_classify, asynchronous, following, until

import fasthar

EXPORTS = ["simulated", "phyphox/a-walking", "phyphox/c-cycling", "phyphox/e-upstairs"]


async def polled(phone, folder):
    async with phone.serve() as address, following(address, folder) as rig:
        rig.hub.record(rig.phone.name, "all")
        await until(lambda: phone.idle > 1)
    return rig


@pytest.mark.parametrize("recording", EXPORTS, indirect=True)
@asynchronous
async def test_phyphox(recording, tmp_path):
    assert_as_classify((await polled(Phyphox(recording), tmp_path)).predictions, recording)


@asynchronous
async def test_phyphox_buffers_of_unequal_length_lose_repeat_and_shift_nothing(outing, tmp_path):
    def spoil(poll, reply):
        for name, buffer in reply["buffer"].items():
            if poll == 1:
                del buffer["buffer"][4 if name.endswith("z") else 5 :]
        return reply

    rig = await polled(Phyphox(outing, spoil=spoil), tmp_path)
    assert_as_classify(rig.predictions, outing)
    rows = np.loadtxt(next(tmp_path.glob("all/*/acc*.csv")), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(rows[:, 1:].astype("f4"), outing.acc.values)


@asynchronous
async def test_phyphox_is_asked_again_after_bad_replies(outing, tmp_path):
    def spoil(poll, reply):
        no_gyro = {name: one for name, one in reply["buffer"].items() if name != "gyro z"}
        return {
            2: web.Response(status=500),
            3: web.Response(text="<html>"),
            4: {"status": 5},
            5: {**reply, "buffer": no_gyro},
            6: web.Response(status=302, headers={"Location": "/config"}),
        }.get(poll, reply)

    rig = await polled(Phyphox(outing, 3, spoil), tmp_path)
    assert_as_classify(rig.predictions, outing)
    assert any("status 302; trying again" in note for note in rig.notes)


@pytest.mark.parametrize("session", ["first", "second"], ids=["cleared", "another experiment"])
@asynchronous
async def test_phyphox_starts_again(outing, motion, tmp_path, session):
    phone = Phyphox(outing)
    async with phone.serve() as address, following(address, tmp_path) as rig:
        await until(lambda: phone.idle > 1)
        phone.start(fasthar.read(motion))
        phone.session, phone.step = session, 0
        await until(lambda: phone.idle > 2)
        phone.idle, phone.step = 0, 7
        await until(lambda: phone.now > 80)
    count = len(fasthar.classify(outing).windows)
    assert_as_classify(rig.predictions[:count], outing)
    assert_as_classify(rig.predictions[count:], motion)


@pytest.mark.parametrize("recording", [*EXPORTS[:2], "sensor-logger/n-mixed"], indirect=True)
@asynchronous
async def test_sensor_server_with_noise_and_lost_connections(recording, tmp_path):
    noise = ["", "[]", "{}", '{"type": "android.sensor.gyroscope", "values": [1], "timestamp": 1}']
    phone = SensorServer(recording, each=1100, noise=noise)
    async with phone.serve() as address, following(address, tmp_path) as rig:
        await until(lambda: phone.done)
    assert phone.connections > 2
    assert_as_classify(rig.predictions, recording)


@asynchronous
async def test_sensor_server_without_a_gyroscope(outing, tmp_path):
    phone = SensorServer(replace(outing, gyro=None))
    async with phone.serve() as address, following(address, tmp_path) as rig:
        await until(lambda: phone.done)
    assert "no gyroscope" in rig.notes[0]
    assert_as_classify(rig.predictions, replace(outing, gyro=None))


@asynchronous
async def test_sensor_server_at_its_default_rate_is_said_to_be_too_slow(motion, tmp_path):
    phone = SensorServer(fasthar.read(tuple(array[::20] for array in motion)))
    async with phone.serve() as address, following(address, tmp_path) as rig:
        await until(lambda: phone.done)
    assert rig.predictions == []
    assert any("too slow" in note for note in rig.notes)

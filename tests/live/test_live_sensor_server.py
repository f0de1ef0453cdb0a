from dataclasses import replace

import pytest
from live_rig import assert_as_classify, asynchronous, following, until
from mock_sensor_server import SensorServer

import fasthar

EXPORTS = ["simulated", "phyphox/a-walking", "sensor-logger/n-mixed"]


@pytest.mark.parametrize("recording", EXPORTS, indirect=True)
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

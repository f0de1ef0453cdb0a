import json
from dataclasses import replace
from time import monotonic

import numpy as np
import polars as pl
import pytest
from live_rig import (
    assert_as_classify,
    asynchronous,
    post,
    served,
    stamped,
    until,
)
from mock_sensor_logger import APPS, SensorLogger, logger_messages, logger_tables

import fasthar
from fasthar.live import limits
from fasthar.live.hub import Hub
from fasthar.live.sources.sensor_logger import Receiver


@pytest.mark.parametrize(
    ("name", "sign"),
    [("i-running", "ios"), *((name, None) for name in ("j-walking", "k-walking", "n-mixed"))],
)
@asynchronous
async def test_real_exports(real, tmp_path, name, sign):
    folder, tables = real("exports") / "sensor-logger" / name, {}
    for path in (path for path in folder.glob("[AGT]*.csv") if path.stat().st_size):
        frame = pl.read_csv(path)
        tables[path.stem.lower()] = frame["time"].to_numpy(), frame["x", "y", "z"].to_numpy()
    async with served(tmp_path, sign=sign) as rig:
        await post(rig, logger_messages(tables))
    assert_as_classify(rig.predictions, folder)


UNCALIBRATED = ("accelerometer", "accelerometeruncalibrated", "gyroscope")


@pytest.mark.parametrize(
    ("platform", "sensors", "standardised"),
    [
        ("android", ("accelerometer", "totalacceleration", "gyroscope"), False),
        ("android", ("accelerometer", "gravity", "gyroscopeuncalibrated"), False),
        ("android", UNCALIBRATED, False),
        ("ios", UNCALIBRATED, False),
        ("ios", UNCALIBRATED, True),
        ("ios", ("gravity", *UNCALIBRATED), False),
    ],
)
@asynchronous
async def test_any_choice_of_sensors_gives_the_motion(
    outing, tmp_path, platform, sensors, standardised
):
    app = SensorLogger(platform, standardised)
    async with served(tmp_path) as rig:
        await app.test(rig)
        rig.hub.record("Phone 1", "all")
        await app.record(rig, outing, sensors)
    assert_as_classify(rig.predictions, outing)
    saved = fasthar.read(next(tmp_path.glob("all/*")))
    np.testing.assert_allclose(saved.acc.values, outing.acc.values, atol=1e-4)
    assert app.shown == []
    assert not any("sign" in note or "without gravity" in note for note in rig.notes)


@asynchronous
async def test_a_stated_sign_that_the_readings_contradict_is_pointed_out(outing, tmp_path):
    async with served(tmp_path) as rig:
        for standardised in (False, True):
            app = SensorLogger("ios", standardised)
            await app.record(rig, outing, UNCALIBRATED, "/data?sign=ios")
    (note,) = rig.notes
    assert note.startswith("note: Phone 2: took the sign to be ios, as told")


@asynchronous
async def test_a_sensor_that_starts_late_is_taken_up(outing, tmp_path):
    messages = SensorLogger("android").messages(outing, ("gravity", *UNCALIBRATED))
    for message in messages[:10]:
        message["payload"] = [one for one in message["payload"] if one["name"] != "gravity"]
    async with served(tmp_path) as rig:
        await post(rig, messages)
    assert_as_classify(rig.predictions, outing)


@asynchronous
async def test_a_watch_is_classified_unless_the_phone_sends_motion_too(outing, motion, tmp_path):
    app = SensorLogger("ios")
    async with served(tmp_path) as rig:
        await app.record(rig, outing, ["wrist motion"])
    assert_as_classify(rig.predictions, outing)
    assert rig.notes == ["note: Phone 1: classifying the watch's motion, as the phone sends none"]

    both = app.messages(outing, UNCALIBRATED)
    for message, wrist in zip(
        both, app.messages(fasthar.read(motion), ["wrist motion"]), strict=False
    ):
        message["payload"] += wrist["payload"]
    async with served(tmp_path) as rig:
        await post(rig, both)
    assert_as_classify(rig.predictions, outing)
    assert "left out the watch" in rig.notes[0]


@pytest.mark.parametrize("platform", APPS)
@asynchronous
async def test_a_missing_accelerometer_is_named_at_both_ends(outing, tmp_path, platform):
    app = SensorLogger(platform)
    async with served(tmp_path) as rig:
        await app.record(rig, outing, ["gyroscope", "gravity"])
        await post(rig, app.messages(outing, ["gyroscope", "gravity"])[:1])  # others still get 200
    assert app.shown == ["no accelerometer is sent, only gyroscope, gravity: turn on Accelerometer"]
    assert rig.notes == [f"note: Phone 1: {app.shown[0]}"]


@pytest.mark.parametrize(
    ("path", "cause", "status"),
    [
        ("/data", "this needs the token", 403),
        ("/data?token=yesterday", "the token is wrong", 403),
        ("/?token=secret", "path must be /data", 405),
        ("/push?token=secret", "path must be /data", 404),
        ("/data?token=secret&sign=apple", "sign must be", 400),
    ],
)
@asynchronous
async def test_a_refusal_is_told_once_at_both_ends(outing, tmp_path, path, cause, status):
    async with served(tmp_path, "secret") as rig:
        for app in map(SensorLogger, APPS):
            await app.record(rig, outing, UNCALIBRATED, path)
            (shown,) = app.shown
            assert cause in shown
        script = await rig.client.post(path, json=app.messages(outing, UNCALIBRATED)[0])
        assert script.status == status
    assert rig.notes == [f"note: refused a push from 127.0.0.1: {shown}"]
    assert "secret" not in shown


@asynchronous
async def test_phones_get_readable_titles_and_keep_their_names(outing, tmp_path):
    apps = [SensorLogger("android") for _ in range(4)]
    async with served(tmp_path) as rig:
        for app, query in zip(apps, ["", "", "?name=जेब", "?name=जेब"], strict=True):
            await app.test(rig, f"/data{query}")
        rig.hub.record("जेब 2", "walk")
        await apps[3].record(rig, outing, UNCALIBRATED, "/data?name=जेब")
        assert [p.title for p in rig.hub.phones.values()] == ["Phone 1", "Phone 2", "जेब", "जेब 2"]
    assert {(p["phone"], p["title"]) for p in rig.predictions} == {(apps[3].device, "जेब 2")}
    assert next(tmp_path.glob("walk/*")).name.endswith("-जेब-2")


@pytest.mark.parametrize("period", [1, 10])
@asynchronous
async def test_an_iphone_has_gravity_added_and_its_sign_reversed(outing, tmp_path, period):
    stamps, acc = stamped(outing.acc)
    gravity = acc.mean(axis=0) + np.sin(outing.acc.time)[:, None]
    tables = {"accelerometer": (stamps, gravity - acc), "gravity": (stamps, -gravity)}
    gyro = fasthar.Sensor(outing.gyro.time[::2] + 0.003, outing.gyro.values[::2])
    messages = logger_messages({**tables, "gyroscope": stamped(gyro)}, period=period)
    async with served(tmp_path) as rig:
        await post(rig, messages, "/data?sign=ios")
    assert_as_classify(rig.predictions, replace(outing, gyro=gyro))
    assert rig.notes == []


@asynchronous
async def test_what_is_assumed_is_said(outing, tmp_path):
    async with served(tmp_path) as rig:
        await post(rig, logger_messages({"accelerometer": stamped(outing.acc)}))
    assert "Android sign" in rig.notes[0]
    assert "without gravity" in rig.notes[1]
    assert_as_classify(rig.predictions, replace(outing, gyro=None))


@asynchronous
async def test_disorder_and_repeats_change_nothing(outing, tmp_path):
    messages = logger_messages(logger_tables(outing))
    order = [2, 1, 1, 0, 0, 3, 7, 6, 5, 4, 2, *range(8, len(messages)), 9]
    async with served(tmp_path) as rig:
        await post(rig, [{**messages[i], "payload": messages[i]["payload"][::-1]} for i in order])
    assert_as_classify(rig.predictions, outing)


@asynchronous
async def test_a_lost_message_is_a_gap_and_the_queue_is_bounded(outing, tmp_path):
    messages = logger_messages(logger_tables(outing))
    async with served(tmp_path) as rig:
        await post(rig, messages[:10] + messages[11 : 12 + limits.HELD_MESSAGES])
        assert "never came" in rig.notes[0]
        await post(rig, messages[12 + limits.HELD_MESSAGES :])
    kept = (outing.acc.time < 10) | (outing.acc.time >= 11)
    arrays = outing.acc.time[kept], outing.acc.values[kept], outing.gyro.values[kept]
    assert_as_classify(rig.predictions, arrays)


def test_a_phone_that_began_before_the_server_is_not_waited_for_long(outing, tmp_path):
    hub = Hub([], tmp_path, print, print)
    receiver = Receiver(hub, None)
    receiver.receive(json.dumps(logger_messages(logger_tables(outing))[5]).encode())
    assert hub.phones["phone"].state == "connecting"
    receiver.tick(monotonic() + limits.HOLD)
    assert hub.phones["phone"].state != "connecting"


@asynchronous
async def test_a_quiet_phone_is_flushed(outing, tmp_path):
    async with served(tmp_path) as rig:
        await post(rig, logger_messages(logger_tables(outing)))
        rig.hub.phones["phone"].heard -= 2 * limits.FORGET
        await until(lambda: rig.hub.phones["phone"].state == "quiet")
        assert_as_classify(rig.predictions, outing)


@asynchronous
async def test_each_phone_and_each_session_has_its_own_stream(outing, motion, tmp_path):
    other = fasthar.read(motion)
    first, second = (logger_messages(logger_tables(outing), "a", name) for name in "12")
    ours, theirs = (
        [*first, second[0], first[3], *second[1:]],
        logger_messages(logger_tables(other), "b"),
    )
    async with served(tmp_path, models=["default", "default"]) as rig:
        for i in range(max(len(ours), len(theirs))):
            await post(rig, ours[i : i + 1] + theirs[i : i + 1])
    a, b = ([p for p in rig.predictions if p["phone"] == name] for name in "ab")
    assert_as_classify(a[: len(a) // 2], outing)
    assert_as_classify(a[len(a) // 2 :], outing)
    assert_as_classify(b, other)
    for given, recording in ((a[: len(a) // 2], outing), (a[len(a) // 2 :], outing), (b, other)):
        steps = [one["steps"] for one in given]
        assert steps == sorted(steps)
        assert (steps[0], steps[-1]) == (0, len(fasthar.classify(recording).steps))
        assert steps[-1] > 20


@asynchronous
async def test_the_test_button_and_malformed_messages_disturb_nothing(outing, tmp_path):
    messages = logger_messages(logger_tables(outing))
    good = messages[5]
    reading = good["payload"][-1]
    unreadable = [
        None,
        {"name": []},
        {**reading, "time": "5"},
        {**reading, "time": 10**30},
        {**reading, "values": {"x": 1}},
        *({**reading, "values": {"x": x, "y": 0, "z": 0}} for x in (None, "1", np.nan, 10**400)),
    ]
    changes = [{"payload": 3}, {"messageId": "5"}, {"messageId": -1}, {"sessionId": None}]
    changes += [{"deviceId": "x" * 1000}, *({"payload": [one]} for one in unreadable)]
    bodies = [b"", b"\xff", b"[]", b'{"payload": [', b"[" * 10**5]
    button = {"messageId": 0, "sessionId": "t", "deviceId": "phone", "payload": [{"name": "test"}]}
    async with served(tmp_path) as rig:
        await post(rig, [{}, button, *messages[:5], button])
        for body in bodies + [json.dumps({**good, **change}) for change in changes]:
            reply = await rig.client.post("/data", data=body)
            assert reply.status == 400
            assert len((await reply.text()).splitlines()) == 1
        await post(rig, [{**good, "payload": good["payload"] + unreadable}, *messages[6:]])
    assert_as_classify(rig.predictions, outing)

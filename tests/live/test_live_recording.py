import json
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from live_rig import (
    assert_as_classify,
    asynchronous,
    post,
    process,
    served,
)
from mock_sensor_logger import logger_messages, logger_tables

import fasthar
from fasthar import simulate
from fasthar.live.recorder import checked_label
from fasthar.live.sources import source
from fasthar.readers import Options

LABELS = {"still": "still", "running": "दौड़ना"}


@asynchronous
async def record(folder, takes):
    async with served(folder) as rig:
        for seed, activity in enumerate(takes):
            motion = fasthar.read(simulate.motion([(activity, 12)], 50, seed=seed))
            await post(rig, [{"deviceId": "phone"}])
            await post(rig, [{"phone": "phone", "label": LABELS[activity]}], "/record")
            await post(rig, logger_messages(logger_tables(motion), session=str(seed)))
            await post(rig, [{"phone": "phone", "label": None}], "/record")
        await post(rig, [{"phone": "phone", "label": "nothing sent"}], "/record")


def test_recordings_are_read_by_classify_and_train(cli, tmp_path):
    record(tmp_path / "own", ["still", "running"] * 3)
    assert {path.name for path in (tmp_path / "own").iterdir()} == set(LABELS.values())
    takes = list(tmp_path.glob("own/*/*"))
    assert len(takes) == 6
    for take in takes:
        assert [LABELS[name] for name in fasthar.classify(take).totals] == [take.parent.name]
    pytest.importorskip("torch")
    quick = ["--epochs", 1, "--set", "fit.epoch_size=64"]
    assert cli("train", tmp_path / "own", "-o", tmp_path / "own.onnx", *quick).status == 0
    assert set(fasthar.Stream(tmp_path / "own.onnx").classes) == set(LABELS.values())


def test_a_killed_server_leaves_all_that_it_accepted(outing, tmp_path):
    messages = logger_messages(logger_tables(outing))
    with process("--recordings", tmp_path) as server:
        orders = [("data", {"deviceId": "phone"}), ("record", {"phone": "phone", "label": "a b"})]
        for path, body in orders + [("data", message) for message in messages]:
            build_opener(ProxyHandler({})).open(
                server.url + path, json.dumps(body).encode()
            ).close()
        server.kill()
    (take,) = tmp_path.glob("a b/*")
    for name, sensor in outing.sensors.items():
        saved = fasthar.read(take).sensors[name]
        np.testing.assert_array_equal(saved.values, sensor.values)
        np.testing.assert_allclose(saved.time, sensor.time, atol=1e-8)


@asynchronous
async def test_labels_and_device_names_cannot_choose_a_path(outing, tmp_path):
    folder, device = tmp_path / "a" / "b" / "own", "../../..\\x/\0<b>\ud800"
    labels = ["..", "../x", str(tmp_path / "x"), "a/b", "a\\b", ".x", "", "a\n", "NUL", "x" * 41, 5]
    labels += ["\u093e", "a\u202eb"]
    messages = logger_messages(logger_tables(outing), device)
    async with served(folder) as rig:
        await post(rig, messages[:1])
        for order in [
            {"phone": [], "label": "a"},
            *({"phone": device, "label": x} for x in labels),
        ]:
            assert (await rig.client.post("/record", json=order)).status == 400
        await post(rig, [{"phone": device, "label": "Gehen_2 ü"}], "/record")
        await post(rig, messages[1:3])
    assert [path.parents[1] for path in tmp_path.rglob("*.csv")] == [folder / "Gehen_2 ü"] * 2


@pytest.mark.parametrize("label", ["चलना", "सीढ़ी चढ़ना", "வாகனம்", "วิ่ง", "پیاده\u200cروی", "e\u0301"])
def test_a_label_may_be_in_any_script(label):
    assert checked_label(label) == label


@asynchronous
async def test_the_break_in_a_replayed_file_is_recorded_as_a_gap(motion, tmp_path):
    time, *values = (array[:2000] for array in motion)
    simulate.write_csv(tmp_path / "twice.csv", time % 10, *values)
    async with served(tmp_path) as rig:
        phone = rig.hub.add("file", "replay")
        rig.hub.record("file", "all")
        await source(str(tmp_path / "twice.csv"), Options(), speed=0).run(phone)
    ((start, end),) = fasthar.read(next(tmp_path.glob("all/*"))).acc.gaps
    assert (round(start), round(end)) == (10, 11)


@asynchronous
async def test_a_recording_that_cannot_be_written_stops_alone(outing, tmp_path):
    (tmp_path / "walk").write_text("mine")
    async with served(tmp_path) as rig:
        await post(rig, [{"deviceId": "phone"}])
        await post(rig, [{"phone": "phone", "label": "walk"}], "/record")
        await post(rig, logger_messages(logger_tables(outing)))
    assert "cannot be written" in rig.notes[-1]
    assert (tmp_path / "walk").read_text() == "mine"
    assert_as_classify(rig.predictions, outing)

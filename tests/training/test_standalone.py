import json
import subprocess
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
from numpy.testing import assert_allclose

import fasthar
from fasthar import kernels
from fasthar.runtime.model import load, locate
from fasthar.training.standalone import standalone

NODE = Path(__file__).parents[2] / "examples/node"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("standalone") / "m.onnx"
    path.write_bytes(standalone(locate("default-float").read_bytes()))
    return path


def raw_windows(recording):
    acc, gyro = recording.acc, recording.gyro
    turning = [
        np.interp(acc.time, gyro.time, axis) if gyro else 0 * acc.time
        for axis in (gyro or acc).values.T
    ]
    return kernels.windows(
        kernels.resample(acc.time, np.column_stack([acc.values, *turning]), 50), 200, 50
    )


def expected(windows):
    model = load("default-float")
    return model.run(model.metadata.pipeline.inputs(windows))


def assert_agrees(path, windows):
    (probabilities,) = onnxruntime.InferenceSession(path).run(None, {"windows": windows})
    assert_allclose(probabilities, expected(windows), atol=2e-3)


def test_it_agrees_on_awkward_windows(exported, motion):
    windows = raw_windows(fasthar.read(motion))
    resting = np.float32([3.3, -5.1, -7.7, 0.1, 0.2, 0.3])[None, :, None].repeat(200, 2)
    without_gravity = windows[20:] - windows[20:].mean(axis=2, keepdims=True)
    assert_agrees(exported, np.concatenate([windows, resting, without_gravity]))
    assert np.isfinite(load(exported).run({"windows": 0 * resting})).all()


@pytest.mark.parametrize(
    "name",
    [
        "phyphox/a-walking",
        "sensor-logger/i-cycling",
        "sensor-logger/i-sitting",
        "sensor-logger/l-jogging",
    ],
)
def test_it_agrees_on_real_windows(exported, real, name):
    assert_agrees(exported, raw_windows(fasthar.read(real("exports") / name)))


def test_the_command_writes_a_model_that_fasthar_runs_too(cli, csv_file, tmp_path):
    assert "(batch, 6, 200) at 50 Hz" in cli("export", "-o", tmp_path / "m.onnx").err
    theirs, ours = (fasthar.classify(csv_file, one).windows for one in (tmp_path / "m.onnx", None))
    assert [one.activity for one in theirs] == [one.activity for one in ours]
    assert_allclose(*([one.confidence for one in found] for found in (theirs, ours)), atol=0.02)
    assert (
        "as they are already"
        in cli("export", tmp_path / "m.onnx", "-o", tmp_path / "n.onnx").refusal()
    )


def test_it_runs_under_node(exported, motion, tmp_path):
    if not (NODE / "node_modules").is_dir():
        pytest.skip("needs `npm install` in examples/node")
    windows = raw_windows(fasthar.read(motion))
    windows.astype("<f4").tofile(tmp_path / "windows.f32")
    command = ["node", NODE / "classify.mjs", exported, tmp_path / "windows.f32"]
    probabilities = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert_allclose(probabilities, expected(windows), atol=2e-3)


def test_an_export_never_replaces_a_model(cli, tmp_path):
    (tmp_path / "mine.onnx").write_bytes(locate("default").read_bytes())
    assert "not an earlier export" in cli("export", "-o", tmp_path / "mine.onnx").refusal()

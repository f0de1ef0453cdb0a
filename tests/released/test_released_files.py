"""What users stored with the release opens whole."""

import json
import re
import shutil
from dataclasses import asdict

import numpy as np
import polars as pl
import pytest
import released_use as use
from released_use import STORED, command

import fasthar
from fasthar.training import recipe

# Processors round int8 products in different ways.
TOLERANCE = {"float.onnx": 1e-3, "int8.onnx": 2e-2}


def assert_answers(predictions, wanted, tolerance):
    found = use.answers(predictions)
    assert found["spans"] == wanted["spans"]
    np.testing.assert_allclose(found["probabilities"], wanted["probabilities"], atol=tolerance)


@pytest.mark.parametrize("name", use.MODELS)
def test_a_model_of_format_1_gives_the_answers_that_it_gave(released, name):
    wanted, model, arrays = released("answers")[name], STORED / name, use.outing()
    timeline = fasthar.classify(arrays, model)
    assert timeline.classes == ("rest", "walk", "run")
    assert_answers(timeline.windows, wanted["windows"], TOLERANCE[name])
    assert_answers(timeline.bouts, wanted["bouts"], TOLERANCE[name])
    alone = fasthar.classify(arrays[:2], model).windows
    assert_answers(alone, wanted["without a gyroscope"], TOLERANCE[name])

    stream, streamed = fasthar.Stream(model), []
    for start in range(0, len(arrays[0]), 20):
        streamed += stream.push(*(array[start : start + 20] for array in arrays))
    assert_answers(streamed + stream.flush(), wanted["windows"], TOLERANCE[name])


def test_a_model_of_format_1_is_exported(tmp_path):
    command("export", STORED / "float.onnx", "-o", tmp_path / "standalone.onnx")
    assert (tmp_path / "standalone.onnx").stat().st_size > (STORED / "float.onnx").stat().st_size


def test_a_recipe_means_what_it_meant(released):
    def differences(before, now, path):
        if not isinstance(before, dict):
            return [] if now == before else [f"{path} was {before}, and is {now}"]
        return [d for key in before for d in differences(before[key], now[key], f"{path}.{key}")]

    now = json.loads(json.dumps(asdict(recipe.load(STORED / "recipe.toml"))))
    assert differences(released("recipe"), now, "recipe") == []


def epochs_after_the_interruption(folder, *flags):
    data, model = use.write_dataset(folder / "data"), folder / "m.onnx"
    arguments = STORED / "recipe.toml", "--data", data, "-o", model, *use.UNFINISHED, *flags
    _, err = command("train", *arguments)
    assert fasthar.classify(use.outing(), model).classes == ("rest", "walk", "run")
    return re.findall(r"^epoch (\d+)", err, re.MULTILINE)


@pytest.mark.parametrize("name", ["118bd882.npz", "rounded-otherwise.npz"])
def test_an_interrupted_fit_resumes(tmp_path, name):
    saved = shutil.copytree(STORED / "checkpoints", tmp_path / ".m.onnx.checkpoints")
    (saved / "118bd882.npz").rename(saved / name)
    assert epochs_after_the_interruption(tmp_path) == ["2", "3"]
    assert not saved.exists()


def test_the_checkpoint_of_another_network_is_kept(tmp_path):
    saved = shutil.copytree(STORED / "checkpoints", tmp_path / ".m.onnx.checkpoints")
    epochs = epochs_after_the_interruption(tmp_path, "--set", "network.widths=[8, 12]")
    assert (epochs, (saved / "118bd882.npz").exists()) == (["1", "2", "3"], True)


def test_a_live_recording_is_read_whole(released):
    (take,) = STORED.glob("recordings/*/*")
    recording, (time, *values) = fasthar.read(take), use.motion(("walking", 6))
    for sensor, sent in zip((recording.acc, recording.gyro), values, strict=True):
        np.testing.assert_array_equal(sensor.time, time)
        np.testing.assert_array_equal(sensor.values, sent.astype(np.float32))
    windows = fasthar.classify(take, STORED / "float.onnx").windows
    assert_answers(windows, released("answers")["recording"], TOLERANCE["float.onnx"])


@pytest.mark.parametrize("format", ["csv", "json", "parquet"])
def test_a_cohorts_folder_is_taken_up_and_loses_no_result(tmp_path, format):
    """Since then one recording has left the study, and one has come."""
    study, before = use.write_study(tmp_path / "study"), STORED / "cohorts" / format
    results = shutil.copytree(before, study / "results")
    (study / "p2/a.csv").rename(study / "p2/new.csv")
    command("classify", study, "-o", results, "--format", format)

    for path in before.rglob("*"):
        assert (results / path.relative_to(before)).exists(), path
    assert (results / f"p2/a.{format}").read_bytes() == (before / f"p2/a.{format}").read_bytes()
    (summary,) = results.glob("summary.*")
    rows = (pl.read_parquet if format == "parquet" else pl.read_csv)(summary)
    assert rows["result"].to_list() == [f"{name}.{format}" for name in ("p1/a", "p1/b", "p2/new")]
    assert rows["error"].null_count() == 3
    assert "3 of 3" in command("classify", study, "-o", results, "--format", format)[1]

"""Nobody whom a model learnt from counts as unseen, and everybody else does."""

import shutil
from dataclasses import replace

import numpy as np
import onnx
import pytest

import fasthar
from fasthar import FastharError, Recording, Sensor, simulate
from fasthar.datasets.fingerprint import Index, fingerprint
from fasthar.runtime.model import load
from fasthar.training.export import to_bytes


def test_a_recording_is_known_by_its_samples():
    recordings = [fasthar.read(simulate.motion(seed=seed)) for seed in range(3)]
    index, acc = Index([fingerprint(one) for one in recordings[:2]]), recordings[1].acc
    assert [index.matches(one) for one in recordings] == [[0], [1], []]
    assert index.matches(Recording(Sensor(acc.time[500:-500] + 7, -acc.values[500:-500]))) == [1]
    at_rest = Recording(Sensor(acc.time, np.tile([0, 0, 9.81], (len(acc), 1))))
    assert (fingerprint(at_rest), Index([""]).matches(at_rest)) == ("", [])


def test_a_renamed_file_is_seen_and_a_new_one_of_the_same_name_is_not(
    write_folder, tmp_path, quick
):
    mine, lines = write_folder("mine"), []
    model = fasthar.train(mine, tmp_path / "m.onnx", **quick)
    theirs = write_folder("theirs", seed=20)
    assert fasthar.evaluate(model, theirs)["people"] == 6
    shutil.copy(mine / "still/1.csv", theirs / "still/renamed.csv")
    assert fasthar.evaluate(model, theirs, log=lines.append)["people"] == 6
    assert "note: left out 1 recording(s) of people whom the model was trained on" in lines
    for path in list(mine.glob("*/*.csv")):
        path.rename(path.with_stem(f"new{path.stem}"))
    with pytest.raises(FastharError, match="was trained on everybody"):
        fasthar.evaluate(model, mine)


def test_a_person_is_seen_by_name_or_by_one_recording(write_folder, tmp_path, quick):
    mine = write_folder("mine", ["ann/1", "bob/1"])
    model = fasthar.train(mine, tmp_path / "m.onnx", **quick)
    theirs = write_folder("theirs", ["ann/2", "robert/2", "cy/1"], seed=20)
    shutil.copy(mine / "running/bob/1.csv", theirs / "running/robert/old.csv")
    assert list(fasthar.evaluate(model, theirs)["by_person"]) == ["own/cy"]


def test_a_copy_is_never_held_out_from_its_original(write_folder):
    mine, lines = write_folder("mine", ["1"]), []
    shutil.copy(mine / "still/1.csv", mine / "still/copy.csv")
    assert len(set(fasthar.load_windows(mine, log=lines.append).people)) == 2
    assert any("still/1.csv and still/copy.csv share samples" in line for line in lines)


def test_a_fine_tuned_model_remembers_its_base_models_people(write_folder, tmp_path, quick):
    first = write_folder("first")
    base = fasthar.train(first, tmp_path / "base.onnx", fine_tune=True, **quick)
    quick["settings"]["fit.start_from"] = str(base.path)
    tuned = fasthar.train(write_folder("second", seed=20), tmp_path / "tuned.onnx", **quick)
    people = load(tuned).metadata.provenance["people"]
    assert set(people) > set(load().metadata.provenance["people"])
    with pytest.raises(FastharError, match="was trained on everybody"):
        fasthar.evaluate(tuned, first)
    with pytest.raises(FastharError, match=r"nobody is left to test on whom .*base\.onnx was not"):
        fasthar.evaluate(first, **quick)
    assert fasthar.train(first, tmp_path / "again.onnx", **quick).report is None

    # As version 0.1.0 wrote it: no fingerprints, and none of the base model's people.
    metadata = load(tuned).metadata
    old = {"recipe": metadata.provenance["recipe"], "people": ["own/still/1.csv"]}
    tuned.path.write_bytes(to_bytes(onnx.load(tuned.path), replace(metadata, provenance=old)))
    with pytest.raises(FastharError, match="was trained on everybody"):
        fasthar.evaluate(tuned, first)
    assert fasthar.evaluate(tuned, write_folder("third", seed=40))["people"] == 5


def test_fine_tuning_takes_the_base_models_pipeline(write_folder, tmp_path, quick):
    mine, fitting = write_folder("mine", ["1"]), quick.pop("settings")
    short = {"pipeline.length": 100, "pipeline.hop": 25}
    base = fasthar.train(mine, tmp_path / "base.onnx", settings=fitting | short, **quick)
    settings = fitting | {"fit.start_from": base, "pipeline.hop": 50}
    tuned = load(fasthar.train(mine, tmp_path / "tuned.onnx", settings=settings, **quick))
    assert (tuned.metadata.pipeline.length, tuned.metadata.pipeline.hop) == (100, 50)


def test_evaluating_ones_own_model_or_folder(cli, write_folder, tmp_path, quick):
    mine = write_folder("mine")
    model = fasthar.train(mine, tmp_path / "mine.onnx", **quick)
    assert "name others with --dataset FOLDER" in cli("evaluate", model.path).refusal()
    out = cli("evaluate", mine, "--epochs", 1, "--set", "fit.epoch_size=64").out
    assert "hold-out by recording" in out
    assert "windows of 2 people" in out
    quick["settings"] |= {"evaluation.protocol": "kfold", "evaluation.folds": 2}
    assert fasthar.evaluate(mine, **quick)["people"] == 6

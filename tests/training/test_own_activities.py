import shutil

import numpy as np
import pytest

import fasthar
from fasthar import simulate
from fasthar.evaluation.splits import for_release
from fasthar.training import recipe, train
from fasthar.training.examples.gather import gather

QUICK = ["--epochs", 3, "--set", "fit.epoch_size=512"]
NAMES = {"still": "=rest", "running": "sprint"}


@pytest.fixture
def folder(tmp_path):
    for seed, (activity, name) in enumerate([*NAMES.items()] * 3):
        (tmp_path / "own" / name).mkdir(parents=True, exist_ok=True)
        simulate.write_csv(
            tmp_path / f"own/{name}/{seed}.csv", *simulate.motion([(activity, 12)], 50, seed=seed)
        )
    return tmp_path / "own"


@pytest.mark.parametrize("flags", [[], ["--fine-tune"], ["--int8"]])
def test_a_folder_of_exports_becomes_a_model(cli, folder, tmp_path, flags):
    status, out, err = cli("train", folder, "-o", tmp_path / "m.onnx", *QUICK, *flags)
    assert status == 0
    assert "On 2 recording(s) that were not trained on" in out
    assert "epoch 3: loss" in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.onnx", "own"]
    for activity, name in NAMES.items():
        assert list(
            fasthar.classify(simulate.motion([(activity, 9)], seed=50), tmp_path / "m.onnx").totals
        ) == [name]
    assert (
        ",'=rest,"
        in cli("classify", folder / "=rest/0.csv", "-m", tmp_path / "m.onnx", "--format", "csv").out
    )


def test_people_are_held_out_whole(cli, folder, tmp_path):
    for path in list(folder.glob("*/*.csv")):
        person = path.parent / ["ann", "bob", "cy"][int(path.stem) // 2]
        person.mkdir()
        shutil.copy(path, person / "again.csv")
        path.rename(person / path.name)
    _, out, err = cli("train", folder, "-o", tmp_path / "m.onnx", *QUICK)
    assert "On 4 recording(s)" in out
    assert any(f"training without {name}, to measure" in err for name in ("ann", "bob", "cy"))


def test_one_recording_for_each_activity_is_not_measured(cli, folder, tmp_path):
    for path in folder.glob("*/[2-9].csv"):
        path.unlink()
    status, out, _ = cli("train", folder, "-o", tmp_path / "m.onnx", *QUICK)
    assert (status, out[:25]) == (0, "Accuracy was not measured")


def test_an_empty_short_or_single_class_is_refused(cli, folder, tmp_path):
    def refusal():
        status, _, err = cli("train", folder, "-o", tmp_path / "m.onnx")
        assert status == 1
        return err.splitlines()[-1]

    (folder / "hop").mkdir()
    assert "hop: holds no recording" in refusal()
    simulate.write_csv(folder / "hop/a.csv", *simulate.motion([("walking", 1)]))
    assert "hop: none of its recordings holds a whole window" in refusal()
    shutil.rmtree(folder / "hop")
    shutil.rmtree(folder / "sprint")
    assert "only the activity '=rest', and a model needs at least two" in refusal()


def test_an_interrupted_fit_resumes_to_the_very_same_model(recipe_file, simulated_data, tmp_path):
    chosen = recipe.load(recipe_file, {"augment.scale": 0.2, "evaluation.validation_share": 0.2})
    data, seen = gather(chosen, simulated_data), []
    split = for_release(data, chosen.evaluation)

    def interrupt(figures):
        if figures["epoch"] == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train.train(chosen, data, split, interrupt, tmp_path / "saved")
    (checkpoint,) = (tmp_path / "saved").iterdir()
    with np.load(checkpoint, allow_pickle=False) as saved:
        assert all(saved[key].dtype != object for key in saved.files)
    resumed = train.train(chosen, data, split, seen.append, tmp_path / "saved")
    assert [figures["epoch"] for figures in seen] == [5, 6]
    assert resumed == train.train(chosen, data, split)

    checkpoint.write_bytes(checkpoint.read_bytes()[:999])
    assert train.train(chosen, data, split, None, tmp_path / "saved") == resumed


def test_a_model_is_evaluated_on_a_folder(cli, folder):
    (folder / "=rest").rename(folder / "still")
    (folder / "sprint").rename(folder / "running")
    assert "windows of 6 people" in cli("evaluate", "default", "--dataset", folder).out

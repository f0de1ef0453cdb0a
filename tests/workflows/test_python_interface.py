import json

import numpy as np
import pytest
import torch
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from torch import nn

import fasthar
from fasthar import FastharError, kernels, simulate


def motion(activity, seed):
    return simulate.motion([(activity, 12)], 50, seed=seed)


def in_memory():
    return [
        (motion(activity, 10 * i + j), activity, person)
        for i, activity in enumerate(["still", "running"])
        for j, person in enumerate(["ann", "bob", "cy"])
    ]


def small_module(classes=2):
    torch.manual_seed(0)
    layers = nn.Conv1d(6, 8, 5, 4), nn.ReLU(), nn.AdaptiveAvgPool1d(1), nn.Flatten()
    return nn.Sequential(*layers, nn.Linear(8, classes))


def test_recordings_in_memory_become_a_model(tmp_path, quick, capsys):
    model = fasthar.train(in_memory(), str(tmp_path / "m.onnx"), **quick)
    assert model.classes == ("running", "still")
    assert (model.report["people"], model.report["protocol"]) == (1, "hold-out by person")
    assert [figures["epoch"] for figures in model.history] == [1, 2]
    assert list(fasthar.classify(motion("running", 99), model).totals) == ["running"]
    assert capsys.readouterr() == ("", "")
    others = {"still": [motion("still", 50), motion("still", 51)], "running": motion("running", 52)}
    report = fasthar.evaluate(model, others)
    assert (report["people"], report["accuracy"]) == (3, 1)


def test_models_of_different_classes_are_said_not_to_compare(cli, tmp_path, quick, write_folder):
    paths = [tmp_path / "two.onnx", tmp_path / "again.onnx"]
    for path in paths:
        fasthar.train(in_memory(), path, **quick)
    folder = write_folder("others", seed=70)
    (folder / "walking").mkdir()
    simulate.write_csv(folder / "walking/1.csv", *motion("walking", 90))
    assert "different classes" in cli("evaluate", paths[0], "default", "--dataset", folder).out
    alike = cli("evaluate", *paths, "--dataset", folder).out
    assert "again" in alike
    assert "different classes" not in alike


def test_the_commands_give_what_the_functions_do(cli, recipe_file, simulated_data, tmp_path):
    data, ours, theirs = str(simulated_data), tmp_path / "a.onnx", tmp_path / "b.onnx"
    assert fasthar.train(str(recipe_file), str(ours), data=data, epochs=1, seed=3).report is None
    cli("train", recipe_file, "-o", theirs, "--data", data, "--epochs", 1, "--seed", 3)
    assert ours.read_bytes() == theirs.read_bytes()
    report = fasthar.evaluate(str(ours), data=data, stress="rotation")
    flags = ["--data", data, "--stress", "rotation"]
    printed = json.loads(cli("evaluate", ours, *flags, "--format", "json").out)
    assert printed | {"latency": 0} == report | {"latency": 0}
    assert cli("evaluate", ours, *flags).out.splitlines()[2:] == f"{report}\n".splitlines()[2:]


def test_a_users_module_is_trained_evaluated_and_exported(tmp_path, quick):
    module, quick["epochs"] = small_module(), 6
    before = module[0].weight.clone()
    model = fasthar.train(in_memory(), tmp_path / "m.onnx", network=module, **quick)
    assert torch.equal(module[0].weight, before)
    assert model.report["parameters"] == sum(p.numel() for p in module.parameters())
    for activity in model.classes:
        assert list(fasthar.classify(motion(activity, 99), model).totals) == [activity]
    assert fasthar.evaluate(model, [(motion("still", 70), "still")])["accuracy"] == 1
    again = fasthar.evaluate(in_memory(), network=module, **quick)
    assert again["by_person"] == model.report["by_person"]


class Attending(nn.Module):
    def __init__(self):
        super().__init__()
        self.layer = nn.TransformerEncoderLayer(6, 2, 8, batch_first=True)
        self.head = nn.Linear(6 + 40, 3)

    def forward(self, x, features):
        return self.head(torch.cat([self.layer(x.transpose(1, 2)).mean(dim=1), features], dim=1))


def test_a_module_under_a_recipe_gets_the_inputs_that_it_names(recipe_file, simulated_data):
    settings = {"pipeline.features": True, "pipeline.keep_uncentered": True}
    torch.manual_seed(0)
    report = fasthar.evaluate(
        recipe_file, network=Attending(), settings=settings, data=simulated_data, log=None
    )
    assert report["accuracy"] > 0.9


class Spectral(nn.Linear):
    def forward(self, x):
        return super().forward(torch.fft.rfft(x).abs().mean(dim=2))


class FixedBatch(nn.Linear):
    def forward(self, x):
        return super().forward(x.mean(dim=2).reshape(int(x.shape[0]), 6))


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (small_module(5), r"must give logits of \(batch, 2\).*gives \(3, 5\)"),
        (nn.Conv1d(3, 2, 5), r"fails on an input of \('batch', 6, \d+\)"),
        (nn.Linear, "must be a torch.nn.Module instance"),
        (Spectral(6, 2), "cannot be exported to ONNX.*fft_rfft"),
        (FixedBatch(6, 2), "export fails at batch size 1"),
    ],
)
def test_an_unfit_module_is_refused_before_any_training(tmp_path, network, cause):
    lines = []
    with pytest.raises(FastharError, match=cause):
        fasthar.train(in_memory(), tmp_path / "m.onnx", network=network, log=lines.append)
    assert not any(line.startswith("epoch") for line in lines)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([], {}, "there is no recording"),
        (7, {}, "has no labels"),
        (motion("still", 0), {}, r"item 1 must be \(recording, label\)"),
        ([(motion("still", 0), "still")], {}, "only the activity 'still'"),
        ("nowhere", {}, "no such recipe or folder"),
        ("nowhere.csv", {}, "no such file or folder"),
        ("convae-lstm", {"recipe": "own"}, "takes no recipe"),
        ("convae-lstm", {"acc_unit": "g"}, "apply to your own recordings"),
    ],
)
def test_bad_arguments_are_named(tmp_path, source, options, cause):
    with pytest.raises(FastharError, match=cause):
        fasthar.train(source, tmp_path / "m.onnx", log=None, **options)


def test_a_misspelt_option_is_a_type_error(tmp_path):
    with pytest.raises(TypeError, match="'epoch'"):
        fasthar.train("own", tmp_path / "m.onnx", epoch=3)


def test_a_papers_recipe_trains_on_own_recordings(tmp_path):
    model = fasthar.train(in_memory(), tmp_path / "m.onnx", recipe="baseline-forest", log=None)
    assert model.report["accuracy"] == 1


def test_a_dataset_as_arrays_for_scikit_learn_and_torch(simulated_data):
    found = fasthar.load_windows("phones", length=100, data=str(simulated_data))
    assert found.classes == ("running", "still", "walking")
    assert (found.windows.shape, found.windows.dtype) == ((15 * 23, 6, 100), np.float32)
    assert set(found.people) == set("abcde")
    assert np.linalg.norm(found.windows[found.labels == 1, :3], axis=1).mean() == pytest.approx(
        9.81, abs=0.1
    )
    forest, features = RandomForestClassifier(5, random_state=0), found.windows.std(axis=2)
    split = {"groups": found.people, "cv": LeaveOneGroupOut()}
    assert cross_val_score(forest, features, found.labels, **split).mean() > 0.9
    windows, labels = next(iter(torch.utils.data.DataLoader(found, 32, shuffle=True)))
    assert (windows.shape, labels.dtype) == ((32, 6, 100), torch.int64)


def test_windows_follow_a_recipe_and_its_settings(recipe_file, simulated_data):
    found = fasthar.load_windows(recipe_file, data=simulated_data)
    assert (found.classes, found.windows.shape[1:]) == (("rest", "walk", "run"), (6, 50))
    raw = fasthar.load_windows(in_memory())
    split = fasthar.load_windows(in_memory(), settings={"pipeline.vertical_horizontal": True})
    np.testing.assert_array_equal(split.windows, kernels.vertical_horizontal(raw.windows))
    companded = fasthar.load_windows(in_memory(), settings={"pipeline.compand": 0.1}).windows
    np.testing.assert_array_equal(companded[:, :3], raw.windows[:, :3])
    np.testing.assert_allclose(0.1 * np.sinh(companded[:, 3:]), raw.windows[:, 3:], rtol=1e-5)
    no_gyro = [(recording[:2], label) for recording, label, _ in in_memory()]
    assert fasthar.load_windows(no_gyro).windows.shape[1:] == (3, 128)


def test_a_model_with_the_vertical_and_horizontal_split_ignores_rotation(tmp_path):
    settings = {"pipeline": {"vertical_horizontal": True, "gravity_cutoff": False}}
    options = {"recipe": "baseline-cnn", "epochs": 2, "settings": settings, "log": None}
    model = fasthar.train(in_memory(), tmp_path / "m.onnx", **options)
    (time, acc, gyro), turn = motion("running", 99), simulate.rotation(np.random.default_rng(0))
    plain, turned = (
        [window.probabilities for window in fasthar.classify(one, model).windows]
        for one in ((time, acc, gyro), (time, acc @ turn, gyro @ turn))
    )
    np.testing.assert_allclose(plain, turned, atol=1e-3)

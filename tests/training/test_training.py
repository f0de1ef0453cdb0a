from dataclasses import replace

import numpy as np
import pytest
import torch
from numpy.testing import assert_array_equal

import fasthar
from fasthar import FastharError, datasets, simulate
from fasthar.evaluation.splits import for_release
from fasthar.pipeline import Windower
from fasthar.recording import between_breaks
from fasthar.runtime.metadata import Metadata
from fasthar.training import export, fit, recipe, train
from fasthar.training.examples.gather import gather
from fasthar.training.examples.windows import cut as cut_windows
from fasthar.training.objectives import OneLabel


def test_a_trained_model_carries_its_classes_and_preprocessing(
    cli, recipe_file, simulated_data, tmp_path
):
    assert (
        cli("train", recipe_file, "--data", simulated_data, "-o", tmp_path / "m.onnx").status == 0
    )
    for activity, name in [("still", "rest"), ("walking", "walk"), ("running", "run")]:
        timeline = fasthar.classify(simulate.motion([(activity, 10)], seed=99), tmp_path / "m.onnx")
        assert list(timeline.totals) == [name]
    assert (timeline.windows[1].start, timeline.windows[1].end) == (1, 3)


def test_training_is_seeded(recipe_file, simulated_data):
    chosen = recipe.load(recipe_file, {"fit.epochs": 1, "augment.stretch": 0.2})
    data = gather(chosen, simulated_data)
    split = for_release(data, chosen.evaluation)
    assert train.train(chosen, data, split) == train.train(chosen, data, split)


def test_training_sees_the_windows_that_inference_sees(recipe_file, simulated_data):
    chosen = recipe.load(recipe_file)
    trial = datasets.load("phones", simulated_data)[1]
    trial = replace(trial, recording=replace(trial.recording, breaks=(9.3,)))
    cut = cut_windows({"one": [trial]}, chosen.pipeline, chosen.data)
    windower = Windower(chosen.pipeline)
    batches = [
        b
        for part in between_breaks(trial.recording)
        for b in (*windower.push(part), *windower.close())
    ]
    assert_array_equal(
        cut.windows(np.arange(len(cut))), np.concatenate([b.values for b in batches if b])
    )


@pytest.mark.parametrize(("purity", "labels"), [(1, "ss__rr"), (0.5, "sssrrr")])
def test_a_window_is_labelled_by_its_majority(recipe_file, simulated_data, purity, labels):
    chosen = recipe.load(recipe_file, {"data.purity": purity})
    trial = replace(
        datasets.load("phones", simulated_data)[0], spans=((0, "still"), (3.5, "running"))
    )
    cut = cut_windows({"one": [trial]}, chosen.pipeline, chosen.data)
    assert "".join(label[:1] or "_" for label in cut.label[:6]) == labels


def test_an_export_that_differs_from_torch_is_refused(recipe_file):
    chosen = recipe.load(recipe_file)
    network = fit.new_network(chosen).eval()
    network.for_export = lambda: fit.new_network(recipe.load(recipe_file, {"fit.seed": 1}))
    sample = {"windows": np.random.default_rng(0).normal(size=(9, 6, 50)).astype(np.float32)}
    with pytest.raises(FastharError, match="ONNX Runtime differs from torch"):
        export.export(network, Metadata(chosen.classes, chosen.pipeline), sample)


def test_a_label_may_allow_several_classes():
    logits = torch.tensor([[0.2, 0.3, 0.5]]).log()
    assert OneLabel().loss(logits, torch.tensor([[0.0, 1, 1]])).item() == pytest.approx(
        -np.log(0.8)
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fit.epoch": 3}, "fit.epoch is not a setting; the settings here are: epochs"),
        ({"fit.epochs": "3"}, "fit.epochs must be a whole number"),
        ({"fit.epochs": 0}, "fit.epochs must be positive"),
        ({"fit.optimizer": "lion"}, "fit.optimizer must be one of"),
        ({"pipeline.hop": 999}, "pipeline.hop must be from 1 to the length"),
        ({"augment.mirror": 2}, "augment.mirror must be from 0 to 1"),
        ({"network.name": "gpt"}, "network.name must be one of"),
        ({"network.depth": 3}, "network.depth is not a setting"),
        ({"network.strides": [1]}, "network.strides must have one positive entry"),
        ({"data.classes": {"a": "still", "b": []}}, "data.classes.a must be a list"),
        ({"data.classes": {"a": ["still"], "b": ["flying"]}}, "data.classes.b matches no window"),
    ],
)
def test_a_bad_recipe_names_the_key(recipe_file, simulated_data, changes, cause):
    def run():
        chosen = recipe.load(recipe_file, changes)
        data = gather(chosen, simulated_data)
        train.train(chosen, data, for_release(data, chosen.evaluation))

    with pytest.raises(FastharError, match=cause):
        run()


def test_a_missing_dataset_says_where_to_get_it(cli, tmp_path):
    line = cli("train", "default", "--data", tmp_path, "-o", tmp_path / "m.onnx").refusal()
    assert "https://" in line
    assert f"unpack it into {tmp_path}" in line


@pytest.mark.parametrize("optimizer", fit.OPTIMIZERS)
def test_each_optimiser_lowers_the_loss(recipe_file, simulated_data, optimizer):
    rate = {"sgd": 0.2, "adadelta": 1.0}.get(optimizer, 0.01)
    changes = {"fit": {"optimizer": optimizer, "learning_rate": rate, "epochs": 3}}
    chosen = recipe.load(recipe_file, changes)
    data = gather(chosen, simulated_data)
    history = train.train(chosen, data, for_release(data, chosen.evaluation)).history
    assert history[-1]["loss"] < 0.8 * history[0]["loss"]


@pytest.mark.parametrize(("monitor", "epochs"), [("score", 5), ("loss", 4)])
def test_early_stopping_watches_what_it_is_told_to(
    recipe_file, simulated_data, monkeypatch, monitor, epochs
):
    script = iter([(0.5, 0.9), (0.6, 0.2), (0.9, 0.3), (0.7, 0.4), (0.7, 0.5), (1, 0)])
    names = "validation", "validation_loss"
    monkeypatch.setattr(
        fit.Trainer, "_validate", lambda self: dict(zip(names, next(script), strict=True))
    )
    changes = {"fit.monitor": monitor, "fit.patience": 2, "evaluation.validation_share": 0.2}
    chosen = recipe.load(recipe_file, changes)
    data = gather(chosen, simulated_data)
    assert len(train.train(chosen, data, for_release(data, chosen.evaluation)).history) == epochs

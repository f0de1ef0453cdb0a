import json

import numpy as np
import pytest
import torch

import fasthar
from fasthar import datasets
from fasthar.evaluation import metrics, protocols, significance, splits
from fasthar.training import fit, recipe
from fasthar.training.examples.gather import Sources, gather
from fasthar.training.examples.windows import cut


@pytest.mark.parametrize(
    ("protocol", "count"), [("holdout", 1), ("kfold", 2), ("leave-one-out", 5)]
)
def test_splits_by_person_never_share_one(recipe_file, simulated_data, protocol, count):
    chosen = recipe.load(
        recipe_file, {"evaluation": {"protocol": protocol, "folds": 2, "validation_share": 0.3}}
    )
    data = gather(chosen, simulated_data)
    found = splits.splits(data, chosen.evaluation)
    assert len(found) == count
    for split in found:
        groups = [set(data.person[rows]) for rows in split[1:]]
        assert all(groups)
        assert sum(map(len, groups)) == len(set.union(*groups)) == 5
    if count > 1:
        assert sorted(np.concatenate([split.test for split in found])) == list(range(len(data)))


def test_normalisation_is_fitted_on_training_rows_only(recipe_file, simulated_data):
    chosen = recipe.load(recipe_file, {"network": {"name": "lstm", "units": 4}, "fit.epochs": 1})
    data, network = gather(chosen, simulated_data), fit.new_network(chosen)
    rows = np.flatnonzero(data.label == "walking")
    fit.Trainer(network, data, rows, np.flatnonzero(data.label == "running"), chosen).fit()
    scaled = network.scale(torch.from_numpy(data.inputs(rows)["windows"]))
    assert scaled.std(dim=(0, 2)).tolist() == pytest.approx([1] * 6, abs=1e-3)


def test_the_figures_of_a_small_case():
    truth, guess = np.eye(3)[[0, 0, 0, 0, 1, 1]], np.eye(3)[[0, 0, 0, 1, 1, 1]] * 0.7 + 0.1
    guess[5] = [0.3, 0.4, 0.3]
    scored = metrics.Scored(
        truth, guess, np.array(list("aabbcc")), np.full(6, "bag"), np.full(6, "test")
    )
    report = metrics.single_label(scored, ["x", "y", "z"], min_confidence=0.5)
    assert report["confusion"] == {
        "classes": ["x", "y", "z", "unknown"],
        "counts": [[3, 1, 0, 0], [0, 1, 0, 1], [0] * 4, [0] * 4],
    }
    expected = {
        "accuracy": 4 / 6,
        "balanced_accuracy": 0.625,
        "precision": 0.75,
        "specificity": 0.875,
        "f1": (6 / 7 + 0.5) / 2,
    }
    assert {key: report[key] for key in expected} == pytest.approx(expected)
    assert report["by_person"] == {"a": 1, "b": 0.5, "c": 0.5}
    assert report["accuracy_interval"][0] == 0.5


def test_friedman_and_bonferroni():
    reports = [
        {"name": name, "by_person": {str(p): base + p / (100 + 50 * base) for p in range(8)}}
        for name, base in zip("abc", (0.5, 0.6, 0.7), strict=True)
    ]
    found = significance.compare(reports)
    assert found["friedman_p"] == pytest.approx(np.exp(-8))
    assert found["mean_ranks"] == {"a": 3, "b": 2, "c": 1}
    assert [pair["p"] for pair in found["pairs"]] == pytest.approx([3 * 2 / 2**8] * 3)


def test_a_recipe_and_its_model_are_tested_on_the_same_unseen_people(
    cli, recipe_file, simulated_data, tmp_path
):
    flags = [
        "--data",
        simulated_data,
        "--format",
        "json",
        "--stress",
        "rotation",
        "--stress",
        "20hz",
    ]
    by_recipe = json.loads(cli("evaluate", recipe_file, *flags).out)
    cli("train", recipe_file, "--data", simulated_data, "-o", tmp_path / "m.onnx")
    by_model = json.loads(cli("evaluate", tmp_path / "m.onnx", *flags).out)
    assert by_model["by_person"] == by_recipe["by_person"]
    assert by_model["people"] == 1
    assert by_model["stress"]["rotation"]["balanced_accuracy"] == pytest.approx(
        by_model["balanced_accuracy"], abs=0.02
    )
    assert len(by_recipe["curves"][0]["epochs"]) == 6


def test_a_model_is_not_tested_on_people_it_has_seen(cli, recipe_file, simulated_data, tmp_path):
    cli(
        "train",
        recipe_file,
        "--data",
        simulated_data,
        "-o",
        tmp_path / "m.onnx",
        "--set",
        "evaluation.protocol=kfold",
    )
    assert (
        "was trained on everybody"
        in cli("evaluate", tmp_path / "m.onnx", "--data", simulated_data).refusal()
    )


def test_the_split_by_window_is_labelled_as_leaking(cli, recipe_file, simulated_data):
    out = cli(
        "evaluate",
        recipe_file,
        "--data",
        simulated_data,
        "--set",
        "evaluation.protocol=windows",
        "--seeds",
        2,
    ).out
    assert "LEAKS" in out
    assert "±" in out


def test_a_grid_is_scored_on_validation_people(cli, recipe_file, simulated_data):
    flags = [
        "--data",
        simulated_data,
        "--epochs",
        1,
        "--format",
        "json",
        "--set",
        'evaluation.test_people=["a"]',
    ]
    results = json.loads(cli("evaluate", recipe_file, *flags, "--grid", "fit.batch=[8,32]").out)[
        "results"
    ]
    assert [one["name"] for one in results] == ["tiny fit.batch=8", "tiny fit.batch=32"]
    assert all(
        one["protocol"] == "validation people" and "phones/a" not in one["by_person"]
        for one in results
    )


@pytest.mark.parametrize(
    "validation",
    [
        {"validation_share": 0.25},
        {"validation_people": ["b"]},
        {"validation_share": 0.25, "validation_within": True},
    ],
)
def test_a_fit_that_stops_early_does_so_in_a_grid_too(recipe_file, simulated_data, validation):
    changes = {"fit.epochs": 30, "fit.patience": 1, "evaluation": {"test_people": ["a"]}}
    changes["evaluation"] |= validation
    chosen = recipe.load(recipe_file, changes)
    experiment = protocols.Experiment(Sources(simulated_data))
    (fold,) = experiment.folds(chosen, on_validation=True)
    _, train, watched, scored = fold.split
    people = experiment.examples(chosen).person
    assert not set(train) & set(watched)
    assert not set(people[scored]) & set(people[np.append(train, watched)])
    assert "a" not in people[np.concatenate(fold.split[1:])]
    _, history = experiment.fit(fold)
    assert "validation" in history[-1]
    assert len(history) < 30


def test_a_grid_keeps_its_last_training_person(recipe_file, simulated_data):
    people = {"test_people": ["a", "b", "c"], "validation_share": 0.5}
    chosen = recipe.load(recipe_file, {"fit.patience": 1, "evaluation": people})
    experiment = protocols.Experiment(Sources(simulated_data))
    (fold,) = experiment.folds(chosen, on_validation=True)
    person = experiment.examples(chosen).person
    assert [len(set(person[rows])) for rows in fold.split[1:]] == [1, 0, 1]


def test_the_shipped_model_on_people_it_never_saw(cli, real):
    flags = ["--data", real("uci_hapt").parent, "--format", "json"]
    report = json.loads(
        cli(
            "evaluate",
            "default",
            *flags,
            "--stress",
            "rotation",
            "--stress",
            "20hz",
            "--stress",
            "no-gyro",
        ).out
    )
    plain, stress = (
        report["balanced_accuracy"],
        {k: v["balanced_accuracy"] for k, v in report["stress"].items()},
    )
    assert (report["people"], report["datasets"]) == (30, ["uci_hapt"])
    assert min(plain, *stress.values()) >= 0.92
    assert plain - stress["rotation"] < 0.01
    assert plain - stress["20hz"] < 0.03
    assert report["file_bytes"] <= 300_000


def test_against_one_control_nine_people_can_show_a_difference():
    reports = [
        {"name": str(i), "by_person": {str(p): 0.9 - i * (p + 1) / 100 for p in range(9)}}
        for i in range(9)
    ]
    reports[8]["by_person"]["0"] = 0.95
    found = significance.compare(reports)
    assert min(pair["p"] for pair in found["pairs"]) == pytest.approx(36 * 2 / 2**9)
    assert [one["p"] for one in found["against_control"]] == pytest.approx([8 * 2 / 2**9] * 8)
    assert (found["control"], found["against_control"][0]["difference"]) == (
        "0",
        pytest.approx(-0.05),
    )


def test_over_several_folds_a_grid_never_chooses_on_a_folds_test_people(
    recipe_file, simulated_data, monkeypatch
):
    tested, test = [], protocols.Experiment.test

    def spy(self, model, fold, stress=""):
        scored = test(self, model, fold, stress)
        tested.append((fold.split.name, set(scored.who), set(model.metadata.provenance["people"])))
        return scored

    monkeypatch.setattr(protocols.Experiment, "test", spy)
    grid = {"decision.min_confidence": [1, 0], "pipeline.hop": [25, 50]}
    settings = {"evaluation.protocol": "kfold", "evaluation.folds": 2}
    report = fasthar.evaluate(
        recipe_file, grid=grid, settings=settings, epochs=2, data=simulated_data, log=None
    )
    assert len(tested) == 2 * 2 + 2  # a threshold needs no fit of its own
    finally_tested = {name: people for name, people, _ in tested[-2:]}
    for name, scored, trained in tested[:-2]:
        assert not (scored | trained) & finally_tested[name]
        assert not scored & trained
    assert report["people"] == 5
    assert all(one["chosen"].startswith("decision.min_confidence=0") for one in report["choices"])
    assert "settings chosen within each fold" in str(report)


def test_a_person_in_two_datasets_is_not_trained_on_while_one_is_tested(
    recipe_file, simulated_data
):
    chosen, trials = recipe.load(recipe_file), datasets.load("phones", simulated_data)
    data = cut({"uci_har": trials[:3], "uci_hapt": trials[:9]}, chosen.pipeline, chosen.data)
    settings = recipe.Evaluation("datasets", test_datasets=("uci_har",))
    (split,) = splits.splits(data, settings)
    assert set(data.person[split.train]) == {"b", "c"}

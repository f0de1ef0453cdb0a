"""The ExtraSensory system, on generated users."""

import gzip
import json

import numpy as np
import polars as pl
import pytest
import torch
from numpy.testing import assert_allclose

import fasthar
from fasthar import FastharError, Recording, Sensor, datasets, simulate
from fasthar.datasets.base import Trial
from fasthar.evaluation import metrics, scoring, splits
from fasthar.pipeline.minutes import COLUMNS, GROUPS, Minutes
from fasthar.runtime.model import Model
from fasthar.training import fit, recipe, train
from fasthar.training.examples import windows
from fasthar.training.examples.gather import gather
from fasthar.training.objectives import SeveralLabels

CLASSES = {
    "sitting": ["SITTING"],
    "indoors": ["OR_indoors"],
    "never": ["AT_A_BAR"],
    "unasked": ["SINGING"],
}
SMALL = {"data.classes": CLASSES, "fit": {"epochs": 4, "batch": 32, "learning_rate": 0.005}}


def user(seed, count):
    """Sitting shows in the accelerometer and being indoors in the audio. One never varies."""
    rng = np.random.default_rng(seed)
    sitting, indoors = (np.repeat(rng.random(count // 6 + 1) < 0.5, 6)[:count] for _ in range(2))
    columns = dict(zip(COLUMNS, rng.normal(size=(175, count)), strict=True))
    for name in GROUPS["accelerometer"]:
        columns[name] += 3 * sitting
    for name in GROUPS["audio"]:
        columns[name] += 3 * indoors
    columns["location:num_valid_updates"] = np.ones(count)
    columns["location:min_altitude"] = np.full(count, np.nan)
    labels = {
        "SITTING": np.where(rng.random(count) < 0.2, np.nan, sitting),
        "OR_indoors": indoors * 1.0,
        "AT_A_BAR": np.zeros(count),
        "SINGING": np.full(count, np.nan),
    }
    time = 1_444_000_000 + 60 * np.arange(count) + 3600 * (np.arange(count) >= 100)
    return pl.DataFrame(
        {"timestamp": time} | columns | {f"label:{name}": values for name, values in labels.items()}
    )


def dataset(tmp_path_factory, minutes_of_a):
    home = tmp_path_factory.mktemp("context") / "extrasensory"
    home.mkdir()
    users = {"A": user(0, minutes_of_a), "B": user(1, 200), "C": user(2, 200), "SHORT": user(3, 2)}
    users["C"] = users["C"].with_columns(
        pl.when(pl.int_range(200) >= 50).then(pl.col(GROUPS["watch"]))
    )
    for name, frame in users.items():
        (home / f"{name}.features_labels.csv.gz").write_bytes(
            gzip.compress(frame.write_csv(float_precision=3).encode())
        )
    for fold, names in enumerate(["A\nABSENT", "B\nSHORT", "GONE"]):
        (home / f"fold_{fold}_test_iphone_uuids.txt").write_text(names)
    return home.parent


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return dataset(tmp_path_factory, 200)


@pytest.fixture(scope="module")
def ample(tmp_path_factory):
    """Enough minutes that the larger networks cannot learn the noise by heart."""
    return dataset(tmp_path_factory, 1200)


def test_the_core_subset_and_the_official_folds_cope_with_absent_users(data):
    chosen = recipe.load("extrasensory-bilstm", SMALL)
    examples = gather(chosen, data)
    assert len(examples) == 552
    assert (
        len(gather(recipe.load("extrasensory-bilstm", SMALL | {"data.core": False}), data)) == 602
    )
    first, second = splits.splits(examples, chosen.evaluation)
    assert set(examples.person[second.test]) == {"B", "SHORT"}
    assert np.unique(examples.person[first.validation], return_counts=True)[1].tolist() == [40, 30]
    assert not set(first.train) & set(first.validation)


def test_a_sequence_never_crosses_a_gap_or_a_user(data):
    time = np.array([0, 60, 121, 180, 400, 460])
    minutes = Minutes(3)
    found = minutes.inputs(np.arange(6)[:, None], minutes.run_starts(time), np.arange(6))["minutes"]
    assert found[..., 0].tolist() == [
        [0, 0, 0],
        [0, 0, 1],
        [0, 1, 2],
        [1, 2, 3],
        [4, 4, 4],
        [4, 4, 5],
    ]
    examples = gather(recipe.load("extrasensory-bilstm", SMALL), data)
    assert (examples.person[examples.run] == examples.person).all()


def test_the_loss_masks_and_weighs():
    objective = SeveralLabels(torch.tensor([[1.0, 0], [0, 0], [0, np.nan], [0, 0]]))
    loss = objective.loss(torch.tensor([[0.0, 50], [0, 0]]), torch.tensor([[1.0, np.nan], [0, 0]]))
    assert loss.item() == pytest.approx((3 + 1 + 1) * np.log(2) / 3)
    assert objective.loss(torch.zeros(1, 2), torch.full((1, 2), np.nan)).item() == 0


def test_the_six_metrics_by_label_and_averaged():
    truth = np.array([[1, 0], [1, 0], [0, 0], [0, np.nan], [0, 0], [np.nan, 0]])
    guess = np.array([[0.9, 0], [0.1, 0], [0.5, 0], [0.2, 1], [0.2, 0], [1, 0]])
    report = metrics.multi_label(metrics.Scored(truth, guess, *[np.zeros(6)] * 3), ["a", "b"], 0.5)
    expected = {
        "accuracy": 0.6,
        "precision": 0.5,
        "recall": 0.5,
        "specificity": 2 / 3,
        "f1": 0.5,
        "balanced_accuracy": 7 / 12,
        "positives": 2,
    }
    assert report["classes"]["a"] == pytest.approx(expected)
    assert report["classes"]["b"]["balanced_accuracy"] is None
    assert (report["accuracy"], report["balanced_accuracy"]) == pytest.approx((0.8, 7 / 12))


@pytest.mark.parametrize(
    ("name", "count"), [("self-attention", 359_027), ("cross-attention", 322_611)]
)
def test_the_published_parameter_counts(name, count):
    network = fit.new_network(recipe.load(f"extrasensory-{name}"))
    assert sum(p.numel() for p in network.parameters()) == count
    assert sum(p.numel() for p in network.lstm.parameters()) == 222_720


@pytest.mark.parametrize(
    "name",
    [
        "random",
        "majority",
        "logistic",
        "mlp",
        "bilstm",
        "bilstm-all",
        "self-attention",
        "cross-attention",
        "sensor-dropout",
    ],
)
def test_each_model_of_features_learns_and_exports(ample, name):
    chosen = recipe.load(f"extrasensory-{name}", SMALL)
    examples = gather(chosen, ample)
    split = splits.splits(examples, chosen.evaluation)[1]
    content, history = train.train(chosen, examples, split)
    assert all(np.isfinite(list(epoch.values())).all() for epoch in history)
    report = scoring.report(Model(content), scoring.score(Model(content), examples, split.test))
    assert report["balanced_accuracy"] == pytest.approx(
        0.5 if name in ("random", "majority") else 1, abs=0.1
    )


def test_classify_gives_the_labels_of_each_minute(cli, data, tmp_path):
    model, flags = tmp_path / "m.onnx", ["--data", data, "--set", "fit.batch=16"]
    flags += ["--set", 'data.classes={sitting=["SITTING"], indoors=["OR_indoors"]}']
    assert cli("train", "extrasensory-cross-attention", *flags, "-o", model).status == 0
    frame = user(9, 120)
    frame.drop(GROUPS["watch"]).reverse().write_csv(tmp_path / "me.csv")
    timeline = fasthar.classify(tmp_path / "me.csv", model)
    assert [window.start for window in timeline.windows] == (
        frame["timestamp"] - frame["timestamp"][0]
    ).to_list()
    said = ["indoors" in window.activity.split(";") for window in timeline.windows]
    assert np.mean(said == frame["label:OR_indoors"].to_numpy()) > 0.85
    assert timeline.totals["indoors"] == 60 * sum(said)
    assert timeline.notes == ("46 of the watch columns are absent, and count as missing",)
    assert "sitting;indoors" in cli("classify", tmp_path / "me.csv", "-m", model, "--windows").out
    assert (
        json.loads(cli("evaluate", "extrasensory-majority", *flags, "--format", "json").out)[
            "recall"
        ]
        is not None
    )

    simulate.write_csv(tmp_path / "raw.csv", *simulate.motion())
    assert (
        "not a file of ExtraSensory features"
        in cli("classify", tmp_path / "raw.csv", "-m", model).refusal()
    )
    with pytest.raises(FastharError, match="takes a file of ExtraSensory features"):
        fasthar.Stream(model)


@pytest.mark.parametrize("name", ["cnn", "cnn-transformer", "cnn-bilstm"])
def test_each_raw_model_learns_and_runs_with_sensors_missing(name, tmp_path):
    classes = {"moving": ["running"], "resting": ["still"], "on_arm": ["position:arm"]}
    chosen = recipe.load(
        f"extrasensory-{name}", {"data.classes": classes, "fit": {"batch": 8, "epochs": 20}}
    )
    trials = []
    for activity, position in [("running", "arm"), ("still", "leg")]:
        time, acc, gyro = simulate.motion([(activity, 90)], 25)
        trials.append(
            Trial(
                "a",
                Recording(Sensor(time, acc), Sensor(time, gyro), mag=Sensor(time, acc + 30)),
                ((0, activity),),
                position,
            )
        )
    examples = windows.cut({"x": trials}, chosen.pipeline, chosen.data)
    assert_allclose(examples.targets[[0, -1]], [[1, 0, 1], [0, 1, 0]])
    rows = np.arange(len(examples))
    (tmp_path / "m.onnx").write_bytes(
        train.train(chosen, examples, splits.Split("", rows, rows[:0], rows)).content
    )
    for trial, labels in zip(trials, ["moving;on_arm", "resting"], strict=True):
        for recording in (trial.recording, Recording(trial.recording.acc)):
            assert [
                bout.activity for bout in fasthar.classify(recording, tmp_path / "m.onnx").bouts
            ] == [labels]


def test_the_real_users(real):
    users = datasets.load("extrasensory", real("extrasensory").parent)
    assert (len(users), {user.fold for user in users}) == (28, set(range(5)))
    examples = gather(recipe.load("extrasensory-logistic"), real("extrasensory").parent)
    assert examples.targets.shape[1] == 51
    assert len(examples) == pytest.approx(62_537, abs=100)


def test_a_limit_on_specificity_lowers_the_thresholds_of_a_finished_fit(data, tmp_path):
    found, epochs = [], []
    for limit in (1, 0.7):
        chosen = recipe.load("extrasensory-mlp", SMALL | {"fit.specificity": limit})
        examples = gather(chosen, data)
        split = splits.splits(examples, chosen.evaluation)[0]
        model = Model(train.train(chosen, examples, split, epochs.append, tmp_path).content)
        report = scoring.report(model, scoring.score(model, examples, split.train))
        found.append(report["classes"]["sitting"]["specificity"])
    assert found == pytest.approx([1, 0.7], abs=0.02)
    assert len(epochs) == 4

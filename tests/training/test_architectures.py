"""Every shipped recipe's network learns, exports, and runs on a raw recording."""

from typing import get_args

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

import fasthar
from fasthar import FastharError, Recording, Sensor, simulate
from fasthar.datasets.base import Trial
from fasthar.evaluation import scoring
from fasthar.nets import classical
from fasthar.runtime.model import Model, open_session
from fasthar.training import export, fit, recipe, train
from fasthar.training.examples import Split
from fasthar.training.examples.windows import cut as cut_windows

RECIPES = [
    "cnn-autoencoder",
    "cnn-autoencoder-plain",
    "cnn-autoencoder-manual",
    "cnn-autoencoder-knn",
    "cnn-autoencoder-ffnn",
    "tensor-cnn",
    "tensor-cnn-2",
    "tensor-cnn-8",
    "convae-lstm",
    "baseline-cnn",
    "baseline-lstm",
    "baseline-ae",
    "baseline-cnn-lstm",
    "baseline-convae",
    "baseline-forest",
    "baseline-svm-bank",
    "convae-lstm-published",
    "lstm-cnn",
    "lstm-cnn-augmented",
    "lstm-cnn-sandwich",
    "compact-uci-har",
]
CLASSES = {"still": ["still"], "running": ["running"]}


def recording(activity, seconds):
    time, acc, gyro = simulate.motion([(activity, seconds)], rate=50)
    return Recording(Sensor(time, acc), Sensor(time, gyro), attitude=Sensor(time, gyro / 2))


@pytest.mark.parametrize("name", RECIPES)
def test_it_learns_and_its_onnx_agrees_with_torch(name, tmp_path):
    epochs = 6 if name.startswith("lstm-cnn") else 12
    batch = 2 if name.endswith("sandwich") else 8  # its batch norms need the steps to settle
    fitting = {"fit.epochs": epochs, "fit.batch": batch, "fit.learning_rate": 0.003}
    chosen = recipe.load(name, {"data.classes": CLASSES} | fitting)
    seconds = 9 * chosen.pipeline.seconds
    data = cut_windows(
        {"x": [Trial("a", recording(c, seconds), ((0, c),)) for c in CLASSES]},
        chosen.pipeline,
        chosen.data,
    )
    rows = np.arange(len(data))
    # The export itself is refused unless it agrees with torch at batch sizes 1, 2 and 257.
    content = train.train(chosen, data, Split("", rows, rows[:0], rows)).content
    guesses = scoring.probabilities(Model(content), data, rows).argmax(axis=1)
    assert np.mean(guesses == data.targets.argmax(axis=1)) > 0.9

    (tmp_path / "m.onnx").write_bytes(content)
    running = recording("running", seconds)
    windows = fasthar.classify(running, tmp_path / "m.onnx").windows
    assert [window.activity for window in windows] == [
        list(CLASSES)[g] for g in guesses[data.trial == 1]
    ]
    if "attitude" in chosen.pipeline.sensors:
        with pytest.raises(FastharError, match="needs an attitude sensor"):
            fasthar.classify(Recording(running.acc, running.gyro), tmp_path / "m.onnx")
        return
    stream, arrays = (
        fasthar.Stream(tmp_path / "m.onnx"),
        (running.acc.time, running.acc.values, running.gyro.values),
    )
    streamed = [
        p
        for i in range(0, len(running.acc), 37)
        for p in stream.push(*(a[i : i + 37] for a in arrays))
    ]
    assert_allclose(
        [p.probabilities for p in streamed + stream.flush()],
        [w.probabilities for w in windows],
        atol=1e-4,
    )
    with pytest.raises(FastharError, match="needs a gyroscope"):
        fasthar.classify(Recording(running.acc), tmp_path / "m.onnx")


@pytest.mark.parametrize("name", recipe.shipped_names())
def test_every_shipped_recipe_is_sound(name):
    chosen = recipe.load(name)
    assert chosen.description
    assert fit.new_network(chosen) is not None


@pytest.mark.parametrize(
    ("name", "count"),
    [("lstm-cnn", 111_239), ("lstm-cnn-parallel", 135_239), ("lstm-cnn-sandwich", 48_423)],
)
def test_the_lstm_cnns_have_the_published_sizes(name, count):
    # Keras has one bias for a gate where torch has two, and counts batch norm's statistics.
    state = fit.new_network(recipe.load(name, {"pipeline.gravity_cutoff": False})).state_dict()
    skipped = ("bias_hh", "num_batches", "scale.")
    assert (
        sum(t.numel() for key, t in state.items() if not any(word in key for word in skipped))
        == count
    )


def test_the_cnn_autoencoder_has_the_papers_layers():
    network = fit.new_network(recipe.load("cnn-autoencoder"))
    assert network.hidden.in_features == 6272 + 36
    sizes = [
        p.shape for name, p in network.autoencoder.encoder.named_parameters() if "weight" in name
    ]
    assert sizes == [(150, 750), (36, 150)]


def test_convae_lstm_is_trained_to_reconstruct():
    network = fit.new_network(recipe.load("convae-lstm")).train()
    network(torch.randn(4, 9, 128))
    network.penalty().backward()
    assert network.autoencoder[0].weight.grad.abs().sum() > 0
    assert network.lstm.weight_ih_l0.grad is None


@pytest.mark.parametrize("classes", [2, 4])
def test_the_classical_models_are_scikit_learns(classes):
    points, unseen = torch.randn(2, 200, 5, generator=torch.Generator().manual_seed(0))
    labels = points[:, :classes].argmax(dim=1)
    targets = torch.eye(classes)[labels]
    svm, forest = classical.SupportVectors(10), classical.Forest(7)
    svm.fit(points, targets)
    assert (
        svm(unseen).argmax(dim=1).tolist()
        == SVC(C=10, gamma=0.2).fit(points, labels).predict(unseen).tolist()
    )
    torch.manual_seed(0)
    forest.fit(points, targets)
    torch.manual_seed(0)
    twin = RandomForestClassifier(7, random_state=int(torch.randint(1 << 30, ()))).fit(
        points, labels
    )
    assert_allclose(forest(unseen).exp() - classical.FLOOR, twin.predict_proba(unseen), atol=1e-5)


@pytest.mark.parametrize("distance", get_args(classical.Distance))
def test_the_neighbours_are_scikit_learns_at_every_distance(distance):
    generator = torch.Generator().manual_seed(0)
    points, unseen = torch.randn(2, 100, 4, generator=generator) @ torch.randn(
        4, 4, generator=generator
    )
    labels = points[:, :3].argmax(dim=1)
    options = {
        "minkowski": {"p": 3},
        "seuclidean": {"metric_params": {"V": points.var(dim=0).numpy()}},
        "mahalanobis": {"metric_params": {"VI": points.double().T.cov().inverse().numpy()}},
    }.get(distance, {})
    twin = KNeighborsClassifier(5, algorithm="brute", metric=distance, **options).fit(
        points, labels
    )
    vote = classical.Neighbours(5, distance)
    vote.fit(points, torch.eye(3)[labels])
    graph = export.trace(vote, {"x": unseen.numpy()}, ["votes"])
    (logs,) = open_session(graph.SerializeToString()).run(None, {"x": unseen.numpy()})
    assert_allclose(np.exp(logs) - classical.FLOOR, twin.predict_proba(unseen), atol=1e-5)


def test_the_papers_own_settings_are_available():
    image = torch.randint(0, 256, (4, 3, 18, 18))
    network = fit.new_network(recipe.load("tensor-cnn-published"))
    network.adapt({"image": image})
    assert_allclose(network.scale(image.flatten(1, 2)), image.flatten(1, 2) / 255, rtol=1e-6)

    windows = 3 * torch.randn(4, 6, 125) + 9
    network = fit.new_network(recipe.load("cnn-autoencoder-published")).eval()
    network.adapt({"uncentered": windows})
    network(windows, windows)
    rebuilt = network.autoencoder.decoder(network.autoencoder.encoder(windows))
    expected = (rebuilt - windows.flatten(1)).square().mean(dim=1)
    assert torch.allclose(network.explanations()["reconstruction_error"], expected)

    network = fit.new_network(recipe.load("convae-lstm-published"))
    assert network.autoencoder(torch.zeros(1, 9, 1, 32)).shape == (1, 64, 1, 15)

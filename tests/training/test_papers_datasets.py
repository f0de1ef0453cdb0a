"""Each paper's recipe for its own data runs end to end, on generated files in the publisher's
layout. Each label is a sine wave of its own frequency, at its own level."""

import json
from itertools import product

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

import fasthar
from fasthar import FastharError, simulate
from fasthar.pipeline.minutes import COLUMNS
from fasthar.training import fit, recipe
from fasthar.training.examples.gather import gather


def waves(labels, seconds, rate, columns=3):
    """The time, the values, and each row's label."""
    which = np.repeat(np.arange(len(labels)), int(seconds * rate))
    time = np.arange(len(which)) / rate
    wave = np.sin(time * (3 + which))[:, None] + which[:, None]
    noise = np.random.default_rng(0).normal(0, 0.05, (len(time), columns))
    return time, (wave + noise).round(3), np.array(labels)[which]


def write(path, columns, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = columns if isinstance(columns, pl.DataFrame) else pl.DataFrame(columns)
    frame.write_csv(path, **options)


def write_numbers(path, rows):
    write(path, rows, separator=" ", include_header=False, float_precision=3)


def hhar(folder):
    time, values, gt = waves(["sit", "stand", "walk", "bike", "stairsup", "stairsdown"], 8, 50)
    stamps = {"Index": 0, "Arrival_Time": 0, "Creation_Time": 10**18 + (time * 1e9).astype(int)}
    parts = [
        stamps | dict(zip("xyz", values.T, strict=True))
        | {"User": user, "Model": "nexus4", "Device": "nexus4_1", "gt": gt}
        for user in "ab"
    ]  # fmt: skip
    for name in ("accelerometer", "gyroscope"):
        path = folder / f"Activity recognition exp/Phones_{name}.csv"
        write(path, pl.concat(map(pl.DataFrame, parts)))


def mobiact(folder):
    names = "acc_x acc_y acc_z gyro_x gyro_y gyro_z azimuth pitch roll"
    codes = "STD WAL JOG JUM STU STN SCH SIT CHU CSI CSO FOL LYI"
    time, values, label = waves(codes.split(), 14, 50, 9)
    columns = {"timestamp": time, "rel_time": time} | dict(
        zip(names.split(), values.T, strict=True)
    )
    write(folder / "Annotated Data/SLH/SLH_1_1_annotated.csv", columns | {"label": label})


def wisdm(folder):
    labels = ["Walking", "Jogging", "Upstairs", "Downstairs", "Sitting", "Standing"]
    rows = list(zip(*waves(labels, 20, 20), strict=True))
    lines = [
        f"{user},{label},{round(1e9 * (1 + time))},{x},{y},{z};\n"
        for user, (time, (x, y, z), label) in product("123", rows)
    ]
    folder.mkdir()
    (folder / "WISDM_ar_v1.1_raw.txt").write_text("".join(lines))


def opportunity(folder):
    gestures = [0, 408512, 407521, 405506]
    gestures += [verb + thing for verb in (406500, 404500) for thing in (16, 17, 20, 5, 19, 11, 8)]
    time, values, label = waves(gestures, 5, 30, 242)
    values[::7, 20] = np.nan  # a wireless sensor drops out
    for name in ("S1-ADL1", "S2-Drill"):
        rows = np.column_stack([(time * 1000).round(), values, np.zeros((len(time), 6)), label])
        write_numbers(folder / f"dataset/{name}.dat", rows)


def pamap2(folder, people=(101, 102, 106, 109)):
    time, values, label = waves([1, 2, 3, 4, 5, 6, 7, 12, 13, 16, 17, 24, 0], 5.5, 100, 52)
    values += np.arange(3, 55) * 100  # the number of the column
    values[np.arange(len(time)) % 11 > 0, 0] = np.nan  # the heart rate is slower
    for person in people:
        rows = np.column_stack([time + 8, label, values])
        write_numbers(folder / f"Protocol/subject{person}.dat", rows)


def ars_dlr(folder):
    labels = ["SITTING", "STNDING", "WALKING", "RUNNING", "JUMPING", "FALLING", "XLYINGX"]
    time, values, _ = waves(labels, 8, 100, 9)
    rows, cell = np.column_stack([time, values]), np.empty((1, 4), object)
    bounds = [edge for i in range(7) for edge in (800 * i + 1, 800 * i + 800)]
    cell[0] = [rows, rows, np.array([labels], object), np.array([bounds])]
    folder.mkdir()
    savemat(folder / "ARS_DLR_DataSet_V2.mat", {"ARS_Ann_Test_1": cell})


@pytest.mark.parametrize(
    ("name", "layout", "shape", "classes", "people", "protocol"),
    [
        ("cnn-autoencoder-hhar", hhar, (6, 125), 6, 2, "leave one person out"),
        ("tensor-cnn-mobiact", mobiact, (3, 18, 18), 11, 1, "by window"),
        ("convae-lstm-wisdm", wisdm, (3, 128), 6, 1, "hold-out by person"),
        ("convae-lstm-opportunity", opportunity, (113, 128), 18, 2, "leave one person out"),
        ("convae-lstm-pamap2", lambda f: pamap2(f, (101, 102)), (52, 128), 12, 2, "leave one"),
        ("lstm-cnn-pamap2", pamap2, (28, 500), 12, 2, "hold-out by person"),
        ("lstm-cnn-ars-dlr", ars_dlr, (6, 128), 7, 1, "by window"),
    ],
)
def test_a_papers_experiment_is_one_command(
    cli, tmp_path, name, layout, shape, classes, people, protocol
):
    chosen = recipe.load(name)
    layout(tmp_path / chosen.data.datasets[0])
    quick = ["--epochs", 1, "--set", f"fit.pretrain_epochs={min(chosen.fit.pretrain_epochs, 2)}"]
    report = json.loads(cli("evaluate", name, "--data", tmp_path, "--format", "json", *quick).out)
    assert (len(report["confusion"]["classes"]), report["people"]) == (classes, people)
    assert report["protocol"].startswith(protocol)
    assert ("reconstruction_error" in report) == name.startswith("cnn-autoencoder")

    found = fasthar.load_windows(name, data=tmp_path, settings={"pipeline.center": False})
    assert found.windows.shape[1:] == shape
    assert "109" not in found.people
    levels = [found.windows[found.labels == label, 0].mean() for label in range(classes)]
    assert np.diff(np.sort(levels)).min() > 0.3


def test_pamap2s_28_channels_are_the_papers_and_no_recording_has_them(tmp_path):
    pamap2(tmp_path / "pamap2")
    windows = fasthar.load_windows("lstm-cnn-pamap2", data=tmp_path).windows
    units = [first + i for first in (4, 21, 38) for i in (1, 2, 3, 7, 8, 9, 10, 11, 12)]
    assert_allclose(windows[0].mean(axis=1) / 100, [*units, 3], atol=0.01)
    assert np.isfinite(windows).all()
    quick = {"epochs": 1, "settings": {"network.name": "compact"}, "log": None}
    model = fasthar.train("lstm-cnn-pamap2", tmp_path / "m.onnx", data=tmp_path, **quick)
    assert fasthar.evaluate(model, data=tmp_path)["people"] == 2
    with pytest.raises(FastharError, match="takes 28 columns"):
        fasthar.classify(simulate.motion(), model)


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    """Two users' minutes. Only the watch tells sitting, and only the audio tells being indoors."""
    home, rng = tmp_path_factory.mktemp("raw") / "extrasensory", np.random.default_rng(0)
    stamps = 1_444_000_000 + 60 * np.arange(12)
    sitting, indoors = np.arange(12) % 2, np.arange(12) // 2 % 2
    for fold, user in enumerate("AB"):
        features = {"timestamp": stamps} | dict.fromkeys(COLUMNS, np.ones(12))
        labels = {"label:SITTING": sitting, "label:OR_indoors": indoors}
        write(home / f"{user}.features_labels.csv", features | labels)
        (home / f"fold_{fold}_test_iphone_uuids.txt").write_text(user)
        for stamp, sits, inside in zip(stamps, sitting, indoors, strict=True):
            phone = np.column_stack([np.arange(400) / 20, np.tile([0, 0, 9.80665], (400, 1))])
            write_numbers(home / f"raw_acc/{user}/{stamp}.m_raw_acc.dat", phone)
            if stamp != stamps[0]:
                write_numbers(home / f"proc_gyro/{user}/{stamp}.m_proc_gyro.dat", phone)
            watch = rng.normal(900 * sits, 50, (500, 3))
            write_numbers(home / f"watch_acc/{user}/{stamp}.m_watch_acc.dat", watch)
            mfcc = rng.normal(5 * inside, 1, (430, 13))
            write(home / f"audio_naive/{user}/{stamp}.sound.mfcc", mfcc, include_header=False)
    return home.parent


TWO_LABELS = {"data.classes": {"sitting": ["SITTING"], "indoors": ["OR_indoors"]}}


def test_raw_minutes_are_resampled_and_padded(raw, tmp_path):
    chosen = recipe.load("extrasensory-raw-cnn", TWO_LABELS)
    inputs = gather(chosen, raw).inputs(np.arange(2))
    assert {name: array.shape[1:] for name, array in inputs.items()} == chosen.metadata.shapes()
    assert_allclose(inputs["acc"][:, 0, 2, :799], 1, atol=1e-4)
    assert np.isnan(inputs["gyro"][:, 0, 0, 0]).tolist() == [True, False]
    assert np.isfinite(inputs["audio"]).sum(axis=-1).tolist() == [[[430] * 13]] * 2
    (tmp_path / "extrasensory").mkdir()
    (tmp_path / "extrasensory/A.features_labels.csv").write_bytes(
        (raw / "extrasensory/A.features_labels.csv").read_bytes()
    )
    with pytest.raises(FastharError, match=r"raw signals are missing.*has no raw_acc"):
        gather(chosen, tmp_path)


def test_the_raw_cnn_has_the_published_size():
    network = fit.new_network(recipe.load("extrasensory-raw-cnn"))
    assert sum(p.numel() for p in network.parameters()) == 1_038_259
    assert sum(p.numel() for p in network.branches.parameters()) == 1_033_152


@pytest.mark.parametrize("name", ["cnn", "cnn-transformer", "cnn-bilstm"])
def test_the_raw_models_learn_from_the_watch_and_the_audio(raw, tmp_path, name):
    small = {
        "network": {"widths": [16] * 4, "kernels": [3] * 5, "dropout": 0},
        "fit": {"epochs": 20, "batch": 6, "patience": 0, "learning_rate": 0.01},
        "evaluation": {"protocol": "holdout", "test_people": ["B"], "validation_share": 0},
        "minutes.sequence": 2 if name == "cnn-bilstm" else 1,
    }
    path, settings = tmp_path / "m.onnx", TWO_LABELS | small
    fasthar.train(f"extrasensory-raw-{name}", path, settings=settings, data=raw, log=None)
    assert fasthar.evaluate(path, data=raw)["balanced_accuracy"] > 0.85
    with pytest.raises(FastharError, match="takes ExtraSensory's raw signals"):
        fasthar.classify(raw / "extrasensory/B.features_labels.csv", path)

"""Long recordings with tables of labels, and the options for reading."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fasthar
from fasthar import FastharError, simulate

PLAN = [("still", 10), ("running", 10), ("walking", 4), ("still", 10), ("running", 10)]
ROWS = [(0, 10, "rest"), (10, 20, "run"), (24, 34, "rest"), (34, 44, "run")]
COLUMNS = dict(zip(["start", "end", "label"], map(list, zip(*ROWS, strict=True)), strict=True))
MOTION = simulate.motion(PLAN, 50, jitter=0)
EXPECTED = [0] * 5 + [1] * 5 + [0] * 5 + [1] * 5
QUICK = ["--epochs", 2, "--set", "fit.epoch_size=256", "--set", "fit.batch=16"]


def labels_of(source, **options):
    return fasthar.load_windows(source, length=100, hop=100, log=None, **options).labels.tolist()


@pytest.mark.parametrize(
    "labels", [ROWS, ROWS[::-1], COLUMNS, pl.DataFrame(COLUMNS), pd.DataFrame(COLUMNS)]
)
def test_a_table_labels_its_intervals_and_nothing_else(labels):
    assert labels_of(MOTION, labels=labels) == labels_of([(MOTION, labels, "ann")]) == EXPECTED


@pytest.mark.parametrize("spelling", ["{},0", "0:{:04.1f}"])
def test_times_as_a_spreadsheet_or_the_screen_writes_them(tmp_path, spelling):
    rows = [f"{spelling.format(a)};{spelling.format(b)};{label}\n" for a, b, label in ROWS]
    (tmp_path / "labels.csv").write_text("".join(["start;end;label\n", *rows]))
    assert labels_of(MOTION, labels=tmp_path / "labels.csv") == EXPECTED


def test_labels_that_differ_only_in_case_get_a_note():
    said = []
    fasthar.load_windows(MOTION, labels=[(0, 10, "Rest"), (24, 34, "rest")], log=said.append)
    assert any("'Rest' and 'rest' differ only in case" in line for line in said)


def test_intervals_may_be_dates_and_may_overlap_with_one_label():
    recording = replace(fasthar.read(MOTION), started=datetime(2024, 5, 1, 9, tzinfo=UTC))
    rows = [(f"2024-05-01T11:00:{a:02}+02:00", f"2024-05-01T09:00:{b:02}Z", c) for a, b, c in ROWS]
    assert labels_of(recording, labels=[*rows, (3, 5, "rest"), (12, 20, "run")]) == EXPECTED
    with pytest.raises(FastharError, match="must have a time zone"):
        labels_of(recording, labels=[("2024-05-01T09:00", "2024-05-01T09:01", "a")])


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ([(0, 10, "a"), (9, 20, "b")], "row 2: overlaps labels, row 1"),
        ([(0, 10_000, "a"), (10_000, 20_000, "b")], "row 2: 10000 to 20000 s is outside"),
        ([(5, 5, "a")], "row 1: does not end after it starts"),
        ([(0, "1:30", "a")], "'1:30' is neither a number of seconds nor"),
        ([(0, np.nan, "a")], "neither a number of seconds nor"),
        ([("2024-05-01T09:00", "2024-05-01T09:01", "a")], "has dates, and"),
        ({"from": [0], "to": [1], "label": ["a"]}, "needs the columns start, end and label"),
        ([(0, 1)], "must be a table, or rows of"),
        ([], "has no rows"),
        ("missing.csv", "no such table"),
    ],
)
def test_a_bad_table_is_refused_by_row(labels, cause):
    with pytest.raises(FastharError, match=cause):
        labels_of(MOTION, labels=labels)


def test_one_long_recording_is_training_data(cli, tmp_path):
    day, table, model = tmp_path / "day.csv", tmp_path / "labels.csv", tmp_path / "m.onnx"
    simulate.write_csv(day, *MOTION)
    pl.DataFrame(COLUMNS).rename({"label": "Activity"}).write_csv(table, separator=";")
    status, out, _ = cli("train", day, "--labels", table, "-o", model, *QUICK)
    assert (status, out[:12]) == (0, "On stretches")
    assert list(fasthar.classify(simulate.motion([("running", 9)], seed=5), model).totals) == [
        "run"
    ]
    assert "the same people are in training" in cli("evaluate", day, "--labels", table, *QUICK).out
    assert "has no annotations" in cli("train", day, "-o", model).refusal()


def test_one_table_labels_the_files_of_a_folder(tmp_path):
    for seed, name in enumerate("ab"):
        simulate.write_csv(tmp_path / f"{name}.csv", *simulate.motion(PLAN, 50, seed=seed))
    table = pl.concat(
        pl.DataFrame(COLUMNS | {"file": f"{name}.csv", "person": name * 2}) for name in "ab"
    )
    assert set(fasthar.load_windows(tmp_path, labels=table).people) == {"aa", "bb"}
    with pytest.raises(FastharError, match="needs a `file` column"):
        fasthar.load_windows(tmp_path, labels=ROWS)
    with pytest.raises(FastharError, match="name several people or files"):
        fasthar.load_windows(tmp_path / "a.csv", labels=table)


def sensor_logger(folder, seed):
    time, acc, _ = simulate.motion(PLAN, 50, jitter=0, seed=seed)
    folder.mkdir(parents=True)

    def stamps(seconds):
        elapsed = np.array(seconds) + 0.5
        return {"time": 1_700_000_000 * 10**9 + (elapsed * 1e9).round().astype(int)} | {
            "seconds_elapsed": elapsed
        }

    axes = dict(zip("zyx", acc.T[::-1], strict=True))
    pl.DataFrame(stamps(time) | axes).write_csv(folder / "TotalAcceleration.csv")
    texts = {"text": ["rest", "run", "stop", "rest ", "run"], "millisecond_press_duration": 90}
    pl.DataFrame(stamps([0.0, 10, 20, 24, 34]) | texts).write_csv(folder / "Annotation.csv")
    return folder


def test_sensor_loggers_annotations_are_labels(tmp_path):
    assert labels_of(sensor_logger(tmp_path / "all/ann/monday", 0)) == EXPECTED
    sensor_logger(tmp_path / "all/bob/monday", 1)
    found = fasthar.load_windows(tmp_path / "all", labels="annotations", log=None)
    assert (found.classes, set(found.people)) == (("rest", "run"), {"ann", "bob"})


def test_the_reading_flags_apply_and_each_note_is_said_once(cli, tmp_path):
    for seed, activity in enumerate(["still", "running"] * 3):
        (tmp_path / "own" / activity).mkdir(parents=True, exist_ok=True)
        counts = simulate.motion([(activity, 12)], 50, seed=seed)[1] * 4096 / 9.80665
        counts[100 : 101 + seed] = np.nan
        np.savetxt(tmp_path / f"own/{activity}/{seed}.csv", counts, "%.0f", ",")
    folder, model, flags = tmp_path / "own", tmp_path / "m.onnx", ["--rate", 50, "--acc-unit", 4096]
    assert "--rate" in cli("train", folder, "-o", model).refusal()
    for arguments in (
        ["train", folder, "-o", model, *QUICK],
        ["evaluate", folder, *QUICK, "--stress", "rotation"],
        ["evaluate", "default", "--dataset", folder, "--stress", "rotation"],
    ):
        status, _, err = cli(*arguments, *flags)
        notes = [line for line in err.splitlines() if line.startswith("note:")]
        assert status == 0
        assert notes
        assert all(line.endswith("(and alike in 5 more)") for line in notes)

import csv
import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import pytest

import fasthar
from fasthar import simulate
from fasthar.cohort import executors, folder
from fasthar.cohort.work import Order
from fasthar.readers import Options
from fasthar.runtime.model import locate

RECORDINGS = {
    "p1/a.csv": "still",
    "p1/b.csv": "running",
    "p2/a.csv": "walking",
    "=sum.csv": "still",
    "p3/export/acc.csv": "running",
}
RESULTS = {
    "=sum.csv": "still",
    "p1/a.csv": "still",
    "p1/b.csv": "running",
    "p2/a.csv": "walking",
    "p3/export.csv": "running",
}


@pytest.fixture
def study(tmp_path):
    for name, activity in RECORDINGS.items():
        (tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        simulate.write_csv(tmp_path / "study" / name, *simulate.motion([(activity, 10)]))
    (tmp_path / "study/README.txt").write_text("Five recordings.")
    return tmp_path / "study"


def summary(home):
    return list(csv.DictReader(io.StringIO((home / "summary.csv").read_text())))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_gives_a_result_each_and_a_summary_despite_a_bad_file(cli, study, tmp_path, jobs):
    (study / "p1/bad.csv").write_text("nothing here")
    status, out, err = cli("classify", study, "-o", tmp_path / "out", "--jobs", jobs)
    assert (status, out) == (1, "")
    assert f"error: {study}/p1/bad.csv: holds no table of numbers" in err
    assert "5 classified, 1 failed" in err
    rows = summary(tmp_path / "out")
    assert {
        row["result"].lstrip("'"): row["main_activity"] for row in rows if not row["error"]
    } == RESULTS
    assert rows[0]["result"] == "'=sum.csv"
    for name, activity in RESULTS.items():
        assert pl.read_csv(tmp_path / "out" / name)["activity"].to_list() == [activity]


def test_parquet(cli, study, tmp_path):
    assert (
        cli("classify", study, "-o", tmp_path / "out", "--format", "parquet", "--windows").status
        == 0
    )
    assert pl.read_parquet(tmp_path / "out/p2/a.parquet").equals(
        fasthar.classify(study / "p2/a.csv").to_polars(windows=True)
    )
    assert pl.read_parquet(tmp_path / "out/summary.parquet")["running_seconds"].to_list() == [
        0,
        0,
        10,
        0,
        10,
    ]


def test_a_run_resumes_and_redoes_only_what_changed(cli, study, monkeypatch):
    done, process = [], executors.process
    monkeypatch.setattr(
        executors,
        "process",
        lambda path, *rest: done.append(Path(path).name) or process(path, *rest),
    )
    out = study / "results"  # inside the study, where they must not be taken for recordings
    cli("classify", study, "-o", out)
    first = summary(out)
    done.clear()
    assert "5 of 5 recordings are done already" in cli("classify", study, "-o", out).err
    assert (done, summary(out)) == ([], first)

    simulate.write_csv(study / "p1/b.csv", *simulate.motion([("walking", 12)]))
    (out / "p2/a.csv").unlink()
    assert cli("classify", study, "-o", out).status == 0
    assert done == ["b.csv", "a.csv"]
    assert summary(out)[2]["main_activity"] == "walking"
    cli("classify", study, "-o", out, "--windows")
    assert len(done) == 7


def test_results_of_like_names_do_not_replace_each_other_or_the_inputs(cli, study, tmp_path):
    (study / "p1/b.csv").rename(study / "summary.csv")
    cli(
        "classify",
        study / "p1/a.csv",
        study / "p2/a.csv",
        study / "summary.csv",
        study / "=sum.csv",
        "-o",
        tmp_path / "out",
    )
    names = {path.name for path in (tmp_path / "out").glob("*.csv")}
    assert names == {
        "p1_a.csv",
        "p2_a.csv",
        "study_summary.csv",
        "=sum.csv",
        "summary.csv",
    }
    assert "would overwrite the input" in cli("classify", study, "-o", study).refusal()
    assert (
        len(set(folder.result_names({"a/X.csv": Path("X.csv"), "a/x.csv": Path("x.csv")}).values()))
        == 2
    )


def test_without_an_output_the_results_are_printed_in_order(cli, study):
    documents = json.loads(cli("classify", study, "--format", "json").out)
    assert [next(iter(document["totals"])) for document in documents] == list(RESULTS.values())
    assert cli("classify", study, "--format", "csv").out.startswith(
        "file,start,end,activity,confidence\n"
    )


class Fatal(str):
    """A name that kills the process which receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_process_that_dies_costs_only_its_own_recording(study):
    names = [
        str(study / "p1/a.csv"),
        Fatal("fatal"),
        str(study / "p1/b.csv"),
        str(study / "p2/a.csv"),
    ]
    outcomes = list(
        executors.in_processes(names, Order(locate(None).read_bytes(), Options(), "csv", False), 2)
    )
    assert sorted(name for name, _ in outcomes) == sorted(names)
    assert [name for name, outcome in outcomes if "error" in outcome.facts] == ["fatal"]


@contextmanager
def running(*arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_on_dask_a_killed_worker_loses_and_doubles_nothing(cli, tmp_path):
    (tmp_path / "study").mkdir()
    simulate.write_csv(tmp_path / "one.csv", *simulate.motion([("running", 300)]))
    for i in range(24):
        (tmp_path / f"study/{i}.csv").symlink_to(tmp_path / "one.csv")
    card, out, local = (
        tmp_path / "scheduler.json",
        tmp_path / "out",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with running("dask", "scheduler", *local, "--port", 0, "--scheduler-file", card):
        until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = [
            "dask",
            "worker",
            address,
            *local,
            "--no-nanny",
            "--nthreads",
            1,
            "--local-directory",
            tmp_path,
        ]
        with (
            running(*worker) as first,
            running(
                "fasthar", "classify", tmp_path / "study", "-o", out, "--scheduler", address
            ) as client,
        ):
            until(lambda: any(out.glob("*.csv")))
            first.send_signal(signal.SIGKILL)
            assert len(list(out.glob("*.csv"))) < 24
            with running(*worker):
                assert client.wait(120) == 0
    assert sorted(row["result"] for row in summary(out)) == sorted(f"{i}.csv" for i in range(24))
    expected = cli("classify", tmp_path / "one.csv", "--format", "csv").out
    assert {(out / f"{i}.csv").read_text() for i in range(24)} == {expected}


def test_only_earlier_results_are_ever_replaced(cli, study, tmp_path):
    before = (study / "p2/a.csv").read_bytes()
    for source, output in [(study / "p1", study / "p2"), (study / "p1/a.csv", study / "p2/a.csv")]:
        assert "would overwrite" in cli("classify", source, "-o", output).refusal()
    assert (study / "p2/a.csv").read_bytes() == before
    (tmp_path / "summary.csv").write_text("my own")
    assert "not an earlier result" in cli("classify", study / "p1", "-o", tmp_path).refusal()
    for _ in range(2):
        assert cli("classify", study, "-o", study, "--format", "json").status == 0
        assert (
            cli("classify", study / "p3/export", "-o", study / "p3/export/result.csv").status == 0
        )


def test_a_recording_that_goes_bad_leaves_no_stale_result(cli, study, tmp_path):
    cli("classify", study, "-o", tmp_path / "out")
    (study / "p1/a.csv").write_text("")
    assert cli("classify", study, "-o", tmp_path / "out").status == 1
    assert not (tmp_path / "out/p1/a.csv").exists()


def test_the_name_of_the_output_says_whether_it_is_a_folder(cli, study, tmp_path):
    assert cli("classify", study / "p1/a.csv", "-o", f"{tmp_path}/new/").status == 0
    assert (tmp_path / "new/a.csv").is_file()
    assert "need a folder" in cli("classify", study, "-o", tmp_path / "all.csv").refusal()

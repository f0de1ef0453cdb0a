import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import fasthar
from fasthar import simulate
from fasthar.cohort import folder, work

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
    (study / "p1/bad.csv").write_text("time,acc_x,acc_y,acc_z\n")
    status, out, err = cli("classify", study, "-o", tmp_path / "out", "--jobs", jobs)
    assert (status, out) == (1, "")
    assert f"error: {study}/p1/bad.csv: " in err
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
    done, process = [], work.process
    monkeypatch.setattr(
        work,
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


def test_a_recording_that_goes_bad_keeps_its_earlier_result(cli, study, tmp_path):
    cli("classify", study, "-o", tmp_path / "out")
    before = (tmp_path / "out/p1/a.csv").read_bytes()
    (study / "p1/a.csv").write_text("")
    for _ in range(2):
        assert cli("classify", study, "-o", tmp_path / "out").status == 1
        assert (tmp_path / "out/p1/a.csv").read_bytes() == before
        row = summary(tmp_path / "out")[1]
        assert (row["result"], row["error"], row["still_seconds"]) == ("", "is empty", "")
        assert "p1/a.csv is from an earlier run" in row["notes"]


def test_a_table_of_something_else_is_skipped_with_a_note(cli, study, tmp_path):
    people = "id,age,height,weight,group\n" + "".join(f"p{i},3{i},17{i},7{i},a\n" for i in range(9))
    (study / "participants.csv").write_text(people)
    status, _, err = cli("classify", study, "-o", tmp_path / "out")
    assert status == 0
    assert f"note: skipped {study}/participants.csv: " in err
    assert "5 classified, 0 failed, 1 skipped" in err
    assert len(summary(tmp_path / "out")) == 5
    status, out, _ = cli("classify", study, "--format", "json")
    assert (status, len(json.loads(out))) == (0, 5)

    status, _, err = cli("classify", study / "participants.csv", "-o", f"{tmp_path}/none/")
    assert (status, err.splitlines()[-1]) == (1, "error: none of the files holds motion")


def test_an_unforeseen_fault_costs_only_its_own_recording(cli, study, tmp_path, monkeypatch):
    def classify_source(path, *rest, real=work.classify_source, **options):
        if path.endswith("b.csv"):
            raise MemoryError("no room")
        return real(path, *rest, **options)

    monkeypatch.setattr(work, "classify_source", classify_source)
    status, _, err = cli("classify", study, "-o", tmp_path / "out")
    assert status == 1
    assert "b.csv: failed with MemoryError: no room" in err
    assert "4 classified, 1 failed" in err


def test_one_recording_does_not_import_the_cohort_package(study):
    script = "import sys, fasthar.cli as c; c.app(standalone_mode=False); print(*sys.modules)"
    command = [sys.executable, "-c", script, "classify", study / "p1/a.csv"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "fasthar.runtime" in out
    assert "fasthar.cohort" not in out


def test_the_name_of_the_output_says_whether_it_is_a_folder(cli, study, tmp_path):
    assert cli("classify", study / "p1/a.csv", "-o", f"{tmp_path}/new/").status == 0
    assert (tmp_path / "new/a.csv").is_file()
    assert "need a folder" in cli("classify", study, "-o", tmp_path / "all.csv").refusal()

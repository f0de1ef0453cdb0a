import csv
import io
import json
import subprocess
import sys

import pytest

import fasthar
from fasthar import simulate
from fasthar.runtime import results
from fasthar.text import clock


def test_the_table_has_bouts_and_totals(cli, csv_file):
    status, out, err = cli("classify", csv_file)
    bouts, totals = out.split("\n\n")
    assert status == 0
    assert bouts.split()[:7] == [
        "start",
        "end",
        "activity",
        "confidence",
        "0:00.0",
        bouts.split()[5],
        "still",
    ]
    assert totals.split()[:3] == ["activity", "time", "share"]
    assert "running" in totals
    assert err.startswith("note: ")


def test_csv_and_json_hold_the_timeline(cli, csv_file):
    timeline = fasthar.classify(csv_file)
    rows = list(
        csv.DictReader(io.StringIO(cli("classify", csv_file, "--windows", "--format", "csv").out))
    )
    assert list(rows[0]) == ["start", "end", "activity", "confidence"]
    assert [row["activity"] for row in rows] == [window.activity for window in timeline.windows]
    document = json.loads(cli("classify", csv_file, "--format", "json").out)
    assert document["totals"] == pytest.approx(timeline.totals, abs=1e-3)
    assert [bout["end"] for bout in document["bouts"]] == pytest.approx(
        [b.end for b in timeline.bouts], abs=1e-3
    )


def test_standard_input(cli, csv_file):
    command = [sys.executable, "-m", "fasthar", "classify", "-", "--format", "csv"]
    piped = subprocess.run(command, input=csv_file.read_bytes(), capture_output=True, check=True)
    assert piped.stdout.decode() == cli("classify", csv_file, "--format", "csv").out


def test_bad_input_is_one_line_that_names_the_file(cli, tmp_path, csv_file):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "bad.onnx").write_bytes(b"\x08\x07rubbish")
    simulate.write_csv(tmp_path / "short.csv", *simulate.motion([("walking", 1)]))
    assert "gone.csv: no such file" in cli("classify", tmp_path / "gone.csv").refusal()
    assert "empty.csv: is empty" in cli("classify", tmp_path / "empty.csv").refusal()
    assert "short.csv: too short" in cli("classify", tmp_path / "short.csv").refusal()
    assert (
        "bad.onnx: the model is damaged"
        in cli("classify", csv_file, "-m", tmp_path / "bad.onnx").refusal()
    )
    assert "--acc-unit" in cli("classify", csv_file, "--acc-unit", "furlongs").refusal()
    assert "does not exist" in cli("classify", csv_file, "-o", tmp_path / "no/out.csv").refusal()


def test_the_output_takes_its_format_from_its_name(cli, csv_file, tmp_path):
    assert cli("classify", csv_file, "-o", tmp_path / "r.json").out == ""
    assert json.loads((tmp_path / "r.json").read_text())["bouts"][0]["activity"] == "still"


def test_a_pictures_name_is_not_given_to_a_table(cli, csv_file, tmp_path):
    assert "use --plot" in cli("classify", csv_file, "-o", tmp_path / "walk.png").refusal()
    assert not (tmp_path / "walk.png").exists()


def test_the_input_is_never_overwritten(cli, csv_file, tmp_path):
    before = csv_file.read_bytes()
    (tmp_path / "link.csv").symlink_to(csv_file)
    for source, output in [
        (csv_file, csv_file),
        (csv_file, tmp_path / "link.csv"),
        (csv_file, tmp_path),
        (tmp_path, csv_file),
    ]:
        assert "would overwrite the input" in cli("classify", source, "-o", output).refusal()
    assert csv_file.read_bytes() == before


def test_a_failed_write_leaves_the_old_result(cli, csv_file, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    status, _, err = cli("classify", csv_file, "-o", tmp_path / "out.csv")
    assert status == 1
    assert "out.csv: cannot be written: No space left" in err
    assert (tmp_path / "out.csv").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "sample.csv"]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1"])
def test_text_in_csv_cannot_be_a_formula(name):
    _, row = csv.reader(io.StringIO(results.to_csv(["a", "b"], [(name, -1.5)])))
    assert row == [f"'{name}", "-1.5"]


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0:00.0"), (59.96, "1:00.0"), (3725.24, "1:02:05.2")]
)
def test_clock(seconds, text):
    assert clock(seconds) == text


def test_a_replaced_result_keeps_its_permissions(cli, csv_file, tmp_path):
    (tmp_path / "private.csv").touch(0o600)
    assert cli("classify", csv_file, "-o", tmp_path / "private.csv").status == 0
    assert (tmp_path / "private.csv").stat().st_mode & 0o777 == 0o600


def test_one_file_imports_nothing_that_it_does_not_use(csv_file):
    command = [sys.executable, "-X", "importtime", "-m", "fasthar", "classify", csv_file]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in listing.splitlines()}
    assert "fasthar.runtime.batch" in imported
    heavy = {"onnxruntime", "polars", "numpy.ma", "rich", "concurrent.futures", "fasthar.cohort"}
    assert not imported & heavy

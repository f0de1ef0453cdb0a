"""`classify` with --clock, --steps, --summary and --calibrate, for a recording and a study."""

import io
import json
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest

from fasthar import simulate

START = datetime(2024, 10, 26, 21, 59, 30, tzinfo=UTC)


def write(path, start=START, hours=(0,)):
    """A simulated minute at each of the hours."""
    time, acc, gyro = simulate.motion(rate=25)
    stamps = np.concatenate([time + 3600 * hour for hour in hours]) + (
        start.timestamp() if start else 0
    )
    path.parent.mkdir(exist_ok=True)
    simulate.write_csv(path, stamps, *(np.tile(one, (len(hours), 1)) for one in (acc, gyro)))
    return path


def table(done):
    assert done.status == 0, done.err
    return pl.read_csv(io.StringIO(done.out))


def test_the_clock_and_steps_come_after_the_usual_columns(cli, tmp_path):
    path = write(tmp_path / "a.csv")
    usual = table(cli("classify", path, "--format", "csv"))
    assert usual.columns == ["start", "end", "activity", "confidence"]
    flags = "--format", "csv", "--clock", "--timezone", "Europe/Berlin"
    bouts = table(cli("classify", path, *flags, "--steps"))
    assert bouts.columns == [*usual.columns, "start_time", "end_time", "steps", "cadence"]
    assert bouts["start_time"][0] == "2024-10-26T23:59:30.000+02:00"
    assert bouts["cadence"][1] == pytest.approx(114, abs=8)
    windows = table(cli("classify", path, *flags, "--windows"))
    assert windows["end_time"][26] == "2024-10-27T00:00:00.000+02:00"


def test_a_file_without_a_clock_says_so(cli, tmp_path):
    done = cli("classify", write(tmp_path / "a.csv", None), "--clock", "--format", "csv")
    assert table(done)["start_time"].null_count() == 3
    assert "does not tell the time of day, so times are blank" in done.err


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "txt"])
def test_a_summary_in_each_format_replaces_an_earlier_one(cli, tmp_path, ending):
    path, output = write(tmp_path / "in/a.csv"), tmp_path / f"in/days.{ending}"
    for _ in range(2):
        done = cli("classify", path, "--summary", "1d", "--timezone", "Europe/Berlin", "-o", output)
        assert done.status == 0, done.err
    if ending == "txt":
        assert "Sun 2024-10-27" in output.read_text()
        return
    readers = {
        "csv": pl.read_csv,
        "parquet": pl.read_parquet,
        "json": lambda p: pl.DataFrame(json.loads(p.read_text())["periods"]),
    }
    days = readers[ending](output)
    assert (days["end"] - days["start"]).to_list() == [24 * 3600, 25 * 3600]
    assert days["steps"].to_list() == pytest.approx([15 * 1.9, 10 * 1.9 + 19.5 * 2.8], abs=4)
    assert cli("classify", tmp_path / "in").status == 0  # which does not take it for a recording


@pytest.mark.parametrize(
    ("hours", "line", "lines"),
    [(range(9), "Sun 2024-10-27 01:00", 10), (range(0, 100, 4), "Tue 2024-10-29 ", 5)],
)
def test_the_table_of_a_long_recording_has_a_line_for_each_hour_or_day(
    cli, tmp_path, hours, line, lines
):
    path = write(tmp_path / "a.csv", hours=hours)
    periods, totals = cli("classify", path).out.split("\n\n")
    assert line in periods
    assert len(periods.splitlines()) == 1 + lines
    assert "walking" in totals
    assert int(totals.split("(")[1].split()[0].replace(",", "")) == pytest.approx(
        102 * len(hours), rel=0.04
    )
    assert len(table(cli("classify", path, "--format", "csv"))) >= 3 * len(hours)


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_a_study_gets_steps_wear_time_and_one_long_table(cli, tmp_path, format):
    write(tmp_path / "study/a.csv", hours=(0, 2)), write(tmp_path / "study/periods.csv", None)
    read = pl.read_csv if format == "csv" else pl.read_parquet
    for _ in range(2):
        done = cli(
            "classify",
            tmp_path / "study",
            "-o",
            tmp_path / "out",
            "--summary",
            "1h",
            "--format",
            format,
        )
        assert done.status == 0, done.err
        summary, periods = (
            read(tmp_path / f"out/{name}.{format}") for name in ("summary", "periods")
        )
        assert summary.columns[-2:] == ["steps", "wear_seconds"]
        assert summary["wear_seconds"].to_list() == pytest.approx([120, 60], abs=2)
        by_file = periods.group_by("file", maintain_order=True).agg(pl.len(), pl.sum("steps"))
        assert by_file.rows() == list(zip(summary["file"], [4, 1], summary["steps"], strict=True))
    assert "2 of 2 recordings are done already" in done.err
    assert read(tmp_path / f"out/a.{format}").columns[2] == "activity"
    cli("classify", tmp_path / "study", "-o", tmp_path / f"long.{format}", "--summary", "1h")
    assert read(tmp_path / f"long.{format}").equals(periods)


def test_calibration_reads_standard_input_once(cli, tmp_path, monkeypatch):
    content = write(tmp_path / "a.csv").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    done = cli("classify", "-", "--calibrate", "--threads", "2")
    assert "note: not calibrated: calibration needs the sensor at rest" in done.err
    assert done.out == cli("classify", tmp_path / "a.csv").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--summary", "7m"], "is not a period"),
        (["--summary", "1h", "--windows"], "choose one"),
        (["--timezone", "Mars/Olympus"], "is not a time zone"),
    ],
)
def test_bad_flags_are_refused_before_any_reading(cli, flags, cause):
    assert cause in cli("classify", "absent.csv", *flags).err


def test_several_days_are_drawn_a_row_a_day(tmp_path):
    pytest.importorskip("matplotlib")
    import fasthar
    from fasthar.plots import days

    timeline = fasthar.classify(write(tmp_path / "a.csv", hours=(0, 12, 60)))
    axes = days.draw(timeline, "Europe/Berlin").axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "Sat 26 Oct",
        "Sun 27 Oct",
        "Tue 29 Oct",
    ]
    rows = axes.images[0].get_array()[..., 3].reshape(3, -1, 720).any(axis=1)
    hours = [np.flatnonzero(row) / 30 for row in rows]  # after the clocks went back
    assert [one.round().tolist() for one in hours] == [[24], [0, 11, 11], [11, 11]]

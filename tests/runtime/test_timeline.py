"""Timelines: their arrays and lists, their steps, and what their periods came to."""

import dataclasses
import json
import pickle
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from model_files import edited
from test_classify import recording

import fasthar
from fasthar import FastharError, Prediction, Recording, Sensor, Timeline, simulate
from fasthar.runtime import predictions, results
from fasthar.runtime.batch import classify_chunks
from fasthar.runtime.model import load
from fasthar.runtime.timeline import intensity


@pytest.fixture
def timeline(motion):
    return fasthar.classify(recording(*motion))


def test_results_are_written_without_an_object_for_each_window(timeline, monkeypatch):
    monkeypatch.setattr(Prediction, "__init__", lambda *_: pytest.fail("an object was made"))
    for format in results.ENDINGS:
        assert results.as_file(timeline, results.Form(format, windows=True, steps=True))
    assert "57 windows" in repr(timeline)
    assert pickle.loads(pickle.dumps(timeline)).totals == timeline.totals


def test_the_lists_are_real_and_made_once(timeline):
    totals = timeline.totals
    assert type(timeline.windows) is type(timeline.bouts) is list
    assert timeline.windows is timeline.windows
    assert timeline.totals == pytest.approx(totals)
    again = dataclasses.replace(timeline, source="other")
    assert (again.bouts, again.steps is timeline.steps) == (timeline.bouts, True)
    assert Timeline(windows=list(timeline.windows), classes=timeline.classes).bouts == again.bouts


def test_windows_that_were_edited_decide_the_bouts(timeline):
    for window in timeline.windows:
        window.activity = "dancing"
    assert timeline.totals == {"dancing": pytest.approx(60, abs=1)}


def test_bouts_do_not_depend_on_the_parts_that_they_are_summed_in(motion, timeline, monkeypatch):
    monkeypatch.setattr(predictions, "PART", 7)
    for bout in fasthar.classify(recording(*motion)).bouts:
        rows = [w for w in timeline.windows if bout.start < (w.start + w.end) / 2 < bout.end]
        assert bout.confidence == pytest.approx(np.mean([w.confidence for w in rows]))
        assert bout.probabilities == pytest.approx(np.mean([w.probabilities for w in rows], axis=0))


def test_an_empty_timeline():
    assert (Timeline([]).bouts, Timeline([]).totals, len(Timeline([]).to_polars())) == ([], {}, 0)


def test_json_is_what_the_json_module_would_write(timeline):
    for several in (False, True):
        form = results.Form("json", windows=True)
        text = results.as_text([timeline] * (1 + several), form, several)
        assert text == json.dumps(json.loads(text), indent=2) + "\n"


@pytest.mark.usefixtures("engine")
def test_bouts_have_their_steps_and_cadence(timeline):
    still, walking, running = timeline.bouts
    assert timeline.steps.dtype == np.float64
    assert (np.diff(timeline.steps) > 0.3).all()
    assert timeline.steps[0] == pytest.approx(15, abs=0.6)
    assert still.steps + walking.steps + running.steps == len(timeline.steps)
    assert (walking.cadence, running.cadence) == pytest.approx((114, 168), rel=0.06)
    assert timeline.windows[0].steps is timeline.windows[0].cadence is None
    assert timeline.to_polars(steps=True)["steps"].to_list() == [b.steps for b in timeline.bouts]


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("ride", ["cycling", "vehicle"])
def test_the_same_rhythm_gives_no_steps_in_a_ride(motion, tmp_path, ride):
    def rename(table):
        table["classes"] = [ride if c == "walking" else f"{c} " for c in table["classes"]]

    (tmp_path / "m.onnx").write_bytes(edited(rename))
    steps = fasthar.classify(recording(*motion), tmp_path / "m.onnx").steps
    assert not ((steps > 18) & (steps < 37)).any()
    assert (steps > 45).sum() == pytest.approx(14 * 2.8, abs=3)


def test_counted_walks(real):
    paths = list(real("steps").glob("user*.csv"))
    truth = [int(path.read_text().rsplit(",", 1)[1]) for path in paths]
    errors = np.abs(np.divide([len(fasthar.classify(path).steps) for path in paths], truth) - 1)
    assert errors.mean() <= 0.02
    assert errors.max() <= 0.05


def test_a_summary_without_a_clock_counts_from_the_start(motion, timeline):
    time, acc, _ = motion
    frame = timeline.summary("20s")
    assert frame.columns[:3] == ["start", "end", "still_seconds"]
    assert frame.columns[-4:] == ["steps", "enmo_mg", "not_worn_seconds", "not_recorded_seconds"]
    assert frame["start"].to_list() == [0, 20, 40]
    for activity, seconds in timeline.totals.items():
        assert frame[f"{activity}_seconds"].sum() == pytest.approx(seconds)
    assert frame["steps"].to_list() == np.histogram(timeline.steps, [0, 20, 40, 60])[0].tolist()
    enmo = np.maximum(np.linalg.norm(acc, axis=1) / 9.80665 - 1, 0)
    expected = [1000 * enmo[time // 20 == i].mean() for i in range(3)]
    assert frame["enmo_mg"].to_list() == pytest.approx(expected, rel=1e-4)


def test_without_gravity_there_is_no_enmo(motion):
    linear = Recording(Sensor(motion[0], motion[1] - motion[1].mean(axis=0)), has_gravity=False)
    assert fasthar.classify(linear).summary("1m")["enmo_mg"].to_list() == [None]


def days(started, hours=72):
    """Still throughout."""
    return Timeline([Prediction(0, hours * 3600, "still", 1)], ("still",), started=started)


@pytest.mark.parametrize(
    ("date", "zone", "lengths"),
    [
        ((2024, 3, 30), "Europe/Berlin", [24, 23, 24, 24]),
        ((2024, 10, 26), "Europe/Berlin", [24, 25, 24, 24]),
        ((2024, 9, 7), "America/Santiago", [24, 23, 24, 24]),  # which skips its midnight
        ((2024, 4, 5), "America/Santiago", [24, 25, 24, 24]),
        ((2024, 10, 5), "Australia/Lord_Howe", [24, 23.5, 24, 24]),
        ((2024, 3, 30), "+05:30", [24] * 4),
    ],
)
@pytest.mark.parametrize("own_zone", [UTC, None])
def test_days_follow_the_wall_clock(date, zone, lengths, own_zone):
    timeline = days(datetime(*date, 9, 20, 3, 250, own_zone))
    frame = timeline.summary("1d", timezone=zone)
    assert ((frame["end"] - frame["start"]) / 3600).to_list() == pytest.approx(lengths)
    assert frame["still_seconds"][1] == pytest.approx(3600 * lengths[1])
    assert frame["not_recorded_seconds"].sum() == pytest.approx(3600 * (sum(lengths) - 72))
    quarters = timeline.summary("15m", timezone=zone)
    assert (quarters["end"] - quarters["start"]).to_list() == pytest.approx([900] * 289)
    assert set(quarters["start_time"].dt.minute()) == {0, 15, 30, 45}


def test_longer_periods_keep_their_hours_when_the_clocks_change():
    frame = days(datetime(2024, 10, 27), 25).summary("6h", timezone="Europe/Berlin")
    assert frame["start_time"].dt.hour().to_list() == [0, 6, 12, 18]
    assert (frame["still_seconds"] / 3600).to_list() == [7, 6, 6, 6]
    assert len(days(datetime(2024, 10, 27), 25).summary("1h", timezone="Europe/Berlin")) == 25
    assert len(days(datetime(2024, 10, 27, 5), 24 * 8).summary("1w")) == 2


def test_a_pause_is_time_not_recorded_and_a_restart_loses_the_clock(motion):
    started = datetime(2024, 5, 1, 12, 0, 40, tzinfo=UTC)
    paused = dataclasses.replace(
        recording(*motion), started=started, breaks=(40.0,), pauses=(100.0,)
    )
    frame = fasthar.classify(paused).summary("1m")
    assert (
        frame["start_time"].to_list()
        == [started + timedelta(seconds=s) for s in (-40, 20, 80, 140)][: len(frame)]
    )
    assert frame["not_recorded_seconds"].to_list() == pytest.approx([40, 40, 60, 40], abs=1.1)
    assert frame["steps"][2] == 0 < frame["steps"][3]
    assert frame["enmo_mg"][2] is None
    restarted = fasthar.classify(dataclasses.replace(paused, pauses=(np.nan,)))
    assert restarted.summary("1m").columns[:3] == ["start", "end", "still_seconds"]


@pytest.mark.parametrize(("at", "hidden"), [(21.0, 37.0), (27.5, 13.0), (33.0, 2.0)])
def test_enmo_follows_the_wall_clock_across_a_pause(motion, at, hidden):
    started = datetime(2024, 5, 1, 12, 0, 0, tzinfo=UTC)
    data = dataclasses.replace(recording(*motion), started=started, breaks=(at,), pauses=(hidden,))
    found = fasthar.classify(data).summary("10s")["enmo_mg"].to_numpy()
    period = (data.acc.time + hidden * (data.acc.time >= at)) // 10
    enmo = 1000 * np.maximum(np.linalg.norm(data.acc.values, axis=1) / 9.80665 - 1, 0)
    right = [enmo[period == i].mean() if i in period else np.nan for i in range(len(found))]
    np.testing.assert_allclose(found, right, rtol=1e-3)


@cache
def on_a_table():
    """Half an hour of walking, half an hour at rest in 30 positions, and 90 minutes in one."""
    rng = np.random.default_rng(0)
    walk = simulate.motion([("walking", 1800)], rate=10)[1]
    poses = np.repeat([*np.eye(3), *-np.eye(3), *rng.normal(size=(24, 3))], 600, axis=0)
    poses = np.vstack([poses, np.tile([0, 0, 1], (54_000, 1))])
    poses *= 9.80665 / np.linalg.norm(poses, axis=1, keepdims=True)
    acc = np.vstack([walk, poses + rng.normal(0, 0.02, poses.shape)])
    return np.arange(len(acc)) / 10, acc


def test_the_time_not_worn():
    frame = fasthar.classify(recording(*on_a_table())).summary("30m")
    assert frame["not_worn_seconds"].to_list() == pytest.approx([0, 0, 1800, 1800, 1800], abs=1.1)


def test_calibration_is_an_option_with_a_note():
    time, acc = on_a_table()
    skewed = recording(time, acc * [1.01, 0.98, 1.03] + [0.1, -0.2, 0.3])
    plain, mended = (fasthar.classify(skewed, calibrate=one) for one in (False, True))
    assert plain.summary("30m")["enmo_mg"][4] == pytest.approx(60, abs=2)
    assert mended.summary("30m")["enmo_mg"][4] < 2
    assert any("calibrated to gravity" in note and "0.9709" in note for note in mended.notes)
    notes = fasthar.classify(recording(time[:999], acc[:999]), calibrate=True).notes
    assert any(note.startswith("not calibrated: ") for note in notes)


@pytest.mark.parametrize("period", ["", "0m", "7m", "5s", "1.5h", "36h", "1mo", "1M", 60, None])
def test_a_period_that_does_not_fit_a_day_is_refused(period):
    with pytest.raises(FastharError, match="is not a period"):
        days(None).summary(period)


@pytest.mark.parametrize("zone", ["Berlin", "../etc", "+25", "", 2])
def test_an_unknown_zone_is_refused(zone):
    with pytest.raises(FastharError, match="is not a time zone"):
        days(None).summary("1d", timezone=zone)


def test_a_long_recording_in_chunks_has_the_summary_of_the_whole(monkeypatch):
    time, acc = on_a_table()
    whole = fasthar.classify(recording(time, acc)).summary("1m")
    monkeypatch.setattr(intensity, "HELD", 900)
    chunks = [recording(time[i : i + 7777], acc[i : i + 7777]) for i in range(0, len(time), 7777)]
    pieced = classify_chunks(chunks, load()).summary("1m")
    np.testing.assert_allclose(pieced.to_numpy(), whole.to_numpy(), rtol=1e-5)
    assert pieced["not_worn_seconds"].sum() == pytest.approx(5400, abs=1.1)

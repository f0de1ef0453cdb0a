from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fasthar
from fasthar import FastharError, Prediction, Recording, Sensor, Timeline, simulate

pytestmark = pytest.mark.usefixtures("engine")


def recording(time, acc, gyro=None):
    return Recording(Sensor(time, acc), None if gyro is None else Sensor(time, gyro))


def assert_same(predictions, expected):
    assert [p.activity for p in predictions] == [p.activity for p in expected]
    for name, tolerance in (("start", 1e-6), ("end", 1e-6), ("confidence", 1e-4)):
        values = [getattr(p, name) for p in predictions]
        assert values == pytest.approx([getattr(p, name) for p in expected], abs=tolerance)


@pytest.mark.parametrize("model", [None, "default-int8", "default-float"])
def test_the_simulated_bouts_are_found(motion, model):
    bouts = fasthar.classify(recording(*motion), model=model).bouts
    assert [bout.activity for bout in bouts] == ["still", "walking", "running"]
    assert bouts[0].end == pytest.approx(15, abs=3)
    assert bouts[-1].start == pytest.approx(40, abs=3)
    assert all(a.end == b.start for a, b in pairwise(bouts))


def test_the_way_the_phone_is_held_does_not_matter(motion):
    time, acc, gyro = motion
    turn = simulate.rotation(np.random.default_rng(5))
    both = recording(time, acc @ turn, gyro @ turn), recording(*motion)
    assert_same(*(fasthar.classify(one, "default-float").windows for one in both))
    # int8 can turn the last bit of an input into a whole step of its range.
    turned, upright = (fasthar.classify(one).windows for one in both)
    assert [one.activity for one in turned] == [one.activity for one in upright]


@given(st.lists(st.integers(0, 5500), max_size=60), st.booleans(), st.booleans())
def test_a_stream_gives_the_batch_predictions(motion, cuts, with_gyro, epoch):
    time, acc, gyro = (np.delete(array, np.s_[2000:2500], axis=0) for array in motion)
    expected = fasthar.classify(recording(time, acc, gyro if with_gyro else None)).windows
    stamps = (
        np.rint(time * 1e9).astype(np.int64) + 1_700_000_000_123_456_789 if epoch else time + 77
    )
    stream, predictions = fasthar.Stream(), []
    for a, b in pairwise([0, *sorted(cuts), None]):
        predictions += stream.push(stamps[a:b], acc[a:b], gyro[a:b] if with_gyro else None)
    assert_same(predictions + stream.flush(), expected)


def test_a_stream_fed_sample_by_sample(motion):
    time, acc, gyro = (array[1000:2500] for array in motion)
    stream = fasthar.Stream()
    predictions = [
        p for row in zip(time, acc, gyro, strict=True) for p in stream.push(*([x] for x in row))
    ]
    assert predictions
    expected = fasthar.classify(recording(time - time[0], acc, gyro)).windows
    assert_same(predictions + stream.flush(), expected)


def test_a_refused_push_loses_nothing(motion):
    time, acc, gyro = motion
    stream = fasthar.Stream()
    predictions = stream.push(time[:900], acc[:900], gyro[:900])
    with pytest.raises(FastharError, match=r"gyro must have shape"):
        stream.push(time[900:], acc[900:], gyro[900:, :2])
    predictions += stream.push(time[900:], acc[900:], gyro[900:]) + stream.flush()
    assert_same(predictions, fasthar.classify(recording(*motion)).windows)


def test_a_break_ends_windows_and_bouts():
    still = recording(*simulate.motion([("still", 30)]))
    timeline = fasthar.classify(replace(still, breaks=(14.0,)))
    assert not any(w.start < 13.95 and w.end > 14.05 for w in timeline.windows)
    assert [bout.activity for bout in timeline.bouts] == ["still", "still"]


def test_bouts_meet_in_the_middle_of_the_overlap():
    windows = [
        Prediction(i, i + 2, name, c)
        for i, (name, c) in enumerate(zip("aabb", [1, 0.5, 1, 1], strict=True))
    ]
    timeline = Timeline(windows)
    assert timeline.bouts == [Prediction(0, 2.5, "a", 0.75), Prediction(2.5, 5, "b", 1)]
    assert timeline.totals == {"a": 2.5, "b": 2.5}


@pytest.mark.parametrize("seconds", [0.01, 1.5])
def test_a_recording_shorter_than_a_window_is_refused(seconds):
    with pytest.raises(FastharError, match=r"too short: .* one window takes"):
        fasthar.classify(recording(*simulate.motion([("walking", seconds)])))


@pytest.mark.parametrize("rate", [2, 5.6])
def test_a_recording_too_slow_for_gait_is_refused(rate):
    with pytest.raises(FastharError, match=f"sampled at {rate} Hz, which is too slow"):
        fasthar.classify(recording(*simulate.motion(rate=rate, jitter=0)))


@pytest.mark.parametrize(
    ("time", "values", "cause"),
    [
        ([0.0, 1], np.ones((2, 2)), r"\(n, 3\)"),
        ([1.0, 0], np.ones((2, 3)), "sorted"),
        ([0, 1], np.ones((2, 3)), "float seconds"),
        ([0.0, 1], np.full((2, 3), np.nan), "finite"),
    ],
)
def test_a_sensor_checks_its_arrays(time, values, cause):
    with pytest.raises(FastharError, match=cause):
        Sensor(time, values)


@pytest.mark.parametrize(
    ("export", "activity"),
    [
        ("phyphox/a-walking", "walking"),
        ("phyphox/a-running", "running"),
        ("phyphox/b-running", "running"),
        ("sensor-logger/i-running", "running"),
        ("sensor-logger/i-sitting", "still"),
        ("sensor-logger/i-standing", "still"),
    ],
)
def test_real_exports_get_their_label(real, export, activity):
    assert next(iter(fasthar.classify(real("exports") / export).totals)) == activity


def test_without_gravity_the_way_the_phone_is_held_still_does_not_matter(motion):
    time, acc, _ = motion
    linear = acc - acc[:1000].mean(axis=0)
    turn = simulate.rotation(np.random.default_rng(5))
    timeline = fasthar.classify(Recording(Sensor(time, linear), has_gravity=False))
    assert (timeline.bouts[0].activity, timeline.bouts[-1].activity) == ("still", "running")
    assert any("accuracy is lower" in note for note in timeline.notes)
    assert_same(
        fasthar.classify(recording(time, linear @ turn)).windows[20:], timeline.windows[20:]
    )


def test_the_main_activity_of_strangers_recordings(real):
    exports = [
        *real("exports").glob("phyphox/[abc]-*"),
        *real("exports").glob("sensor-logger/[ij]-*"),
    ]
    names = {
        "sitting": "still",
        "standing": "still",
        "upstairs": "stairs_up",
        "downstairs": "stairs_down",
    }
    right = [
        next(iter(fasthar.classify(path).totals)) == names.get(path.name[2:], path.name[2:])
        for path in exports
    ]
    assert len(right) == 18
    assert sum(right) >= 16


def test_the_confidence_under_which_the_activity_is_unknown(motion, tmp_path):
    compact = pytest.importorskip("model_files", reason="needs onnx").compact

    def windows(threshold):
        model = compact(decision={"smoothing": 2, "min_confidence": threshold})
        (tmp_path / "m.onnx").write_bytes(model.SerializeToString())
        found = fasthar.classify(recording(*motion), tmp_path / "m.onnx").windows
        stream = fasthar.Stream(tmp_path / "m.onnx")
        assert_same(stream.push(*motion) + stream.flush(), found)
        return found

    free = windows(0)
    threshold = sorted(one.confidence for one in free)[len(free) // 2]
    expected = [one.activity if one.confidence >= threshold else "unknown" for one in free]
    assert 0 < expected.count("unknown") < len(free)
    assert [one.activity for one in windows(threshold)] == expected

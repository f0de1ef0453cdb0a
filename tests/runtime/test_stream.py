import copy
import pickle
import subprocess
import sys
import threading
import tracemalloc
from itertools import pairwise

import numpy as np
import onnx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_classify import assert_same, recording

import fasthar
from fasthar import FastharError, Prediction, Recording, Sensor, Stream, simulate
from fasthar.runtime.ensemble import vote
from fasthar.runtime.model import locate
from fasthar.runtime.smoothing import Smoother

pytestmark = pytest.mark.usefixtures("engine")


def fed(stream, time, acc, gyro=None, size=10):
    pieces = (slice(i, i + size) for i in range(0, len(time), size))
    found = [
        p for s in pieces for p in stream.push(time[s], acc[s], None if gyro is None else gyro[s])
    ]
    return found + stream.flush()


@pytest.mark.parametrize("with_gyro", [True, False])
@pytest.mark.parametrize("gravity", [1, 0])
def test_steady_pushes_give_the_batch_predictions(motion, with_gyro, gravity):
    acc = motion[1] - (1 - gravity) * motion[1][:1000].mean(axis=0)
    arrays = motion[0], acc, motion[2] if with_gyro else None
    assert_same(fed(Stream(), *arrays), fasthar.classify(recording(*arrays)).windows)


def test_a_prediction_comes_its_delay_after_its_window(motion):
    stream = Stream()
    for i in range(0, 1500, 10):
        for prediction in stream.push(*(array[i : i + 10] for array in motion)):
            assert motion[0][i + 9] == pytest.approx(prediction.end + stream.delay, abs=0.11)
    assert len(stream.flush()) == stream.delay == 3


@given(st.floats(-3, 1.4), st.sampled_from([0.1, 0.5]), st.sampled_from([1, 3]))
def test_sensors_pushed_apart_late_and_at_other_rates(motion, lag, period, every):
    time, acc, gyro = motion[0][1000:3000], motion[1][1000:3000], motion[2][1000:3000:every]
    time = time - time[0]
    gyro_time = time[::every] + 0.004
    stream, found = Stream(), []
    for now in np.arange(-4, 23, period):
        rows, gyro_rows = (
            slice(*t.searchsorted([at, at + period + 1e-9]))
            for t, at in ((time, now), (gyro_time, now - lag))
        )
        found += stream.push(time[rows], acc[rows]) + stream.push(
            gyro_time[gyro_rows], None, gyro[gyro_rows]
        )
    assert_same(
        found + stream.flush(),
        fasthar.classify(Recording(Sensor(time, acc), Sensor(gyro_time, gyro))).windows,
    )


def test_a_gyroscope_that_stops_and_returns(motion):
    time, acc, gyro = motion
    alive = (time < 20) | (time >= 35)
    stream, found = Stream(), []
    for s in np.arange(6000).reshape(-1, 10):
        found += stream.push(time[s], acc[s]) + stream.push(
            time[s][alive[s]], None, gyro[s][alive[s]]
        )
        if time[s[-1]] > 30:
            assert found[-1].end > 24
    assert_same(
        found + stream.flush(),
        fasthar.classify(Recording(Sensor(time, acc), Sensor(time[alive], gyro[alive]))).windows,
    )


@given(
    st.lists(st.integers(1, 2999), max_size=30),
    st.sampled_from([np.nan, np.inf]),
    st.integers(1, 500),
)
def test_nan_repeats_and_late_samples_are_dropped(motion, places, poison, size):
    time, acc, gyro = (array[:3000] for array in motion)
    stamps = time[np.maximum(np.array(places, int) - 1 - np.arange(len(places)), 0)]
    stamps[::3] = poison
    noisy = (
        np.insert(time, places, stamps),
        np.insert(acc, places, 50, 0),
        np.insert(gyro, places, 9, 0),
    )
    expected = fasthar.classify(recording(time, acc, gyro)).windows
    assert_same(fed(Stream(), *noisy, size), expected)
    holed = acc.copy()
    holed[places] = poison
    kept = Sensor(np.delete(time, places), np.delete(acc, places, 0))
    assert_same(
        fed(Stream(), time, holed, gyro, size),
        fasthar.classify(Recording(kept, Sensor(time, gyro))).windows,
    )


@pytest.mark.parametrize("size", [1, 7, 6000])
@pytest.mark.parametrize("jump", [-30, -1e6, 500])
def test_no_window_spans_a_jump_of_the_clock(motion, jump, size):
    time = motion[0] + jump * (motion[0] >= 30)
    found = fed(Stream(), time, *motion[1:], size)
    halves = [
        fasthar.classify(tuple(a[s] for a in motion)).windows
        for s in (motion[0] < 30, motion[0] >= 30)
    ]
    assert [p.activity for p in found] == [p.activity for half in halves for p in half]
    assert found[len(halves[0])].start == pytest.approx(30 + max(jump, 0), abs=0.02)


@pytest.mark.parametrize("size", [1, 7, 6000])
@pytest.mark.parametrize("wild", [1e9, -1e5])
def test_one_wild_stamp_does_not_end_the_stream(motion, wild, size):
    time = motion[0].copy()
    time[3003] = wild
    found = fed(Stream(), time, *motion[1:], size)
    assert len(found) > 50
    assert found[-1].end == pytest.approx(60, abs=1.1)


def test_reset_forgets_everything(motion):
    stream = Stream()
    stream.push((motion[0][:900] * 1e9).astype(int), motion[1][:900])
    with pytest.raises(FastharError, match="must stay in integer nanoseconds"):
        stream.push(*motion)
    stream.reset()
    assert_same(fed(stream, *motion), fed(Stream(), *motion))


def test_a_source_too_slow_for_gait_is_reported():
    with pytest.warns(UserWarning, match="5 Hz, which is too slow"):
        assert fed(Stream(), *simulate.motion(rate=5, jitter=0)) == []


def test_memory_stays_flat_and_no_thread_is_started(motion):
    threads, stream = threading.active_count(), Stream()

    def minutes(first, count, acc):
        for minute in range(first, first + count):
            for i in range(0, 6000, 500):
                time, values, gyro = (array[i : i + 500] for array in motion)
                stream.push(time + 60 * minute, values if acc else None, gyro)
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        assert abs(minutes(0, 2, True) - minutes(2, 20, True)) < 10_000
        assert (
            abs(minutes(22, 3, False) - minutes(25, 20, False)) < 10_000
        )  # the accelerometer stops
    finally:
        tracemalloc.stop()
    assert threading.active_count() == threads


def test_the_vote_is_the_papers():
    ballots = [
        Prediction(0, 4, name, c, (c, 1 - c)) for name, c in [("a", 0.5), ("b", 0.99), ("a", 0.7)]
    ]
    assert (vote(ballots).activity, vote(ballots).confidence) == ("a", pytest.approx(0.6))
    assert vote(ballots[:2]).activity == "b"


def test_several_models_vote(motion, tmp_path):
    def variant(name, old, new):
        graph = onnx.load(locate("default"))
        onnx.helper.set_model_props(
            graph, {"fasthar": graph.metadata_props[0].value.replace(old, new)}
        )
        onnx.save(graph, tmp_path / name)
        return tmp_path / name

    prompt = variant("prompt.onnx", '"smoothing": 3', '"smoothing": 0')
    alone = [fed(Stream(model), *motion) for model in ("default", prompt, prompt)]
    assert_same(
        fed(Stream(["default", prompt, prompt]), *motion),
        [vote(b) for b in zip(*alone, strict=True)],
    )
    strict = variant("strict.onnx", '"optional": ["gyro"]', '"optional": []')
    assert_same(fed(Stream(["default", strict]), *motion[:2]), fed(Stream(), *motion[:2]))
    with pytest.raises(FastharError, match="needs a gyroscope"):
        fed(Stream(strict), *motion[:2])
    with pytest.raises(FastharError, match="same classes, window and hop"):
        Stream(["default", variant("other.onnx", '"hop": 50', '"hop": 25')])


def test_smoothing_is_a_triangular_mean_that_removes_a_flicker():
    smoother = Smoother(2, 2)
    rows = np.eye(2)[[0, 0, 0, 1, 0, 0, 0]]
    smooth = np.concatenate([*(smoother.push(row[None]) for row in rows), smoother.close()])
    assert smooth[:, 1] == pytest.approx([0, 1 / 8, 2 / 9, 3 / 9, 2 / 9, 1 / 8, 0])


def test_a_stream_needs_numpy_and_onnx_runtime_alone():
    program = """
import sys
sys.modules.update(dict.fromkeys("polars torch numba scipy typer rich onnx matplotlib".split()))
import fasthar.simulate
assert fasthar.Stream().push(*fasthar.simulate.motion())[0].activity == "still"
assert "numpy.ma" not in sys.modules  # slow to import
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t, a, g: ((t * 1e3).astype(int), a, g), "integer nanoseconds"),
        (lambda t, a, g: ((t + 1.7e9).astype(np.float32), a, g), "repeat a stamp"),
        (lambda t, a, g: (t, a * np.nan, g), "hold NaN"),
        (lambda t, a, g: (t, a / 9.8, g), "must be in m/s²"),
        (lambda t, a, g: (t, a * 102, g), "must be in m/s²"),
        (lambda t, a, g: (t, a * 16384 / 9.8, g), "as raw counts do.*must be in m/s²"),
        (lambda t, a, g: (t * 1e3, a, g), "float stamps must be in seconds"),
        (lambda t, a, g: (t, a, np.degrees(g)), "must be in rad/s"),
    ],
)
def test_a_wrong_clock_or_unit_is_reported_once(spoil, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        fed(Stream(), *spoil(*simulate.motion([("running", 30)])))
    assert len(caught) == 1


def test_one_sample_as_plain_numbers_and_an_empty_push(motion):
    time, acc, gyro = (array[1000:2000] for array in motion)
    stream = Stream()
    found = stream.push([], []) + stream.push([], [], []) + stream.push(np.empty(0), None, [])
    found += stream.push(0, acc[0].tolist(), tuple(gyro[0]))  # 0 suits seconds and nanoseconds
    for stamp, a, g in zip(time[1:] - time[0], acc[1:], gyro[1:], strict=True):
        found += stream.push(float(stamp), a.tolist(), g)
    assert_same(found + stream.flush(), fed(Stream(), time, acc, gyro))


@pytest.mark.parametrize(
    ("push", "cause"),
    [
        ((0.02, [0, 9.8]), "acc must have shape"),
        (([0.02, 0.04], [0, 0, 9.8]), "acc must have shape"),
        (([0.02], []), r"time must have shape \(0,\)"),
        (("now", [0, 0, 9.8]), "time must hold real numbers"),
        ((0.02, None), "needs acc, gyro or both"),
    ],
)
def test_a_push_of_the_wrong_shape_is_refused(push, cause):
    with pytest.raises(FastharError, match=cause):
        Stream().push(*push)


@pytest.mark.parametrize("models", [None, ["default", "default"]])
@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_stream_is_copied_and_pickled_in_mid_run(motion, twin, models):
    time, acc, gyro = motion
    stream = Stream(models)
    stream.push(time[:4321], None, gyro[:4321])
    stream.push(time[:2222], acc[:2222])
    other, results = twin(stream), []
    for one in (stream, other):
        found = one.push(time[4321:], None, gyro[4321:]) + one.push(time[2222:], acc[2222:])
        results.append((found + one.flush(), one.step_count))
    assert results[0] == results[1]
    assert_same(results[0][0], fed(Stream(), *motion)[-len(results[0][0]) :])


def by_turns(stream, sensors, seconds, first=None):
    """Batches of the accelerometer, each followed by the gyroscope's."""
    found = []
    for bounds in pairwise([-1, *np.arange(first or seconds, 200, seconds)]):
        (time, acc), (gyro_time, gyro) = (
            (one.time[rows], one.values[rows])
            for one in sensors
            for rows in [slice(*one.time.searchsorted(bounds))]
        )
        found += stream.push(time, acc) + stream.push(gyro_time, None, gyro)
    return found + stream.flush()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("seconds", "first"), [(3, 3), (3.9, 3.9), (20, 1)])
def test_long_batches_by_turns_keep_the_gyroscope(motion, seconds, first):
    whole = recording(*motion)
    found = by_turns(Stream(), (whole.acc, whole.gyro), seconds, first)
    assert_same(found, fasthar.classify(whole).windows)


def test_long_batches_of_a_real_export_keep_the_gyroscope(real):
    whole = fasthar.read(real("exports") / "sensor-logger/i-cycling")
    assert_same(by_turns(Stream(), (whole.acc, whole.gyro), 3), fasthar.classify(whole).windows)


def test_a_first_batch_too_long_to_wait_for_the_gyroscope_is_reported_once(motion):
    whole = recording(*motion)
    with pytest.warns(
        UserWarning, match="without the gyroscope.*push the gyroscope first"
    ) as caught:
        found = by_turns(Stream(), (whole.acc, whole.gyro), 10)
    assert len(caught) == 1
    assert [p.activity for p in found[20:]] == [p.activity for p in fed(Stream(), *motion)[20:]]


@pytest.mark.parametrize(
    ("offset", "side"), [(1.7e9, "ahead"), (30, "ahead"), (-500, "behind"), (1e13, "behind")]
)
def test_a_gyroscope_on_another_clock_is_reported_once(motion, offset, side):
    (time, acc, gyro), stream = motion, Stream()
    with pytest.warns(UserWarning, match=f"without the gyroscope.*{side}.*one clock") as caught:  # noqa: PT031
        for rows in np.arange(2000).reshape(-1, 20):
            stream.push(time[rows], acc[rows])
            stream.push(time[rows] + offset, None, gyro[rows])
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1, 6000])
@pytest.mark.parametrize(
    "clock", [lambda t: t + 1.7e9, lambda t: t + 5e5, lambda t: (t * 1e9).astype(int) + 17 * 10**17]
)
def test_a_first_stamp_of_zero_is_not_a_gap_of_decades(motion, clock, size):
    time = clock(motion[0][:1500])
    time[0] = 0
    found = fed(Stream(), time, motion[1][:1500], motion[2][:1500], size)
    assert [p.start for p in found] == pytest.approx(range(12), abs=0.02)


@pytest.mark.parametrize("size", [5, 6000])
@pytest.mark.parametrize("rate", [5, 2])
def test_a_drop_in_rate_in_mid_stream_is_reported_once(motion, rate, size):
    time, acc, _ = simulate.motion(jitter=0)
    rows = np.r_[:2000, 2000 : 6000 : 100 // rate]
    with pytest.warns(UserWarning, match=f"at {rate} Hz, which is too slow") as caught:
        assert fed(Stream(), time[rows], acc[rows], size=size)
    assert len(caught) == 1


@pytest.mark.parametrize(("back", "restarts"), [(0.98, False), (1.02, True)])
def test_a_step_back_of_over_one_second_is_a_new_clock_and_a_shorter_one_is_late(back, restarts):
    time, acc, _ = simulate.motion([("walking", 20.2)], jitter=0)
    time[1000:] -= back + 0.01
    starts = [p.start for p in fed(Stream(), time, acc)]
    assert starts == pytest.approx([*range(7), *np.arange(7) + 9.991] if restarts else range(16))


def test_the_steps_of_a_stream_are_those_of_classify(motion):
    stream, steps = Stream(), []
    for rows in np.arange(6000).reshape(-1, 30):
        stream.push(*(array[rows] for array in motion))
        steps += stream.steps.tolist()
    stream.flush()
    assert [*steps, *stream.steps] == pytest.approx(fasthar.classify(recording(*motion)).steps)
    assert stream.step_count == pytest.approx(25 * 1.9 + 19 * 2.8, abs=3)
    stream.reset()
    assert (stream.step_count, len(stream.steps)) == (0, 0)


@pytest.mark.parametrize("size", [1, 100])
def test_degrees_are_noticed_after_a_start_at_rest(size):
    time, acc, gyro = simulate.motion([("still", 25), ("running", 30)])
    stream, degrees = fasthar.Stream(), np.degrees(gyro)
    with pytest.warns(UserWarning, match="deg/s") as caught:  # noqa: PT031
        for rows in np.split(np.arange(len(time)), range(size, len(time), size)):
            stream.push(time[rows], acc[rows], degrees[rows])
    assert len(caught) == 1

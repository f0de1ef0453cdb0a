"""The compiled engine against its reference."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_files import DECODER, compact, reference
from numpy.testing import assert_allclose, assert_array_equal

import fasthar
from fasthar import FastharError, Recording, Sensor, simulate
from fasthar.runtime.batch import Job, classify_chunks
from fasthar.runtime.model import Model, locate

pytest.importorskip("fasthar.runtime.engines.compiled._engine", reason="the engine is not compiled")

# Float networks, in which rounding cannot flip a byte, so that a tight tolerance shows any slip.
KINDS = {
    "smoothed": {},
    "decoded": {"decision": {"decoder": DECODER, "min_confidence": 0.4}},
    "strict": {"optional": [], "gravity_free": False, "decision": {"smoothing": 0}},
    "odd": {"rate": 32.5, "length": 37, "hop": 37, "max_gap": 0.45, "min_rate": 12},
    "long": {"rate": 200, "length": 700, "hop": 333},
}


@cache
def both(kind):
    content = compact(int8=False, **KINDS[kind]).SerializeToString()
    assert Model(content).compiled
    return Model(content), reference(content)


def assert_alike(compiled, plain):
    ours, theirs = compiled.take(), plain.take()
    assert_allclose(ours.start, theirs.start, atol=1e-6, rtol=0)
    assert_allclose(compiled.steps, plain.steps, atol=1e-3, rtol=0)
    assert_array_equal(ours.follows_gap, theirs.follows_gap)
    assert_allclose(ours.probabilities, theirs.probabilities, atol=2e-3)
    assert_allclose(ours.confidence, theirs.confidence, atol=2e-3)
    ranked = np.sort(theirs.probabilities, axis=1)
    clear = (ranked[:, -1] - ranked[:, -2] > 0.01) & (np.abs(ranked[:, -1] - 0.4) > 0.01)
    assert_array_equal(ours.labels[clear], theirs.labels[clear])


def sensor(rng, rate, gravity, seconds=24):
    """Uneven stamps with gaps and slow stretches, and values whose axes differ in size and skew."""
    steps = rng.uniform(0.2, 1.8, int(seconds * rate)) / rate
    for place in rng.integers(0, len(steps), rng.integers(0, 4)):
        steps[place] = rng.uniform(0.2, 1.5)
    place = rng.integers(0, 2 * len(steps))
    steps[place : place + 25] = rng.uniform(0.1, 0.4)
    values = rng.exponential([4, 2, 1], (len(steps), 3)) - [4, 2, 1] + [0, 0, 9.8 * gravity]
    values[:, 2] += 8 * np.sin(12 * np.cumsum(steps))  # so that there are steps
    return np.cumsum(steps) + rng.uniform(-1, 1), values.astype(np.float32)


seeds, kinds = st.integers(0, 2**32 - 1), st.sampled_from(list(KINDS))


@given(seeds, kinds, st.sampled_from([20, 50, 400]), st.integers(0, 200), st.booleans())
def test_a_recording_cut_anywhere(seed, kind, gyro_rate, pieces, gravity):
    rng = np.random.default_rng(seed)
    samples = {
        "acc": sensor(rng, 100, gravity or kind == "strict"),
        "gyro": sensor(rng, gyro_rate, 0),
    }
    compiled, plain = (model.new_engine() for model in both(kind))
    for bounds in pairwise([-np.inf, *sorted(rng.uniform(0, 30, pieces)), np.inf]):
        rows = {name: slice(*time.searchsorted(bounds)) for name, (time, _) in samples.items()}
        compiled.add({n: (t[rows[n]], v[rows[n]]) for n, (t, v) in samples.items()})
    plain.add(samples)
    compiled.close(), plain.close()
    assert_alike(compiled, plain)
    assert compiled.counts[4:10] == pytest.approx(plain.counts[4:10])
    assert compiled.longest == pytest.approx(plain.longest)


FAULTS = ["nan", "wild", "repeat", "late", "nan stamp", "stray", "jump", "nan stretch"]
JUMPS = [-1e6, -30, -1.5, -0.5, 1.5, 30, 1.7e9, 1e12]


def spoil(rng, faults, time, *sensors):
    for fault in faults:
        i, values = rng.integers(0, len(time) - 1), sensors[rng.integers(len(sensors))]
        i = 1 if rng.random() < 0.1 else i
        if fault in ("nan", "wild"):
            values[i, i % 3] = np.nan if fault == "nan" else -2e4
        elif fault == "nan stretch":
            values[i - 1 : i + rng.integers(300)] = np.inf
        elif fault == "jump":
            time[i:] += rng.choice(JUMPS[:-1])
        else:
            moved = {"repeat": time[i - 1], "late": time[i] - 0.2, "nan stamp": np.nan}
            time[i] = moved.get(fault, time[i] + rng.choice(JUMPS))


@given(seeds, kinds, st.lists(st.sampled_from(FAULTS), max_size=8), st.integers(0, 150), st.data())
def test_live_pushes_with_faults(seed, kind, faults, pieces, data):
    rng = np.random.default_rng(seed)
    time, acc = sensor(rng, 50, 1)
    layout = data.draw(st.sampled_from(["together", "apart", "no gyroscope"]))
    edges = [0, *sorted(rng.integers(0, len(time), pieces)), len(time)]
    if layout == "apart":
        gyro_time, gyro = sensor(rng, 70, 0)
        lag = data.draw(st.floats(-3, 3))
        others = [0, *gyro_time.searchsorted(time[edges[1:-1]] - lag), len(gyro)]
        spoil(rng, faults[::2], time, acc), spoil(rng, faults[1::2], gyro_time, gyro)
        pushes = [
            push
            for (a, b), (c, d) in zip(pairwise(edges), pairwise(others), strict=True)
            for push in ((time[a:b], acc[a:b], None), (gyro_time[c:d], None, gyro[c:d]))
        ]
    else:
        gyro = rng.normal(size=acc.shape).astype(np.float32)
        spoil(rng, faults, time, acc, gyro)
        pushes = [
            (time[a:b], acc[a:b], gyro[a:b] if layout == "together" else None)
            for a, b in pairwise(edges)
        ]
    in_nanoseconds = data.draw(st.booleans())
    compiled, plain = engines = [model.new_engine(2.0) for model in both(kind)]
    for stamps, *sensors in pushes:
        if in_nanoseconds:
            stamps = (np.nan_to_num(stamps).clip(-4e9, 4e9) * 1e9).astype(np.int64) + 10**18
        for engine in engines if len(stamps) else []:
            engine.push(stamps, *sensors)
        assert_alike(compiled, plain)
    compiled.close(), plain.close()
    assert_alike(compiled, plain)
    ours, theirs = (engine.counts._replace(late_gyro=0, last_gyro=0) for engine in engines)
    assert ours == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize("int8", [True, False])
def test_threads_give_the_same_result(int8, threads):
    model = Model(compact(int8=int8, decision={"decoder": DECODER}).SerializeToString())
    time, acc, gyro = simulate.motion([*simulate.DEMO] * 25, rate=25)
    time += 3 * (time // 170)
    chunks = [
        Recording(Sensor(time[s], acc[s]), Sensor(time[s], gyro[s]), breaks=(time[s][99],))
        for s in np.array_split(np.arange(len(time)), 4)
    ]
    alone = classify_chunks(chunks, model)
    assert len(alone.windows) > 2500
    assert len(alone.steps) > 2000
    shared = classify_chunks(chunks, model, Job(threads))
    assert shared == alone
    assert_array_equal(shared.steps, alone.steps)


def test_an_error_in_the_network_reaches_the_caller_and_the_engine_goes_on(motion, monkeypatch):
    model = Model(compact(int8=False).SerializeToString())
    engine = model.new_engine(2.0)
    with monkeypatch.context() as patch:
        patch.setattr(model, "run", lambda inputs: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            engine.push(*(array[:4000] for array in motion))
    engine.push(*(array[4000:] for array in motion))
    assert engine.take().start[0] == pytest.approx(38.5)


@pytest.mark.parametrize("stamp", [np.nan, -5.0, np.inf])
@pytest.mark.parametrize("name", ["acc", "gyro"])
def test_stamps_that_were_changed_after_their_check_are_refused(motion, name, stamp):
    recording = Recording(*(Sensor(motion[0].copy(), values) for values in motion[1:]))
    getattr(recording, name).time[1234] = stamp
    with pytest.raises(FastharError, match="finite and sorted"):
        classify_chunks([recording], both("smoothed")[0])


def test_the_labels_of_all_real_exports(real):
    content = locate("default").read_bytes()
    models, same, recordings = (Model(content), reference(content)), [], 0
    for line in (real("exports") / "MANIFEST.tsv").read_text().splitlines()[1:]:
        try:
            recording = fasthar.read(real("exports") / line.split("\t")[0])
            ours, theirs = (classify_chunks([recording], model).windows for model in models)
        except FastharError:
            continue
        same += [a.activity == b.activity for a, b in zip(ours, theirs, strict=True)]
        recordings += 1
    print(f"{sum(same)} of {len(same)} windows in {recordings} recordings")
    assert recordings >= 40
    assert np.mean(same) >= 0.995

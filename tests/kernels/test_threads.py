from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import FastharError
from fasthar.kernels import FeatureBank, _threads


@pytest.fixture(autouse=True)
def tiny_batches_are_shared(monkeypatch):
    monkeypatch.setattr(_threads, "GRAIN", 1)
    monkeypatch.setattr(_threads, "PIECES", 2)
    monkeypatch.setattr(_threads, "cores", lambda: 8)


@given(oracles.streams(st.just(9)), st.integers(2, 5), st.integers(1, 300))
def test_threads_do_not_change_a_result(k, stream, threads, hop):
    windows = k.windows(stream[1], 108, 50)
    calls = {
        "resample": (*stream, 50),
        "windows": (stream[1], 20, hop),
        "majority": (stream[1][:, 0].astype(int), 20, hop),
        **dict.fromkeys(
            ["orient", "center", "basic_features", "pack", "zscore", "vertical_horizontal"],
            (windows,),
        ),
    }
    for name, arguments in calls.items():
        assert_allclose(
            getattr(k, name)(*arguments, threads=threads), getattr(k, name)(*arguments), atol=1e-6
        )
    bank = partial(FeatureBank(50), windows, backend=k.backend)
    assert_allclose(bank(threads=threads), bank(), rtol=1e-5, atol=1e-6)
    shared = k.preprocess(*stream, 50, 30, hop, threads=threads)
    for result, expected in zip(shared, k.preprocess(*stream, 50, 30, hop), strict=True):
        assert_allclose(result, expected, atol=1e-6)


@pytest.mark.parametrize("kernel", ["resample", "preprocess"])
@given(
    place=st.integers(1, 1998),
    fault=st.sampled_from([-9, -0.05, 9, np.nan]),
    threads=st.integers(2, 5),
)
def test_disorder_is_found_in_any_thread(k, kernel, place, fault, threads):
    time = np.arange(2000) / 100
    time[place] += fault
    with pytest.raises(FastharError, match="time must be"):
        getattr(k, kernel)(time, np.ones((2000, 3)), 50, threads=threads)


def test_kernels_can_be_called_from_several_threads_at_once(k, motion):
    time, values = motion[0], np.hstack(motion[1:])
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: k.preprocess(time, values)[0], range(16)))
    for result in results:
        assert_array_equal(result, results[0])


@pytest.mark.parametrize("threads", [0, -1, 1.5, None])
def test_a_bad_thread_count_is_refused(k, threads):
    with pytest.raises(FastharError, match="threads must be"):
        k.orient(np.ones((2, 3, 5)), threads=threads)


def test_the_caller_does_the_work_of_a_thread_that_never_runs(monkeypatch):
    monkeypatch.setattr(_threads, "start_new_thread", lambda *_: None)
    assert _threads.spread(range, np.ones(8), 2) == [range(i, i + 2) for i in (0, 2, 4, 6)]


def test_an_error_in_any_slice_is_raised():
    with pytest.raises(ZeroDivisionError):
        _threads.spread(lambda start, end: 1 / (end - 8), np.ones(8), 2)

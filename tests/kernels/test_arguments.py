import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fasthar import FastharError, kernels

TIME = np.arange(400) / 100
VALUES = np.random.default_rng(0).normal(3, 1, (400, 6)).astype(np.float32)
WINDOWS = VALUES.reshape(4, 6, 100).copy()
CALLS = {
    "resample": (TIME, VALUES, 50),
    "windows": (VALUES, 50, 25),
    "orient": (WINDOWS,),
    "center": (WINDOWS,),
    "basic_features": (WINDOWS,),
    "zscore": (WINDOWS,),
    "vertical_horizontal": (WINDOWS,),
    "pack": (np.resize(VALUES, (3, 9, 216)), 8),
    "majority": (np.arange(400) // 70, 50, 25),
}


@pytest.mark.parametrize(
    ("kernel", "arguments", "cause"),
    [
        ("resample", (TIME, VALUES[:, 0], 50), r"shape \(samples, channels\)"),
        ("resample", (TIME[1:], VALUES, 50), r"time must have shape \(400,\)"),
        ("resample", (TIME[::-1], VALUES, 50), "sorted"),
        ("resample", (TIME, VALUES, 0), "rate must be a positive number"),
        ("resample", (TIME, VALUES, np.nan), "rate must be a positive number"),
        ("resample", (TIME, VALUES, "50"), "rate must be a positive number"),
        ("resample", (TIME, VALUES * 1j, 50), "real numbers"),
        ("resample", (TIME, [[1, 2], [3]], 50), "regular array"),
        ("resample", (TIME, np.ma.masked_less(VALUES, 3), 50), "masked"),
        ("resample", (TIME * 1e9, VALUES, 50), "wrong unit"),
        ("resample", (np.arange(400) * 10, VALUES, 50), "integer stamps are nanoseconds"),
        ("windows", (VALUES, 0, 1), "length must be at least 1"),
        ("windows", (VALUES, 10, -1), "hop must be at least 1"),
        ("windows", (VALUES, 2.5, 1), "whole number"),
        ("orient", (WINDOWS[0],), r"\(windows, channels, length\)"),
        ("orient", (WINDOWS[:, :4],), "3 channels each"),
        ("orient", (WINDOWS[:, :, :0],), "at least one sample"),
        ("center", (WINDOWS, [6]), "indices into the 6 channels"),
        ("basic_features", (WINDOWS[:, :2],), "at least 3 channels"),
        ("basic_features", (None,), "real numbers"),
        ("zscore", (WINDOWS, np.zeros(6)), "both mean and std"),
        ("zscore", (WINDOWS, np.zeros(5), np.ones(5)), "one entry for the 6 channels"),
        ("zscore", (WINDOWS, np.zeros(6), -np.ones(6)), "negative"),
        ("vertical_horizontal", (WINDOWS[:, :4],), "3 channels each"),
        ("pack", (WINDOWS, 9), "layout must be from 1 to 8"),
        ("pack", (WINDOWS, 4), r"layout 4 takes windows of shape \(w, 6, 162\) at 50 Hz"),
        ("majority", (TIME, 5, 5), "must be integers"),
        ("majority", ([[1]], 1, 1), "one dimension"),
        ("preprocess", (TIME, VALUES[:, :5]), "3 channels each"),
        ("preprocess", ([0, 2, 1.0, 2.1], VALUES[:4]), "sorted"),
    ],
)
def test_bad_arguments_name_their_fault(k, kernel, arguments, cause):
    with pytest.raises(FastharError, match=cause):
        getattr(k, kernel)(*arguments)


def test_an_unknown_backend_is_refused():
    with pytest.raises(FastharError, match="unknown backend 'fortran'"):
        kernels.orient(WINDOWS, backend="fortran")


@pytest.mark.parametrize("kernel", CALLS)
def test_out_is_filled_and_nothing_around_it(k, kernel):
    expected = getattr(k, kernel)(*CALLS[kernel])
    memory = np.full(expected.size + 64, 77, expected.dtype)
    out = memory[32:-32].reshape(expected.shape)
    assert getattr(k, kernel)(*CALLS[kernel], out=out) is out
    assert_array_equal(out, expected)
    assert (memory[:32] == 77).all()
    assert (memory[-32:] == 77).all()


def frozen(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("kernel", CALLS)
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda out: out[1:], "shape"),
        (lambda out: out.astype(np.float64), "dtype"),
        (lambda out: np.repeat(out, 2, axis=-1)[..., ::2], "contiguous"),
        (frozen, "read-only"),
        (np.ndarray.tolist, "NumPy array"),
    ],
)
def test_a_bad_out_is_refused(k, kernel, spoil, cause):
    out = getattr(k, kernel)(*CALLS[kernel])
    with pytest.raises(FastharError, match=f"out must .*{cause}"):
        getattr(k, kernel)(*CALLS[kernel], out=spoil(out))


@pytest.mark.parametrize("kernel", ["orient", "center"])
def test_an_overlapping_out_is_refused(k, kernel):
    memory = np.ones((5, 6, 100), np.float32)
    for source, out in [(memory, memory), (memory[:4], memory[1:]), (memory, memory[:])]:
        with pytest.raises(FastharError, match="overlap"):
            getattr(k, kernel)(source, out=out)


def test_preprocess_takes_a_pair_of_separate_outputs(k):
    expected = k.preprocess(TIME, VALUES)
    out = tuple(np.empty_like(array) for array in expected)
    for result, given, right in zip(
        k.preprocess(TIME, VALUES, out=out), out, expected, strict=True
    ):
        assert result is given
        assert_array_equal(result, right)
    with pytest.raises(FastharError, match="pair"):
        k.preprocess(TIME, VALUES, out=out[0])
    with pytest.raises(FastharError, match="overlap"):
        k.preprocess(TIME, VALUES, out=(out[0], out[0].ravel()[:80].reshape(2, 40)))

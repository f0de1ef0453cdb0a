import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from textwrap import dedent

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fasthar
from fasthar import FastharError, kernels

numba = pytest.importorskip("numba")

RNG = np.random.default_rng(0)
TIME = np.cumsum(RNG.uniform(0.007, 0.013, 900))
VALUES = oracles.gait(RNG, 1, 6, 900)[0].T.copy()
WINDOWS = oracles.gait(RNG, 3, 9, 108)
NANOSECONDS = (TIME * 1e9).astype(np.int64) + 1_698_501_144_401_773_001


@numba.njit
def resample(time, values, rate):
    return kernels.resample(time, values, rate)


@numba.njit
def windows(values, length, hop):
    return kernels.windows(values, length, hop)


@numba.njit
def orient(windows):
    return kernels.orient(windows)


@numba.njit
def center(windows, channels):
    return kernels.center(windows, channels)


@numba.njit
def basic_features(windows):
    return kernels.basic_features(windows)


@numba.njit
def pack(windows, layout):
    return kernels.pack(windows, layout)


@numba.njit
def preprocess(time, values, hop):
    return kernels.preprocess(time, values, hop=hop)


@pytest.mark.parametrize(
    ("jitted", "arguments"),
    [
        (resample, (TIME, VALUES, 50)),
        (resample, (TIME[:0], VALUES[:0], 50)),
        (resample, (1234.567 + np.arange(58) / 50, VALUES[:58], 50)),
        (resample, (NANOSECONDS, np.asfortranarray(VALUES, float), 12.5)),
        (windows, (VALUES, 125, 62)),
        (windows, (VALUES, 901, 1)),
        (orient, (WINDOWS,)),
        (center, (WINDOWS, None)),
        (center, (WINDOWS, (1, -1))),
        (basic_features, (WINDOWS,)),
        (pack, (WINDOWS, 6)),
        (pack, (oracles.gait(RNG, 2, 6, 162), 5)),
        (pack, (oracles.gait(RNG, 2, 9, 324), 2)),
        (pack, (oracles.gait(RNG, 2, 9, 216), 8)),
    ],
)
def test_a_kernel_gives_the_same_inside_njit(jitted, arguments):
    expected = getattr(kernels, jitted.__name__)(*arguments, backend="numba")
    assert_array_equal(jitted(*arguments), expected, strict=True)


@pytest.mark.parametrize("rows", [0, 100, 900])
def test_preprocess_gives_the_same_inside_njit(rows):
    expected = kernels.preprocess(TIME[:rows], VALUES[:rows], hop=30, backend="numba")
    for result, right in zip(preprocess(TIME[:rows], VALUES[:rows], 30), expected, strict=True):
        assert_array_equal(result, right, strict=True)


def test_pack_takes_ranges_inside_njit():
    ranges = ((-12.75, 12.75), (-5.0, 5.0), (0.0, 25.5))
    result = numba.njit(lambda windows: kernels.pack(windows, ranges=ranges))(WINDOWS)
    assert_array_equal(result, kernels.pack(WINDOWS, ranges=ranges))


@pytest.mark.parametrize(
    ("jitted", "arguments", "cause"),
    [
        (resample, (TIME[1:], VALUES, 50), "a stamp per sample"),
        (resample, (TIME, VALUES, 0), "rate must be"),
        (resample, (TIME[::-1].copy(), VALUES, 50), "sorted"),
        (resample, (np.where(np.arange(900) == 400, np.nan, TIME), VALUES, 50), "finite"),
        (resample, (TIME * 1e9, VALUES, 50), "too far"),
        (windows, (VALUES, 0, 1), "at least 1"),
        (orient, (WINDOWS[:, :4].copy(),), "3 channels each"),
        (orient, (WINDOWS[:, :, :0].copy(),), "at least one sample"),
        (center, (WINDOWS, (0, 9)), "indices"),
        (basic_features, (WINDOWS[:, :2].copy(),), "at least 3 channels"),
        (pack, (WINDOWS, 9), "from 1 to 8"),
        (pack, (WINDOWS, 4), "channels and length"),
        (preprocess, (TIME, VALUES, -1), "at least 1"),
        (preprocess, (TIME, VALUES[:, :5].copy(), 62), "3 channels each"),
        (preprocess, (np.array([0, 0.2, 0.1, 0.3]), VALUES[:4], 62), "sorted"),
    ],
)
def test_bad_arguments_are_refused_inside_njit(jitted, arguments, cause):
    with pytest.raises(FastharError, match=cause):
        jitted(*arguments)


@pytest.mark.parametrize(
    ("jitted", "time", "cause"),
    [
        (resample, (TIME * 1e6).astype(np.int64), "wrong unit.*unit="),
        (preprocess, TIME * 1e3, "wrong unit.*unit="),
        (resample, (TIME + 1.7e9).astype(np.float32), "too coarse"),
    ],
)
def test_doubtful_stamps_are_refused_inside_njit(jitted, time, cause):
    with pytest.raises(FastharError, match=cause):
        jitted(time, VALUES, 50)


def test_units_gaps_and_layouts_inside_njit():
    def work(time, values):
        grid = kernels.resample(time, values, 50, unit="ms", max_gap=0.5)
        fused, _ = kernels.preprocess(time, values, unit="ms", max_gap=0.5, channels_last=True)
        cut = kernels.windows(grid, 125, 62, channels_last=True)
        return fused, kernels.center(kernels.orient(cut, channels_last=True), channels_last=True)

    time = 1000 * (TIME + (TIME > 8))
    expected, _ = work(time, VALUES)
    assert np.isnan(expected[-1]).all()
    for result in numba.njit(work)(time, VALUES):
        assert_allclose(result, expected, atol=1e-4)


def test_more_channels_than_samples_is_pointed_out_inside_njit():
    turned = WINDOWS.swapaxes(1, 2).copy()
    with pytest.warns(UserWarning, match="channels_last"):
        basic_features(turned)
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        basic_features(turned)


def test_a_wrong_number_of_dimensions_does_not_compile():
    with pytest.raises(numba.TypingError, match=r"shape \(windows, channels, length\)"):
        orient(WINDOWS[0])


def run(script, **settings):
    """A new interpreter, whose kernels are Numba's and have not been compiled."""
    start = """
        import numpy as np
        from fasthar import kernels
        windows = np.arange(240, dtype="f4").reshape(2, 6, 20)
        def right():
            return np.allclose(kernels.center(windows), kernels.center(windows, backend="numpy"))
    """
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment |= {"FASTHAR_BACKEND": "numba", **{k: str(v) for k, v in settings.items()}}
    command = [sys.executable, "-c", dedent(start) + dedent(script)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_it_works_with_nowhere_to_keep_a_cache(tmp_path):
    copy = tmp_path / "fasthar"
    shutil.copytree(
        Path(fasthar.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__")
    )
    # Files stand where the folders would go, because permissions do not stop root.
    (copy / "kernels/_numba/__pycache__").touch()
    (home := tmp_path / "home").touch()
    script = "print(right(), kernels.__file__)"
    output = run(script, PYTHONPATH=tmp_path, HOME=home, XDG_CACHE_HOME=home)
    assert output == f"True {copy / 'kernels/__init__.py'}"
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_kernel_is_compiled_once_and_then_cached(tmp_path):
    script = """
        from fasthar.kernels import _numba
        assert right()
        windows.flags.writeable = False
        assert right()
        compiled = _numba.center.compiled()
        print(len(compiled.signatures), len(compiled.stats.cache_hits))
    """
    assert [run(script, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == ["1 0", "1 1"]
    assert len(list(tmp_path.rglob("*.nbi"))) == 1


def test_threads_can_share_the_first_call(tmp_path):
    script = """
        from concurrent.futures import ThreadPoolExecutor
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(lambda _: right(), range(16)))
    """
    run(script, NUMBA_CACHE_DIR=tmp_path)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_it_works_after_a_fork_even_while_another_thread_compiles(tmp_path):
    script = """
        import multiprocessing, threading, time
        from numba.core.compiler_lock import global_compiler_lock
        assert right()
        busy = threading.Event()
        def compile_slowly():
            with global_compiler_lock:
                busy.set()
                time.sleep(0.2)
        def in_child():
            return right() and kernels.windows(windows[0], 2, 2).shape == (3, 20, 2)
        threading.Thread(target=compile_slowly).start()
        busy.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(in_child).get(60)
    """
    run(script, NUMBA_CACHE_DIR=tmp_path)


def test_a_processor_without_wide_vectors_gets_the_same(tmp_path):
    script = """
        time, values = np.arange(700) / 99, np.random.default_rng(0).gamma(2, 1, (700, 6))
        expected = kernels.resample(time, values, 50, backend="numpy")
        assert right() and np.array_equal(kernels.resample(time, values, 50), expected)
    """
    run(script, NUMBA_CACHE_DIR=tmp_path, NUMBA_CPU_NAME="generic")

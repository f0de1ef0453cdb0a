"""The choice of backend is made once in a process, so each test starts its own."""

import os
import subprocess
import sys
from importlib.util import find_spec

import pytest

from fasthar.kernels import _native

NATIVE = "fasthar.kernels._native"
needs_numba = pytest.mark.skipif(not find_spec("numba"), reason="needs numba")


def run(script, without=(), **settings):
    start = (
        f"import sys; sys.modules.update(dict.fromkeys({without!r}))\n"
        "from fasthar import kernels\n"
        "from fasthar.kernels import _backends\n"
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith("FASTHAR_")}
    command = [sys.executable, "-W", "always", "-c", start + script]
    return subprocess.run(
        command, env=environment | settings, capture_output=True, text=True, timeout=120
    )


def test_cython_comes_first_and_does_not_import_numba():
    done = run("kernels.center([[[1]]]); print(kernels.backend(), 'numba' in sys.modules)")
    assert (done.stdout, done.stderr) == ("cython False\n", "")


@pytest.mark.parametrize(
    ("without", "chosen"),
    [pytest.param((NATIVE,), "numba", marks=needs_numba), ((NATIVE, "numba"), "numpy")],
)
def test_the_next_backend_takes_over_and_says_so_once(without, chosen):
    script = "kernels.center([[[1]]]); kernels.windows([[1]], 1, 1); print(kernels.backend())"
    done = run(script, without)
    assert done.stdout == f"{chosen}\n"
    assert done.stderr.count(f"using the slower {chosen} backend") == 1


@pytest.mark.parametrize("name", [pytest.param("numba", marks=needs_numba), "NumPy"])
@pytest.mark.parametrize("without", [(), (NATIVE,)])
def test_the_environment_chooses_a_backend_without_a_warning(name, without):
    done = run("print(kernels.backend())", without, FASTHAR_BACKEND=name)
    assert (done.stdout, done.stderr) == (f"{name.lower()}\n", "")


@pytest.mark.parametrize("isa", ["", *_native.instruction_sets()])
def test_the_environment_chooses_an_instruction_set(isa):
    done = run("kernels.center([[[1]]]); print(_backends.instruction_set())", FASTHAR_ISA=isa)
    assert done.stdout.strip() == (isa or _native.instruction_sets()[0])


@pytest.mark.parametrize(
    ("settings", "without", "cause"),
    [
        ({"FASTHAR_BACKEND": "fortran"}, (), "FASTHAR_BACKEND is 'fortran': choose from"),
        ({"FASTHAR_BACKEND": "numba"}, ("numba",), "'numba' extra"),
        ({"FASTHAR_BACKEND": "cython"}, (NATIVE,), "GCC or Clang"),
        ({"FASTHAR_ISA": "mmx"}, (), "FASTHAR_ISA is 'mmx', but this processor has"),
    ],
)
def test_an_impossible_choice_is_refused(settings, without, cause):
    last = run("kernels.backend()", without, **settings).stderr.splitlines()[-1]
    assert "FastharError" in last
    assert cause in last

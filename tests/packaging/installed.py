"""Checks an installed fasthar from outside its checkout: python installed.py BACKEND"""

import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import fasthar

assert "site-packages" in fasthar.__file__, fasthar.__file__
assert not {"torch", "numba", "polars", "matplotlib"} & set(sys.modules)
for name in (
    "py.typed",
    "kernels/_native.pyi",
    "models/default.onnx",
    "models/default-float.onnx",
    "models/recipes/own.toml",
):
    assert (files("fasthar") / name).is_file(), name
source = Path(__file__).parents[2] / "src/fasthar"
for path in (path for path in source.rglob("*") if path.suffix in (".py", ".html", ".css", ".js")):
    assert (files("fasthar") / str(path.relative_to(source))).is_file(), f"{path} is not packaged"


def run(*arguments):
    return subprocess.run(arguments, capture_output=True, text=True, cwd=folder)


with tempfile.TemporaryDirectory() as folder:
    command = str(Path(sys.executable).with_name("fasthar"))
    run(sys.executable, "-m", "fasthar.simulate", "sample.csv")
    result = run(command, "classify", "sample.csv")
    assert all(word in result.stdout for word in ("still", "walking", "running")), result
    assert result.stderr.count("slower") == (sys.argv[1] != "cython"), result
    assert sys.argv[1] in run(command, "info").stdout.split("\n")[1]
    assert run(command, "export", "--format", "c", "-o", "library").returncode == 0
    if "--build-c" in sys.argv:
        for build in (
            ["cmake", "-S", "library", "-B", "built", "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror"],
            ["cmake", "--build", "built"],
        ):
            assert (done := run(*build)).returncode == 0, done
        labels = run("sh", "-c", "built/example < sample.csv").stdout
        assert all(word in labels for word in ("still", "walking", "running")), labels
    for extra, arguments in {
        "train": ["train", "default", "-o", "m.onnx"],
        "plot": ["classify", "sample.csv", "--plot", "a.png"],
        "dask": ["classify", "sample.csv", "--scheduler", "tcp://127.0.0.1:1"],
        "live": ["live"],
    }.items():
        assert f"'{extra}' extra" in run(command, *arguments).stderr, extra
print(f"{sys.prefix}: classifies on the {sys.argv[1]} backend")

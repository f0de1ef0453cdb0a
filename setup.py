"""Builds the compiled modules and lists the packages. Everything else is in pyproject.toml."""

from glob import glob

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# No -march and no -ffast-math: the instruction set is chosen at run time, and NaN must survive.
# Without contraction, every compiler and instruction set rounds `resample` alike.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-g0"]

# Each module: its file in kernels/bindings, and the folders of kernels/ whose C files it has.
MODULES = {
    "fasthar.kernels._native": ("native", ["loops"]),
    "fasthar.kernels._features._steps": ("steps", ["steps"]),
    "fasthar.runtime.engines.compiled._engine": ("engine", ["engine", "steps"]),
    "fasthar.readers._scan": ("scan", ["scan"]),
}


def files(folders: list[str], ending: str) -> list[str]:
    patterns = (f"kernels/{folder}/**/*{ending}" for folder in folders)
    return sorted(file for pattern in patterns for file in glob(pattern, recursive=True))


def extension(name: str, binding: str, folders: list[str]) -> Extension:
    headers = [*folders, "loops"]
    module = Extension(
        name,
        sources=[f"kernels/bindings/{binding}.pyx", *files(folders, ".c")],
        depends=["kernels/fasthar.h", *files(headers, ".h")],
        include_dirs=["kernels", *(f"kernels/{folder}" for folder in headers), numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=FLAGS,
    )
    (module,) = cythonize(
        [module], build_dir="build", include_path=["kernels/bindings"], quiet=True
    )
    # Without a compiler the package still installs, on slower code. cythonize would drop this.
    module.optional = True
    return module


setup(
    packages=[*find_packages("src"), "fasthar.csrc", "fasthar.models"],
    ext_modules=[extension(name, *parts) for name, parts in MODULES.items()],
)

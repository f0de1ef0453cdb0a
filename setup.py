"""Builds the compiled modules and lists the packages. Everything else is in pyproject.toml."""

from glob import glob

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# No -march and no -ffast-math: the instruction set is chosen at run time, and NaN must survive.
# Without contraction, every compiler and instruction set rounds `resample` alike.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-g0"]

# Each module: its file in kernels/bindings, and the folders of kernels/ that it is built from.
MODULES = {
    "fasthar.kernels._native": ("native", ["loops"]),
    "fasthar.runtime.compiled._engine": ("engine", ["engine", "loops"]),
    "fasthar.readers._scan": ("scan", ["scan"]),
}


def extension(name: str, binding: str, folders: list[str]) -> Extension:
    paths = [f"kernels/{folder}" for folder in folders]
    module = Extension(
        name,
        sources=[
            f"kernels/bindings/{binding}.pyx",
            *sorted(glob(f"{paths[0]}/**/*.c", recursive=True)),
        ],
        depends=sorted(file for path in paths for file in glob(f"{path}/**/*.h", recursive=True)),
        include_dirs=["kernels", *paths, numpy.get_include()],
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
    packages=[*find_packages("src"), "fasthar.models"],
    ext_modules=[extension(name, *parts) for name, parts in MODULES.items()],
)

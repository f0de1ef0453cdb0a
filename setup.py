"""Builds the compiled kernels. Everything else is in pyproject.toml."""

from glob import glob

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march and no -ffast-math: the instruction set is chosen at run time, and NaN must survive.
# Without contraction, every compiler and instruction set rounds `resample` alike.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-g0"]

native = Extension(
    "fasthar.kernels._native",
    sources=["kernels/native.pyx", *sorted(glob("kernels/isa_*.c"))],
    depends=sorted(glob("kernels/*.h") + glob("kernels/*.pxi")),
    include_dirs=["kernels", numpy.get_include()],
    define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    extra_compile_args=FLAGS,
)
(native,) = cythonize([native], build_dir="build", include_path=["kernels"])
# Without a compiler the package still installs, on a slower backend. cythonize would drop this.
native.optional = True

setup(ext_modules=[native])

from functools import partial

import pytest

from fasthar import kernels
from fasthar.kernels import _backends, _native


class Implementation:
    """The public kernels, held to one backend."""

    def __init__(self, backend):
        self.backend = backend

    def __getattr__(self, name):
        return partial(getattr(kernels, name), backend=self.backend)


NAMES = [f"cython-{isa}" for isa in _native.instruction_sets()]
NAMES += [name for name in _backends.MODULES if name != "cython" and _backends.is_available(name)]


@pytest.fixture(params=NAMES)
def k(request):
    """Every backend, and every instruction set that this processor has."""
    backend, _, isa = request.param.partition("-")
    _backends.load(backend)
    if isa:
        _native.select(isa)
    yield Implementation(backend)
    _native.select(_backends.instruction_set())

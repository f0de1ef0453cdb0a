"""`fasthar info`."""

import json

from .. import __version__
from ..text import table
from . import flags
from .catalogue import shipped_models


def _other_backends() -> list[str]:
    from ..kernels import _backends

    others = [name for name in _backends.MODULES if name != _backends.backend()]
    return list(filter(_backends.is_available, others))


def kernel_facts() -> dict[str, str]:
    from ..kernels import _backends

    backend = _backends.backend()
    return {
        "backend": backend,
        "instruction set": (
            _backends.instruction_set() if backend == "cython" else f"chosen by {backend}"
        ),
        "other backends": ", ".join(_other_backends()) or "none",
    }


def info(format: flags.Format = "table") -> None:
    """Show the version, the kernels' backend and instruction set, and the shipped models."""
    import onnxruntime

    facts, models = kernel_facts() | {"onnxruntime": onnxruntime.__version__}, shipped_models()
    if format == "json":
        named = {key.replace(" ", "_"): value for key, value in facts.items()}
        others = {"other_backends": _other_backends()}
        print(json.dumps({"version": __version__, **named, **others, "models": models}, indent=2))
        return
    for model in models:
        classes = ", ".join(model["classes"])
        facts[f"model {model['name']}"] = f"{model['bytes'] / 1000:.0f} kB; {classes}"
    print(table(["fasthar", __version__], facts.items()), end="")

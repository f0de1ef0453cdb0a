"""`fasthar info`."""

from .. import __version__
from ..text import table


def kernel_facts() -> dict[str, str]:
    from ..kernels import _backends

    backend = _backends.backend()
    others = [name for name in _backends.MODULES if name != backend]
    return {
        "backend": backend,
        "instruction set": (
            _backends.instruction_set() if backend == "cython" else f"chosen by {backend}"
        ),
        "other backends": ", ".join(filter(_backends.is_available, others)) or "none",
    }


def info() -> None:
    """Show the version, the kernels' backend and instruction set, and the shipped models."""
    import onnxruntime

    from ..runtime.model import load, locate, shipped_names

    facts = kernel_facts() | {"onnxruntime": onnxruntime.__version__}
    for name in shipped_names():
        classes, size = load(name).metadata.classes, locate(name).stat().st_size
        facts[f"model {name}"] = f"{size / 1000:.0f} kB; {', '.join(classes)}"
    print(table(["fasthar", __version__], facts.items()), end="")

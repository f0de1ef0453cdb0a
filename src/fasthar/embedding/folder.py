"""The exported folder: the engine's own sources, a model, and what builds and explains them."""

import re
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path
from string import Template

from .. import __version__
from ..errors import FastharError
from ..files import replacing
from ..runtime.engines.compiled.compact import Unsuited
from ..runtime.model import SHIPPED, Model
from . import model_source

SOURCES = Path(import_module("fasthar.csrc").__path__[0])
TEMPLATE = Path(__file__).with_name("template")
MARK, EXAMPLE = "fasthar_model.h", "example.c"


def _engine_sources() -> dict[str, str]:
    """The engine's C files and the headers that they include, by name."""
    paths = {path.name: path for path in SOURCES.rglob("*.h")}
    wanted = [path for folder in ("engine", "steps") for path in (SOURCES / folder).rglob("*.c")]
    found: dict[str, str] = {}
    while wanted:
        path = wanted.pop()
        if path.name not in found:
            found[path.name] = text = path.read_text(encoding="utf-8")
            wanted += [paths[name] for name in re.findall(r'^#include "(.+)"', text, re.M)]
    return found


def contents(model: Model) -> dict[str, str]:
    """The text of each file, by its path in the folder."""
    try:
        layout = model.layout()
    except Unsuited as error:
        raise FastharError(f"only compact models can be exported to C, and {error}") from None
    sources = _engine_sources() | {"fasthar_model.c": model_source.source(layout)}
    files = {MARK: model_source.header(layout), "fasthar.h": sources.pop("fasthar.h")}
    files |= {f"src/{name}": text for name, text in sorted(sources.items())}
    facts = {
        "version": __version__,
        "sources": "\n    ".join(name for name in files if name.endswith(".c")),
        "memory": f"{model_source.memory_size(layout):,}",
        "precision": "int8" if layout.network.is_int8 else "float",
    }
    for name in ("CMakeLists.txt", "README.md", EXAMPLE):
        files[name] = Template((TEMPLATE / name).read_text(encoding="utf-8")).safe_substitute(facts)
    licence = distribution("fasthar").read_text("licenses/LICENSE")
    if not licence:
        raise FastharError("this installation lacks its licence file: install fasthar again")
    return files | {"LICENSE": licence, "NOTICE": (SHIPPED / "NOTICE").read_text(encoding="utf-8")}


def write(files: dict[str, str], folder: Path) -> None:
    """Into a new or empty folder, or over an earlier export, whose example is left as it is."""
    if folder.exists() and not folder.is_dir():
        raise FastharError(f"{folder}: is a file, but a C library needs a folder")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MARK).is_file():
        raise FastharError(f"{folder}: holds other files; name a new folder, or an earlier export")
    for name, text in files.items():
        path = folder / name
        if not (name == EXAMPLE and path.exists()):
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(text.encode())

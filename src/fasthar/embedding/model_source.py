"""A model as constant C data."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FastharError
from ..runtime.engines.compiled.layout import Layer, Layout

TYPES = {"float32": "float", "int32": "int32_t", "int8": "int8_t"}
HEADER = """/* Written by `fasthar export`. */
#ifndef FASTHAR_MODEL_H
#define FASTHAR_MODEL_H

#include "fasthar.h"

#define FASTHAR_CLASSES {classes}
/* Bytes that are enough for an engine with the default settings, on any processor. */
#define FASTHAR_MEMORY {memory}

#ifdef __cplusplus
extern "C" {{
#endif

extern const FastharModel fasthar_model;

#ifdef __cplusplus
}}
#endif

#endif
"""


def _string(text: str) -> str:
    """All but letters and digits is escaped, so that no name can end the string or start a
    comment or a trigraph."""
    if "\0" in text:
        raise FastharError(f"the class {text!r} has a NUL in its name, which C cannot hold")
    plain = [bytes([byte]) for byte in text.encode(errors="replace")]
    safe = (one.decode() if one.isalnum() or one in b"_ -" else f"\\{one[0]:03o}" for one in plain)
    return f'"{"".join(safe)}"'


class _Writer:
    def __init__(self) -> None:
        self.arrays: list[str] = []

    def array(self, name: str, values: Array) -> str:
        suffix, across = ("f", 6) if values.dtype.kind == "f" else ("", 18 // values.itemsize + 2)
        cells = [f"{value!s}{suffix}" for value in values.ravel()]
        lines = (", ".join(cells[i : i + across]) for i in range(0, len(cells), across))
        start = f"static _Alignas(16) const {TYPES[values.dtype.name]} {name}[] = {{\n    "
        self.arrays.append(start + ",\n    ".join(lines) + "\n};\n")
        return name

    def value(self, name: str, value: Any, indent: str = "") -> str:
        if isinstance(value, np.ndarray):
            return self.array(name, value)
        if hasattr(value, "_asdict"):
            fields = {key: one for key, one in value._asdict().items() if one is not None}
            return self.struct(name, fields, indent)
        if isinstance(value, tuple):
            is_layers = isinstance(value[0], Layer)
            items = [self.value(f"{name}{i}", one, "    ") for i, one in enumerate(value)]
            kind = "Layer" if is_layers else "char *const"
            self.arrays.append(
                f"static const {kind} {name}[] = {{\n    " + ",\n    ".join(items) + "\n};\n"
            )
            return name
        if isinstance(value, str):
            return _string(value)
        return repr(value if isinstance(value, float) else int(value))

    def struct(self, name: str, fields: dict[str, Any], indent: str) -> str:
        counted = {"names": "classes", "layer": "layers"}
        fields |= {counted[key]: len(fields[key]) for key in counted if key in fields}
        inner = indent + "    "
        lines = (
            f"{inner}.{key} = {self.value(f'{name}_{key}', one, inner)},\n"
            for key, one in fields.items()
        )
        return f"{{\n{''.join(lines)}{indent}}}"


def source(layout: Layout) -> str:
    writer = _Writer()
    model = writer.value("model", layout)
    top = '/* Written by `fasthar export`. */\n#include "fasthar_model.h"\n\n#include "model.h"\n'
    return "\n".join([top, *writer.arrays, f"const FastharModel fasthar_model = {model};\n"])


def memory_size(layout: Layout) -> int:
    """At least what `fasthar_memory_size` gives for the default settings. It follows `lay_out` in
    kernels/engine/engine.c, which an install without a compiler cannot call."""
    decoding, classes, burst = layout.decoding, len(layout.names), 48
    stride = layout.length + int(max(2, layout.max_gap) * layout.rate) + 4 + burst // 4
    half, length = 24 * layout.length, layout.length
    for i, layer in enumerate(layout.network.layer):
        size, is_dense = 4 if layer.codes is None else 1, i >= layout.network.convolutions
        reach = max((layer.length - 1) * layer.stride + layer.kernel, layer.padding + length)
        values = max(layer.inputs * (1 if is_dense else reach), layer.length * layer.outputs)
        half, length = max(half, size * values + 16), layer.length
    steps = int(5 * ((decoding.lag * layout.hop + layout.length) / layout.rate + 3))
    parts = [
        *(512, 4608),  # the engine itself, and the step counter
        *(8 * burst, 12 * burst, 16 * burst, 24 * burst),
        *(24 * stride, 4 * stride, 16 * (decoding.lag + 1), 24 * steps),
        4 * ((2 * decoding.lag + 2) * (2 * decoding.states or classes) + classes),
        max(2 * (half + -half % 64), 3264),
    ]
    return sum(size + -size % 64 for size in parts) + 64


def header(layout: Layout) -> str:
    return HEADER.format(classes=len(layout.names), memory=memory_size(layout))

"""Reading the parts of an ONNX file that fasthar needs.

The onnx package is not part of the core, and importing ONNX Runtime takes longer than classifying
an hour. The field numbers are those of onnx.proto. Whatever is malformed raises ValueError.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array

Fields = defaultdict[int, list[Any]]
# By TensorProto.DataType: the array's type, and the field that lists values which are not raw.
TENSORS = {1: ("<f4", 4), 2: ("u1", 5), 3: ("i1", 5), 6: ("<i4", 5), 7: ("<i8", 7)}


class Node(NamedTuple):
    operator: str  # with its domain in front, unless that is ONNX's own
    inputs: list[str]
    outputs: list[str]
    attributes: dict[str, Any]


class Graph(NamedTuple):
    nodes: list[Node]
    constants: dict[str, Array | None]  # None for a type or a storage that is not read here
    inputs: dict[str, tuple[int, ...]]  # each one's shape, after the batch
    outputs: list[str]


def _varint(data: memoryview, place: int) -> tuple[int, int]:
    value = 0
    for shift, byte in zip(range(0, 70, 7), data[place : place + 10], strict=False):
        value |= (byte & 127) << shift
        if byte < 128:
            return value - (value >> 63 << 64), place + shift // 7 + 1
    raise ValueError("a number is cut short")


def _fields(data: Any) -> Fields:
    """A protobuf message's values by field number: integers, and otherwise bytes."""
    fields: Fields = defaultdict(list)
    data, place = _bytes(data), 0
    while place < len(data):
        key, place = _varint(data, place)
        value: Any
        if key & 7 == 0:
            value, place = _varint(data, place)
        else:
            size, place = (
                _varint(data, place) if key & 7 == 2 else ({1: 8, 5: 4}.get(key & 7, -1), place)
            )
            if not 0 <= size <= len(data) - place:
                raise ValueError("a field is cut short")
            value, place = data[place : place + size], place + size
        fields[key >> 3].append(value)
    return fields


def _bytes(value: Any) -> memoryview:
    if isinstance(value, int):
        raise ValueError("a field has the wrong type")
    return memoryview(value)


def _integers(values: list[Any]) -> Iterator[int]:
    """Of a repeated field, whether it is packed or not."""
    for value in values:
        if isinstance(value, int):
            yield value
            continue
        place = 0
        while place < len(value):
            number, place = _varint(value, place)
            yield number


def _texts(values: list[Any]) -> list[str]:
    return [str(_bytes(value), "utf-8") for value in values]


def _text(values: list[Any]) -> str:
    return "".join(_texts(values[-1:]))


def _message(values: list[Any]) -> Fields:
    return _fields(values[0] if len(values) == 1 else b"".join(map(_bytes, values)))


def _tensor(fields: Fields) -> Array | None:
    shape, kind = list(_integers(fields[1])), [0, *_integers(fields[2])][-1]
    if kind not in TENSORS or any(_integers(fields[14])):
        return None
    dtype, listed = TENSORS[kind]
    if fields[9] or listed == 4:
        values = np.frombuffer(b"".join(map(_bytes, fields[9][-1:] or fields[4])), dtype)
    else:
        values = np.array(list(_integers(fields[listed])), object).clip(-(1 << 63), (1 << 63) - 1)
        values = values.astype(np.int64).astype(dtype)
    if min(shape, default=0) < 0 or math.prod(shape) != len(values):
        raise ValueError("a tensor's shape does not fit its values")
    return values.reshape(shape)


def _attribute(fields: Fields) -> Any:
    if fields[5]:
        return _tensor(_message(fields[5]))
    if fields[2]:
        return np.frombuffer(_bytes(fields[2][-1]), "<f4").item()
    if fields[4]:
        return bytes(_bytes(fields[4][-1]))
    return list(_integers(fields[3]))[-1] if fields[3] else list(_integers(fields[8]))


def _node(fields: Fields) -> Node:
    operator = ".".join(filter(None, [_text(fields[7]), _text(fields[4])]))
    attributes = {_text(one[1]): _attribute(one) for one in map(_fields, fields[5])}
    return Node(operator, _texts(fields[1]), _texts(fields[2]), attributes)


def _shape(fields: Fields) -> tuple[int, ...]:
    dimensions = _message(_message(_message(fields[2])[1])[2])[1]
    return tuple([-1, *_integers(_fields(one)[1])][-1] for one in dimensions[1:])


def read_metadata(content: bytes) -> dict[str, str]:
    model = _fields(content)
    if not model[7]:
        raise ValueError("there is no graph")
    return {_text(entry[1]): _text(entry[2]) for entry in map(_fields, model[14])}


def read_graph(content: bytes) -> Graph:
    graph = _message(_fields(content)[7])
    constants = {_text(one[8]): _tensor(one) for one in map(_fields, graph[5])}
    nodes = []
    for node in (_node(_fields(one)) for one in graph[1]):
        if node.operator == "Constant" and isinstance(node.attributes.get("value"), np.ndarray):
            constants |= dict.fromkeys(node.outputs, node.attributes["value"])
        elif node.operator == "Identity" and node.inputs and node.inputs[0] in constants:
            constants |= dict.fromkeys(node.outputs, constants[node.inputs[0]])
        else:
            nodes.append(node)
    inputs = {_text(one[1]): _shape(one) for one in map(_fields, graph[11])}
    return Graph(nodes, constants, inputs, [_text(_fields(one)[1]) for one in graph[12]])

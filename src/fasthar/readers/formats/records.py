"""Finding tables of samples in JSON of any shape: flat, nested, by column, or in packets."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import Any

import polars as pl

from ...errors import FastharError
from .. import limits
from ..vocabulary.names import OWNER, axis_of, is_time, joined, kind_of_file, parts
from .frames import ROWS, FrameTable
from .tables import Table
from .text.header import names_axes

TAGS = ("sensor", "type", "name", "sensorType", "sensor_type", "sensorName", "sensor_name")
SIDE = ("Metadata", "Annotation")  # Sensor Logger's records that are not samples
UNKNOWN = ("?",)  # in place of the axes of records that name none; --columns may name them
Record = dict[str, Any]


@lru_cache(maxsize=4096)
def _axes(names: tuple[str, ...]) -> tuple[str, ...]:
    """Those of a record's names that tell its kind, or none if it holds no sensor."""
    axes = tuple(sorted(name for name in names if axis_of(parts(name)[0])))
    return axes if names_axes(list(axes)) else ()


@lru_cache(maxsize=4096)
def _is_inherited(name: str) -> bool:
    return is_time(name) or bool(re.fullmatch(OWNER, joined(name)))


def _is_vector(name: str, cells: list[Any]) -> bool:
    is_column = is_time(name) or axis_of(parts(name)[0])
    return not is_column and (len(cells) == 3 or (name == "values" and 3 < len(cells) <= 6))


def _unkeyed(node: Any) -> Any:
    """A list, for an object whose keys are row numbers, as pandas writes, or stamps."""
    if not (isinstance(node, dict) and next(iter(node), "").replace(".", "", 1).isdecimal()):
        return node
    return [
        item | {"key time": key} if isinstance(item, dict) else item for key, item in node.items()
    ]


def _gather(node: Record, prefix: str, cells: Record, lists: dict[str, list[Any]]) -> None:
    for key, value in node.items():
        name = f"{prefix}.{key}" if prefix else key
        if type(value) not in (dict, list):
            cells[name] = value
            continue
        value = _unkeyed(value)
        if isinstance(value, dict):
            _gather(value, name, cells, lists)
        elif value and not isinstance(value[0], dict | list) and _is_vector(name, value):
            cells |= {f"{name}.{axis}": one for axis, one in zip("xyz", value, strict=False)}
        elif value:
            lists[name] = value


class _Rows:
    """The records of one kind. They become frames as they come, which take far less memory."""

    def __init__(self, names: list[str], preamble: list[str]) -> None:
        if len(names) > limits.COLUMNS:
            raise FastharError(f"has {len(names)} columns, over the limit of {limits.COLUMNS}")
        self.names, self.preamble = names, preamble
        self._waiting: list[Record] = []
        self._frames: list[pl.DataFrame] = []

    def add(self, record: Record) -> None:
        self._waiting.append(record)
        if len(self._waiting) >= ROWS // 4:
            self._pack()

    def _pack(self) -> None:
        columns = ([record.get(name) for record in self._waiting] for name in self.names)
        texts = ([None if x is None else ascii(x).strip("'") for x in cells] for cells in columns)
        series = [pl.Series(str(i), cells, pl.String) for i, cells in enumerate(texts)]
        self._frames.append(pl.DataFrame(series))
        self._waiting = []

    def frame(self) -> pl.DataFrame:
        self._pack()
        return pl.concat(self._frames)


class TableFinder:
    """Takes JSON values, and makes a table of each kind of sample in them.

    Attributes:
        side: The records in `SIDE`, by their sensor's name in lower case.
    """

    def __init__(self, name: str, stem: str) -> None:
        self._name, self._stem = name, stem
        self._kinds: dict[tuple[str, tuple[str, ...]], _Rows] = {}
        self._settings: list[str] = []
        self.side: defaultdict[str, list[dict[str, str]]] = defaultdict(list)

    def add(self, node: Any, sensor: str = "", outer: Record | None = None) -> None:
        """`outer` has the time and the device of the packet that `node` is in."""
        node = _unkeyed(node)
        if isinstance(node, list):
            if len(node) == 3 and not isinstance(node[0], dict | list):
                self._add_sample(dict(zip("xyz", node, strict=True)), sensor, outer)
            elif node and not isinstance(node[0], dict | list):
                self._rows(sensor, ("",) * len(node), range(len(node))).add(dict(enumerate(node)))
            else:
                for item in node:
                    self.add(item, sensor, outer)
        elif isinstance(node, dict):
            self._add_record(node, sensor, outer)

    def _add_record(self, node: Record, sensor: str, outer: Record | None) -> None:
        cells: Record = {}
        lists: dict[str, list[Any]] = {}
        _gather(node, "", cells, lists)
        for key in TAGS:
            if key in cells and (key == "sensor" or _names_sensor(str(cells[key]))):
                sensor = str(cells.pop(key))
                break
        if sensor in SIDE:
            self.side[sensor.lower()].append({k.lower(): str(v) for k, v in cells.items()})
            return
        if not self._add_sample(cells, sensor, outer):
            if len(self._settings) < 200:
                self._settings += [f"{key}: {value}" for key, value in list(cells.items())[:200]]
            if len(cells) >= 3 and not (sensor or lists):
                self._rows("", UNKNOWN, cells).add(cells)
        if lists:
            outer = (outer or {}) | {k: v for k, v in cells.items() if _is_inherited(k)}
            self._add_lists(lists, sensor, outer)

    def _add_lists(self, lists: dict[str, list[Any]], sensor: str, outer: Record) -> None:
        names = lists.pop("columns", None)
        by_length: defaultdict[int, dict[str, list[Any]]] = defaultdict(dict)
        stamps = {len(v): {k: v} for k, v in lists.items() if is_time(k) or k == "index"}
        for name, items in lists.items():
            if not isinstance(items[0], dict | list):
                by_length[len(items)][name] = items
                continue
            inner = name if _names_sensor(name) else sensor
            beside = stamps.get(len(items), {})
            for i, item in enumerate(items):
                if names and isinstance(item, list):
                    item = dict(zip(map(str, names), item, strict=False))
                own = {key: cells[i] for key, cells in beside.items() if key != name}
                self.add(item, inner, own or outer)
        for columns in by_length.values():
            if _axes(tuple(columns)):
                for row in zip(*columns.values(), strict=True):
                    self._add_sample(dict(zip(columns, row, strict=True)), sensor, outer)

    def _add_sample(self, cells: Record, sensor: str, outer: Record | None) -> bool:
        if axes := _axes(tuple(cells)):
            if outer:  # the packet's time comes last, as the least likely clock
                cells = cells | {key: value for key, value in outer.items() if key not in cells}
            self._rows(sensor, axes, cells).add(cells)
        return bool(axes)

    def _rows(self, sensor: str, axes: tuple[str, ...], names: Any) -> Any:
        if (sensor, axes) not in self._kinds:
            if len(self._kinds) >= limits.MEMBERS:
                raise FastharError(f"names over the limit of {limits.MEMBERS} sensors")
            self._kinds[sensor, axes] = _Rows(list(names), list(self._settings))
        return self._kinds[sensor, axes]

    def tables(self) -> list[Table]:
        tables: list[Table] = []
        for (sensor, axes), rows in self._kinds.items():
            if axes == UNKNOWN and len(self._kinds) > 1:
                continue
            name = f"{self._name} ({sensor.replace('/', ' ')})" if sensor else self._name
            table = FrameTable.of(name, rows.frame())
            table.header, table.preamble = rows.names if any(axes) else list(axes), rows.preamble
            is_one_word = kind_of_file(sensor) or not _names_sensor(sensor)
            table.stem = (sensor.lower() if is_one_word else _words(sensor)) or self._stem
            tables.append(table)
        return tables


def _words(name: str) -> str:
    return " ".join(parts(name)[0])


@lru_cache(maxsize=4096)
def _names_sensor(name: str) -> bool:
    return bool(kind_of_file(name[:200]) or kind_of_file(_words(name)))

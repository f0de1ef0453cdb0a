"""Tables in which a column says which sensor, person or device each row is from."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import FastharError
from ..notes import Notes
from ..vocabulary.names import OWNER, joined, kind_of_file
from .tables import Block, Table, Types

SENSOR = r"sensor(type|name|id)?|type|name"
MOST = 64  # different values, beyond which a column names no sensors


class _Rows(Table):
    """The rows of a table that have one value in one column."""

    def __init__(self, whole: Table, column: int, value: str) -> None:
        self._whole, self._column, self._value = whole, column, value
        super().__init__(f"{whole.name} ({value.replace('/', ' ')})", value.lower(), whole.header)
        self.facts = whole.facts

    def sample(self, column: int) -> Array | None:
        return None if self._whole.sample(column) is None else super().sample(column)

    def written(self, column: int) -> list[str]:
        return self._whole.written(column)

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        for block, share in self._whole.blocks({**types, self._column: str}, notes):
            mine = np.flatnonzero(_texts(block.pop(self._column)).eq_missing(self._value))
            if len(mine):
                yield {i: cells[mine] for i, cells in block.items()}, share


def _texts(cells: Any) -> Any:
    return cells.cast(str).str.strip_chars()


def _values(table: Table, column: int) -> list[str]:
    found: dict[str, None] = {}
    for block, _ in table.blocks({column: str}, Notes()):
        found |= dict.fromkeys(_texts(block[column]).drop_nulls().unique(maintain_order=True))
        if len(found) > MOST:
            break
    return [value for value in found if value not in ("", table.header[column])]


def by_sensor(table: Table, refuse: bool = True) -> list[Table]:
    """A table for each sensor that a column names, or else the table itself. With `refuse`,
    a table that mixes people or devices is an error."""
    tables = [table]
    for column, name in enumerate(table.header):
        plain = joined(name)
        cells = [cell for cell in table.written(column)[:10] if cell[:1].isalpha()]
        is_sensor = re.fullmatch(SENSOR, plain) or sum(map(bool, map(kind_of_file, cells))) > 2
        if not (is_sensor or (refuse and re.fullmatch(OWNER, plain))):
            continue
        values = _values(table, column)
        if is_sensor and any(map(kind_of_file, values[:MOST])):
            tables = [_Rows(table, column, value) for value in values if kind_of_file(value)]
        elif (
            refuse and len(values) > 1 and plain not in ("type", "name")
        ):  # those may name activities
            shown = ", ".join(value[:20] for value in values[:3])
            raise FastharError(
                f"its column {name!r} mixes several sources ({shown}): save each one's rows in a "
                "file of its own, or drop the column if they are one recording"
            )
    return tables

"""CSV and its relatives, a block of lines at a time."""

from collections.abc import Iterator
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np

from ....arrays import Array
from ...containers.text import Text
from ...notes import Notes
from ..tables import Block, Table, Types
from . import regular
from .cells import NUMBER, decimal_marks, split
from .dialect import sniff

if TYPE_CHECKING:
    from .irregular import Cells

LINES = 100  # from which the spelling of numbers is judged


class DelimitedTable(Table):
    def __init__(self, text: Text) -> None:
        dialect = sniff(text.start)
        super().__init__(text.name, text.stem, dialect.header)
        self.preamble = dialect.preamble
        self.separator, self._skip, self._text = dialect.separator, dialect.skip, text
        self._start = text.start.split("\n", self._skip)[-1].rstrip("\n") + "\n"
        self._likely_block: Block | None = None
        self._samples: dict[int, Array | None] = {}

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        rows = (split(line, self.separator) for line in self._start.split("\n", LINES)[:-1])
        return list(zip_longest(*rows, fillvalue=""))

    @cached_property
    def marks(self) -> list[str]:
        """Each column's decimal mark."""
        return decimal_marks([self.written(i) for i in range(len(self.header))])

    def written(self, column: int) -> list[str]:
        return list(filter(None, self._columns[column])) if column < len(self._columns) else []

    def _regular(self, lines: bytes | memoryview, types: Types) -> Block | None:
        marks = {self.marks[i] for i, kind in types.items() if kind is not str} or {"."}
        if len(marks) > 1:
            return None
        return regular.parse(lines, self.separator, marks.pop(), len(self.header), types)

    def _cells(self, lines: bytes | memoryview, notes: Notes) -> "Cells":
        from .irregular import Cells

        return Cells(self, bytes(lines), notes)

    @cached_property
    def _first_cells(self) -> "Cells":
        return self._cells(self._start.encode(), Notes())

    def first(self, types: Types) -> Block:
        return self._regular(self._start.encode(), types) or self._first_cells.block(types)

    def sample(self, column: int) -> Array | None:
        if column not in self._samples:
            is_number = all(map(NUMBER.fullmatch, self.written(column)[:3]))
            block = is_number and self._regular(self._start.encode(), {column: np.float64})
            self._samples[column] = block[column] if block else self._first_cells.sample(column)
        return self._samples[column]

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        previous = b""
        for lines, share in self._text.blocks(self._skip):
            if bytes(lines[-1:]) != b"\n":
                if self._is_cut_off(bytes(lines), previous):
                    notes.add(f"dropped the last line of {self.name}, which is cut off")
                    return
                lines = memoryview(bytes(lines) + b"\n")
            block = None if previous else self._opening(lines, types)
            previous = bytes(lines[-4096:])
            block = block or self._regular(lines, types)
            yield block or self._cells(lines, notes).block(types), share

    def _opening(self, lines: memoryview, types: Types) -> Block | None:
        """The first block is read once for each sensor that is judged, and parsed only once."""
        if not types.items() <= self.likely.items():
            return None
        if self._likely_block is None:
            self._likely_block = self._regular(lines, self.likely) or {}
        return self._likely_block and {i: self._likely_block[i] for i in types}

    def _is_cut_off(self, line: bytes, previous: bytes) -> bool:
        """A last line needs no newline, so it is judged by the line above it."""
        cells, above = (
            split(raw.decode(errors="replace"), self.separator)
            for raw in (line, previous.rstrip().rpartition(b"\n")[2])
        )
        if not cells or not above or len(cells) != len(above):
            return len(cells) < len(above)
        last, model = cells[-1].lower(), above[-1].lower()
        lost_exponent = "e" in model and "e" not in last and all("e" in c.lower() for c in above)
        return lost_exponent or line.count(b'"') % 2 == 1

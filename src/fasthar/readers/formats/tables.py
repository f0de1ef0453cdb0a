"""Tables of any origin, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from ...arrays import Array
from ..notes import Notes
from ..vocabulary.units import Counts

FIRST_ROWS = 4096  # from which a column's kind and a clock's unit are judged
MISSING = np.iinfo(np.int64).min
# By column: np.float32 or np.float64, for an array with NaN for an unreadable cell; np.int64, for
# one with MISSING; or str, for a polars series of text or dates.
Types = Mapping[int, type]
Block = dict[int, Any]


@dataclass
class Facts:
    """What is stated of a table outside its columns: above its header, or by its logger.

    Attributes:
        rate: Samples per second.
        start: The wall-clock time at which it starts.
        clock_zero: The wall-clock time at which its stamps read zero.
        zone: Of its dates.
        day_first: Whether 01/02/2024 is in February.
        units: Of "acc" and of "gyro".
        counts: The scale of each, should its values be raw.
        ticks: The lengths, in ns, that a tick of its clock may have.
        device: The wearable whose own format it is. Nothing about such a table is inferred.
    """

    rate: float | None = None
    start: datetime | None = None
    clock_zero: datetime | None = None
    zone: tzinfo | None = None
    day_first: bool | None = None
    units: dict[str, str] = field(default_factory=dict)
    counts: dict[str, Counts] = field(default_factory=dict)
    ticks: tuple[int, ...] = ()
    device: str | None = None


class Table(ABC):
    """Columns are known by position, because headers repeat and go missing.

    Attributes:
        name: Of the file or sheet.
        stem: That name in lower case, without folders or endings.
        header: The columns' names, which are all empty where the table has none.
        preamble: The lines above the header.
        likely: The columns that are likely to be asked for, a few at a time.
    """

    def __init__(self, name: str, stem: str, header: list[str]) -> None:
        self.name, self.stem, self.header = name, stem, header
        self.preamble: list[str] = []
        self.facts = Facts()
        self.likely: dict[int, type] = {}

    @abstractmethod
    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        """Some columns, a block of rows at a time, with the share of the table read."""

    def first(self, types: Types) -> Block:
        """The first rows of some columns; nothing if there are no rows."""
        block: Block = next(self.blocks(types, Notes()), ({}, 0))[0]
        return {column: cells[:FIRST_ROWS] for column, cells in block.items()}

    def sample(self, column: int) -> Array | None:
        """The first cells of a column as float64, or None if it holds text or dates."""
        return self.first({column: np.float64}).get(column, np.empty(0))

    def written(self, column: int) -> list[str]:
        """A few of a column's first cells as they are written, where they are text."""
        return []

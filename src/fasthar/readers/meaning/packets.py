"""Tables with several samples in each row, as in time, ax0, ay0, az0, ax1, ay1, az1..."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ..formats.tables import Block, Table, Types
from ..notes import Notes
from .columns import Feed
from .measures import first_rows


class _Unrolled(Table):
    """A row for each sample. `samples` has, for each column of the first, those of all."""

    def __init__(self, packed: Table, samples: dict[int, list[int]]) -> None:
        later = {column for columns in samples.values() for column in columns[1:]}
        header = ["" if i in later else name for i, name in enumerate(packed.header)]
        super().__init__(packed.name, packed.stem, header)
        self.facts, self._packed, self._samples = packed.facts, packed, samples
        self._size = len(next(iter(samples.values())))

    def sample(self, column: int) -> Array | None:
        return None if self._packed.sample(column) is None else super().sample(column)

    def written(self, column: int) -> list[str]:
        return self._packed.written(column)

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        wanted = {j: kind for i, kind in types.items() for j in self._samples.get(i, [i])}
        for block, share in self._packed.blocks(wanted, notes):
            rows = np.repeat(np.arange(len(next(iter(block.values())))), self._size)
            unrolled = {i: block[i][rows] for i in types if i not in self._samples}
            for i in types.keys() & self._samples.keys():
                unrolled[i] = np.column_stack([block[j] for j in self._samples[i]]).ravel()
            yield unrolled, share


def _run_on(feeds: list[Feed]) -> bool:
    """Whether the values run on from each feed to the next, and from the last to the next row.
    Several sensors would each be nearer to themselves a row later."""
    values = first_rows(feeds[0].table, [i for feed in feeds for i in feed.columns])[:2000]
    if len(values) < 3:
        return False
    within = np.abs(values[:, 3:] - values[:, :-3]).mean()
    across = np.abs(values[1:, :3] - values[:-1, -3:]).mean()
    return bool(across < 1.5 * within and within < 1.2 * np.abs(np.diff(values, axis=0)).mean())


def unrolled(table: Table, feeds: list[Feed], notes: Notes) -> Table:
    """The table with a row for each sample, which is the table itself unless it holds packets."""
    sets = defaultdict(list)
    for feed in feeds:
        sets[re.sub(r"\d+", "#", feed.label)].append(feed)
    packets = [like for like in sets.values() if len(like) > 2]
    if len({len(like) for like in packets}) != 1 or not _run_on(packets[0]):
        return table
    notes.add(f"took each row to hold {len(packets[0])} samples in turn (--columns overrides)")
    columns = ([feed.columns[axis] for feed in like] for like in packets for axis in range(3))
    return _Unrolled(table, {one[0]: one for one in columns})

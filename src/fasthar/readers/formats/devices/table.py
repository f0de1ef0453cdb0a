"""What the wearables' decoders share."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import datetime, tzinfo

import numpy as np

from ....arrays import Array
from ...containers.members import Member
from ...notes import Notes
from ..tables import Block, Facts, Table, Types

BATCH = 1 << 15  # samples in a block of the table; so many stay in the processor's cache
SECOND = 10**9
Columns = list[Array]


class DeviceTable(Table):
    """Stamps in ns of the device's clock, acceleration in g, and perhaps rotation in deg/s."""

    def __init__(
        self, member: Member, device: str, has_gyro: bool = False, zone: tzinfo | None = None
    ) -> None:
        names = ["acc {} (g)", "gyro {} (deg/s)"][: 1 + has_gyro]
        header = ["time (ns)", *(name.format(axis) for name in names for axis in "xyz")]
        super().__init__(member.name, member.stem, header)
        self.facts = Facts(clock_zero=datetime(1970, 1, 1, tzinfo=zone), device=device)
        self._member = member

    @abstractmethod
    def _decode(self, notes: Notes) -> Iterator[tuple[Columns, float]]:
        """Every column, with the share of the file read."""

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        for columns, share in self._decode(notes):
            yield {i: columns[i].astype(kind, copy=False) for i, kind in types.items()}, share


def count_damaged(notes: Notes, number: int) -> None:
    notes.count("skipped {n} damaged block(s)", number)


def paces(starts: Array, counts: Array, step: float, following: int | None) -> Array:
    """The step within each block of samples, in ns. A block runs evenly up to the next, unless
    that is too far from the usual `step` to be its successor."""
    steps = np.diff(starts, append=starts[-1] if following is None else following) / counts
    return np.where(np.abs(steps / step - 1) < 0.1, steps, step).astype(np.int64)


def stamped(starts: Array, steps: Array, counts: Array, axes: Columns) -> Columns:
    """From axes with a row for each block, the stamps and values of the samples that they hold."""
    places = np.arange(axes[0].shape[1])
    stamps = steps[:, None] * places
    stamps += starts[:, None]
    if counts.min() == len(places):
        return [column.ravel() for column in (stamps, *axes)]
    held = places < counts[:, None]
    return [column[held] for column in (stamps, *axes)]


def signed_12_bits(data: Array) -> Array:
    """Rows of bytes as rows of 12-bit numbers, most significant bit first."""
    triples = np.pad(data, ((0, 0), (0, -data.shape[1] % 3))).reshape(len(data), -1, 3)
    first, second, third = np.moveaxis(triples.astype(np.int16), 2, 0)
    pairs = np.stack([first << 8 | second, second << 12 | third << 4], axis=2)
    return pairs.reshape(len(data), -1) >> 4

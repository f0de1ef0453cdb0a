"""Axivity's .cwa, from AX3 and AX6, as the Open Movement project's cwa.h describes it."""

from collections.abc import Iterator

import numpy as np

from ....arrays import Array
from ....errors import FastharError
from ....recording import quantile
from ...containers.members import Member
from ...notes import Notes
from .table import BATCH, SECOND, Columns, DeviceTable, count_damaged, paces, stamped

SECTOR, HEADER, DATA = 512, 1024, slice(30, 510)
FIELDS = np.dtype(
    {
        "names": ["mark", "fraction", "clock", "scales", "rate", "layout", "offset", "count"],
        "formats": ["<u4", "<u2", "<u4", "<u2", "u1", "u1", "<i2", "<u2"],
        "offsets": [0, 4, 14, 18, 24, 25, 26, 28],
        "itemsize": SECTOR,
    }
)
MARK = int.from_bytes(b"AX\xfc\x01", "little")
PACKED = 0x30
# The samples in a full block. A layout's high digit is the number of axes.
CAPACITIES = {PACKED: 120, 0x32: 80, 0x62: 40, 0x92: 26}


def _fields(blocks: Array) -> Array:
    return blocks.view(FIELDS)[:, 0]


def _seconds(clock: Array) -> Array:
    """Since 1970, from the bits YYYYYYMM MMDDDDDh hhhhmmmm mmssssss."""
    clock = clock.astype(np.int64)
    months = (30 + (clock >> 26)) * 12 + (clock >> 22 & 15) - 1
    days = months.astype("M8[M]").astype("M8[D]").astype(np.int64) + (clock >> 17 & 31) - 1
    return ((days * 24 + (clock >> 12 & 31)) * 60 + (clock >> 6 & 63)) * 60 + (clock & 63)


def _starts(fields: Array) -> tuple[Array, float]:
    """The stamp of each block's first sample, and the true step, which is not the set one."""
    rate = 3200 / (1 << (15 - (int(fields["rate"][0]) & 15)))
    fraction = np.where(fields["fraction"] >> 15, fields["fraction"] & 0x7FFF, 0) / 32768
    # The clock was read at this sample. The device has moved the offset back by the fraction.
    sample = fields["offset"] + np.floor(fraction * rate)
    read = _seconds(fields["clock"]) * SECOND + (fraction * SECOND).astype(np.int64)
    between = np.diff(sample) + fields["count"][:-1]
    steps = np.diff(read)[between > 0] / between[between > 0]
    steps = steps[np.abs(steps * rate / SECOND - 1) < 0.1]
    step = quantile(steps) if len(steps) else SECOND / rate
    return read - (sample * step).astype(np.int64), step


def _unpacked(blocks: Array) -> Columns:
    """Acceleration from words of three 10-bit numbers under a 2-bit exponent."""
    words = np.ascontiguousarray(blocks[:, DATA]).view("<i4")
    # A float's exponent field makes 2 ** (exponent - 30): 22 for the shift, and 256 to the g.
    scale = ((words >> 7 & 3 << 23) + (127 - 30 << 23)).view(np.float32)
    axes = [(words << shift & -1 << 22).astype(np.float32) for shift in (22, 12, 2)]
    return [np.multiply(axis, scale, out=axis) for axis in axes]


def _scaled(blocks: Array, axes: int) -> Columns:
    """Acceleration, and the rotation that is stored before it, from 16-bit numbers."""
    numbers = blocks[:, DATA].view("<i2")
    numbers = numbers[:, : numbers.shape[1] // axes * axes]
    scales = _fields(blocks)["scales"][:, None].astype(np.float32)
    acc = 1 / 2 ** (8 + scales // 8192)
    gyro = 8000 / 32768 / 2 ** (scales // 1024 % 8)
    order = [(0, acc)] if axes == 3 else [(3, acc), (0, gyro)]
    return [numbers[:, first + i :: axes] * scale for first, scale in order for i in range(3)]


class AxivityTable(DeviceTable):
    def __init__(self, member: Member) -> None:
        self._member, self._layout = member, 0
        if not next(self._sound(Notes()), None):
            raise FastharError("is an Axivity file without one sound block of samples")
        device = "Axivity AX6" if member.head[4] == 0x64 else "Axivity AX3"
        super().__init__(member, device, has_gyro=self._layout >= 0x60)

    def _sound(self, notes: Notes) -> Iterator[tuple[Array, float]]:
        """The blocks that pass their checksum and are laid out like the first, a row for each."""
        rest, skip = b"", HEADER // SECTOR
        for piece, share in self._member.blocks():
            data = np.frombuffer(rest + piece if rest else piece, np.uint8)
            whole = len(data) // SECTOR
            rest = data[whole * SECTOR :].tobytes()
            blocks, skip = data[: whole * SECTOR].reshape(-1, SECTOR)[skip:], 0
            fields = _fields(blocks)
            sound = (fields["mark"] == MARK) & (blocks.view("<u2").sum(1, np.uint16) == 0)
            if not self._layout:
                layouts = (int(one) for one in fields["layout"][sound] if one in CAPACITIES)
                self._layout = next(layouts, 0)
            sound &= (fields["layout"] == self._layout) & (fields["clock"] != 0)
            sound &= fields["count"] <= CAPACITIES.get(self._layout, -1)
            is_erased = (blocks[~sound] == blocks[~sound, :1]).all(axis=1)
            count_damaged(notes, int(np.count_nonzero(~is_erased)))
            if (sound := sound & (fields["count"] > 0)).any():
                yield blocks[sound], share
        count_damaged(notes, bool(rest))

    def _decode(self, notes: Notes) -> Iterator[tuple[Columns, float]]:
        """A piece waits for the next one, whose start is where its own last block ends."""
        waiting = None
        for blocks, share in self._sound(notes):
            starts, step = _starts(_fields(blocks))
            if waiting:
                yield from self._batches(*waiting, int(starts[0]))
            waiting = blocks, starts, step, share
        if waiting:
            yield from self._batches(*waiting, None)

    def _batches(
        self, blocks: Array, starts: Array, step: float, share: float, following: int | None
    ) -> Iterator[tuple[Columns, float]]:
        counts, layout = _fields(blocks)["count"].astype(np.int64), self._layout
        steps, size = paces(starts, counts, step, following), BATCH // CAPACITIES[layout]
        for rows in (slice(first, first + size) for first in range(0, len(blocks), size)):
            some = blocks[rows]
            values = _unpacked(some) if layout == PACKED else _scaled(some, layout >> 4)
            yield stamped(starts[rows], steps[rows], counts[rows], values), share

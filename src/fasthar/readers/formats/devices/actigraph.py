"""ActiGraph's .gt3x, from its published GT3X-File-Format and NHANES-GT3X-File-Format.

It is a zip of info.txt and either log.bin, which has a record for each second, or, from early
firmware, activity.bin, which has nothing but samples.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import FastharError
from ... import limits
from ...containers.members import Member
from ...notes import Notes
from .table import BATCH, SECOND, Columns, DeviceTable, count_damaged, signed_12_bits

HEADER = struct.Struct("<BBIH")  # the separator, the type, Unix seconds and the payload's size
SEPARATOR = b"\x1e"
DAMAGED, ACTIVITY, PARAMETERS, ACTIVITY2 = -1, 0, 21, 26
SCALE_KEY = struct.pack("<HH", 0, 55)
TICKS_AT_1970 = 621_355_968 * 10**9  # .NET's, of 100 ns


class Record(NamedTuple):
    kind: int
    second: int
    payload: bytes


def _records(log: Member) -> Iterator[tuple[Record, float]]:
    """Those that pass their checksum, and a DAMAGED one for each stretch between them."""
    data, is_lost = b"", False
    pieces = log.blocks(6 * BATCH)
    is_last = False
    while not is_last:
        piece, share = next(pieces, (b"", 1.0))
        data, at, is_last = data + piece, 0, not piece
        sums = np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).data
        while (start := data.find(SEPARATOR, at)) >= 0:
            is_lost |= any(data[at:start])  # zeros may pad the records
            at = start
            _, kind, second, size = HEADER.unpack(data[at : at + 8].ljust(8, b"\xff"))
            end = at + HEADER.size + size + 1
            if end > len(data) and not is_last:
                break
            # One sum in 256 fits by chance, so a search also wants a separator to follow.
            fits = end <= len(data) and sums[end] ^ sums[at] == 0xFF
            if not fits or (is_lost and data[end : end + 1] not in (SEPARATOR, b"\0", b"")):
                at, is_lost = at + 1, True
                continue
            if is_lost:
                yield Record(DAMAGED, second, b""), share
            yield Record(kind, second, data[at + HEADER.size : end - 1]), share
            at, is_lost = end, False
        else:
            at, is_lost = len(data), is_lost or any(data[at:])
        data = data[at:]
    if is_lost:
        yield Record(DAMAGED, 0, b""), 1.0


def _scale(parameters: bytes) -> float | None:
    """The counts in 1 g, which are stored as a 24-bit fraction and an exponent."""
    for key, fraction, exponent in struct.iter_unpack("<4s3sb", parameters[: len(parameters) & ~7]):
        if key == SCALE_KEY:
            scale = int.from_bytes(fraction, "little", signed=True) * 2.0 ** (exponent - 23)
            return scale if 1 <= scale <= 1 << 16 else None
    return None


def _xyz(packed: Array, samples: int) -> Array:
    """Rows of 12-bit numbers in the order y, x, z, as (rows, samples, 3)."""
    numbers = signed_12_bits(packed)[:, : 3 * samples]
    return numbers.reshape(len(packed), samples, 3)[..., [1, 0, 2]]


class ActigraphTable(DeviceTable):
    """The stamps are the device's local time."""

    def __init__(self, info: Member, samples: Member) -> None:
        super().__init__(samples, "ActiGraph")
        lines = info.head.decode("utf-8-sig", "replace").splitlines()
        about = {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}
        has_six_g = about.get("Serial Number", "").startswith(("NEO", "CLE", "MRA"))
        try:
            self._rate = int(about["Sample Rate"])
            scale = about.get("Acceleration Scale", "341" if has_six_g else "256")
            self._scale = float(scale.replace(",", "."))
            self._start, self._end = (
                (int(ticks) - TICKS_AT_1970) // 10**7
                for ticks in (about["Start Date"], about.get("Last Sample Time", 0))
            )
        except (KeyError, ValueError):
            self._rate = 0
        if not (0 < self._rate <= 4096 and 1 <= self._scale <= 1 << 16 and 0 <= self._start < 4e9):
            raise FastharError(
                "is an ActiGraph file whose info.txt lacks a sound Sample Rate, Start Date or "
                "Acceleration Scale: download it from the device again"
            )

    def _decode(self, notes: Notes) -> Iterator[tuple[Columns, float]]:
        return self._logged(notes) if self.stem == "log" else self._continuous()

    def _in_g(self, stamps: Array, counts: Array) -> Columns:
        return [stamps, *(counts[..., axis].ravel() / np.float32(self._scale) for axis in range(3))]

    def _continuous(self) -> Iterator[tuple[Columns, float]]:
        data, done, left = b"", 0, self._member.size
        for piece, share in self._member.blocks(6 * BATCH):
            data, left = data + piece, left - len(piece)
            count = len(data) // 9 * 2 if left else len(data) * 2 // 9  # two take nine bytes
            if count:
                stamps = self._start * SECOND + np.arange(done, done + count) * SECOND // self._rate
                yield self._in_g(stamps, _xyz(np.frombuffer(data, np.uint8)[None], count)), share
            data, done = data[count * 9 // 2 :], done + count

    def _seconds(self, notes: Notes) -> Iterator[tuple[Record, int, float]]:
        """For each second, the last record of samples up to it, and the share of the log read.

        A device at rest may sleep, and then writes no samples. A hole is known to be something
        else if it holds damage, or the one-byte record that marks a USB connection.
        """
        sizes = {ACTIVITY: (9 * self._rate + 1) // 2, ACTIVITY2: 6 * self._rate}
        last: Record | None = None
        slept = 0

        def sleep(until: int, share: float) -> Iterator[tuple[Record, int, float]]:
            nonlocal slept
            if last and until > last.second + 1:
                seconds = range(last.second + 1, until)
                if (slept := slept + len(seconds)) > limits.SLEEP_DAYS * 86_400:
                    raise FastharError(f"sleeps for over the limit of {limits.SLEEP_DAYS} days")
                notes.count("filled {n} s of idle sleep with the last sample", len(seconds))
                yield from ((last, second, share) for second in seconds)

        for record, share in _records(self._member):
            if record.kind == PARAMETERS:
                self._scale = _scale(record.payload) or self._scale
            elif len(record.payload) == sizes.get(record.kind):
                yield from sleep(record.second, share)
                yield record, record.second, share
                last = record
            elif record.kind in (DAMAGED, *sizes):
                count_damaged(notes, len(record.payload) != 1)
                last = None
        yield from sleep(min(self._end, 1 << 32), 1.0)

    def _logged(self, notes: Notes) -> Iterator[tuple[Columns, float]]:
        records: list[Record] = []
        seconds: list[int] = []
        for record, second, share in self._seconds(notes):
            if records and (len(records) * self._rate > BATCH or record.kind != records[0].kind):
                yield self._columns(records, seconds), share
                records, seconds = [], []
            records.append(record)
            seconds.append(second)
        if not records:
            raise FastharError(
                "is an ActiGraph file with no raw samples of a kind that fasthar reads: "
                "if ActiLife shows some, export them there as raw CSV"
            )
        yield self._columns(records, seconds), 1.0

    def _columns(self, records: list[Record], seconds: list[int]) -> Columns:
        payloads = np.frombuffer(bytearray().join(record.payload for record in records), np.uint8)
        payloads = payloads.reshape(len(records), -1)
        if records[0].kind == ACTIVITY:
            counts = _xyz(payloads, self._rate)
        else:
            counts = payloads.view("<i2").reshape(len(records), -1, 3)
        asleep = np.not_equal([record.second for record in records], seconds)
        counts[asleep] = counts[asleep, -1:]
        within = np.arange(self._rate) * SECOND // self._rate
        return self._in_g((np.array(seconds)[:, None] * SECOND + within).ravel(), counts)

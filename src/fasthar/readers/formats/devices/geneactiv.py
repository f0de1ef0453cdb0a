"""GENEActiv's .bin: a text header, and then pages of 300 samples in hexadecimal."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ....errors import FastharError
from ... import limits
from ...containers.members import Member
from ...notes import Notes
from ...vocabulary.moments import zone_of
from .table import (
    BATCH,
    SECOND,
    Columns,
    DeviceTable,
    count_damaged,
    paces,
    signed_12_bits,
    stamped,
)

TITLE = b"Recorded Data"
SAMPLES, SAMPLE_BYTES = 300, 6  # x, y and z, and 12 bits for the light and the button
PAGE = re.compile(
    rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?):(\d{1,3})\s"
    rb".{0,400}?Measurement Frequency:(\d{1,4}(?:[.,]\d{1,9})?)[ A-Za-z]*\r?\n",
    re.DOTALL,
)


class Page(NamedTuple):
    start: int  # ns
    rate: float
    data: bytes


def _page(text: bytes, is_last: bool) -> Page | None:
    """Only the last page may be short: in any other, a lost digit has shifted the rest."""
    found = PAGE.search(text, 0, 1000)
    if not found:
        return None
    digits = text[found.end() :].strip()
    if is_last:
        digits = digits[: min(len(digits) // 12, SAMPLES) * 12]
    try:
        year, month, day, hour, minute, second, milli = map(int, found.groups()[:7])
        moment = datetime(year, month, day, hour, minute, second, 1000 * milli)
        data = bytes.fromhex(digits.decode())
    except ValueError:
        return None
    rate = float(found[8].replace(b",", b"."))
    is_whole = len(data) == SAMPLES * SAMPLE_BYTES or (is_last and len(data) >= SAMPLE_BYTES)
    if not (is_whole and rate >= 1 and 1970 <= year < 2100):
        return None
    return Page((moment - datetime(1970, 1, 1)) // timedelta(microseconds=1) * 1000, rate, data)


class GeneactivTable(DeviceTable):
    def __init__(self, member: Member) -> None:
        lines = member.head.partition(TITLE)[0].decode("latin-1").splitlines()
        settings = dict(line.partition(":")[::2] for line in lines)
        super().__init__(member, "GENEActiv", zone=zone_of(settings.get("Time Zone", "")))
        try:
            self._calibration = [
                (int(settings[f"{axis} offset"]), int(settings[f"{axis} gain"])) for axis in "xyz"
            ]
        except (KeyError, ValueError):
            self._calibration = [(0, 0)]
        if not all(abs(offset) < gain < 1e6 for offset, gain in self._calibration):
            raise FastharError(
                "is a GENEActiv file whose calibration is damaged: extract it from the device again"
            )

    def _texts(self) -> Iterator[tuple[list[bytes], float, bool]]:
        """The text of whole pages, with the share read, and whether they end the file."""
        rest, skip = b"", 1  # the header
        for piece, share in self._member.blocks(2 * SAMPLE_BYTES * BATCH):
            *texts, rest = (rest + piece).split(TITLE)
            rest = rest[-limits.LINE_BYTES :]
            if texts:
                yield texts[skip:], share, False
                skip = 0
        yield [rest][skip:], 1.0, True

    def _decode(self, notes: Notes) -> Iterator[tuple[Columns, float]]:
        waiting: list[Page] = []  # for the start of the page after them
        for texts, share, is_last in self._texts():
            pages = [page for text in texts if (page := _page(text, is_last))]
            count_damaged(notes, len(texts) - len(pages))
            if waiting and pages:
                yield self._columns(waiting, pages[0].start), share
            waiting = pages or waiting
        if waiting:
            if len(waiting[-1].data) < SAMPLES * SAMPLE_BYTES:
                notes.add("the last page is cut off: kept the samples that it has")
            yield self._columns(waiting, None), 1.0

    def _columns(self, pages: list[Page], following: int | None) -> Columns:
        counts = np.array([len(page.data) // SAMPLE_BYTES for page in pages])
        data = b"".join(page.data.ljust(SAMPLES * SAMPLE_BYTES, b"\0") for page in pages)
        numbers = signed_12_bits(np.frombuffer(data, np.uint8).reshape(len(pages), -1))
        axes = [
            (numbers[:, axis::4].astype(np.float32) * 100 - offset) / gain
            for axis, (offset, gain) in enumerate(self._calibration)
        ]
        starts = np.array([page.start for page in pages])
        steps = paces(starts, counts, SECOND / pages[0].rate, following)
        return stamped(starts, steps, counts, axes)

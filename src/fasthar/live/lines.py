"""Lines of numbers, or of `name: value`. The readers settle the layout from the first ones."""

import io
import re
from collections import Counter
from contextlib import ExitStack

import numpy as np
import polars as pl

from ..errors import FastharError
from ..readers import Options, naming_faults
from ..readers.detect import detect
from ..readers.formats.frames import as_column
from ..readers.formats.tables import MISSING
from ..readers.formats.text.labelled import RowBuilder
from ..readers.meaning.choice import Channel, choose
from ..readers.meaning.rotation import FASTEST_TURN
from ..readers.notes import Notes
from . import limits
from .gravity import GravityAdder
from .phone import Phone

JUDGED = 200  # samples from which the layout is settled
HOPELESS = 2000  # lines, within which those must come
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
SKIPPED = "skipped lines that are not samples"


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in ";\t," if mark in line), None)
    line = line.replace(" -> ", separator or " ")  # the time that a serial monitor adds
    cells = line.strip().removesuffix(separator or "").split(separator)
    return [cell.strip().strip('"').replace(",", ".") for cell in cells]


def _is_sample(cells: list[str]) -> bool:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= 3


class Lines:
    """Takes bytes cut anywhere, among which may be a header, boot messages and noise."""

    def __init__(self, phone: Phone, options: Options) -> None:
        self._phone, self._options, self._adder = phone, options, GravityAdder(phone)
        self._rest = b""
        self._rows: list[list[str]] = []
        self._channels: dict[str, Channel] = {}
        self._width = 0
        self._origin: int | None = None
        self._joined_midway = False
        self._early: list[str] = []  # the lines that came before the layout was settled
        self._next_try = JUDGED  # so many of them
        self._labelled: RowBuilder | None = None

    def rejoin(self) -> None:
        """The next bytes may be the end of a line, which would read as other numbers."""
        self._rest, self._joined_midway = b"", True

    def feed(self, data: bytes) -> None:
        *lines, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest = rest[: limits.LINE_BYTES + 1]
        texts = []
        for line in lines:
            is_partial, self._joined_midway = self._joined_midway, False
            text = line[: limits.LINE_BYTES].decode("utf-8-sig", "replace")
            if len(line) > limits.LINE_BYTES:
                self._phone.note(SKIPPED, 1)
            elif text.strip() and not (is_partial and re.search(r"\d\W+\d|[:=]", text)):
                texts.append(text)
        if self._channels:
            self._take(texts)
        else:
            self._early += texts
            if not self._settle(final=len(self._early) >= HOPELESS):
                return
        self._push()

    def finish(self) -> None:
        self.feed(b"\n")
        if not self._channels:
            self._settle(final=True)
        if self._labelled:
            self._rows += self._labelled.rest()
        self._push()
        self._adder.push({}, final=True)

    def _take(self, texts: list[str]) -> None:
        self._rows += self._labelled.rows(texts) if self._labelled else map(_cells, texts)

    def _settle(self, final: bool) -> bool:
        """Unless `final`, it waits for enough samples."""
        if not final and len(self._early) < self._next_try:
            return False
        self._labelled = RowBuilder.of(self._early)
        self._rows = [self._labelled.header] if self._labelled else []
        self._take(self._early)
        if not final and (lacking := JUDGED - sum(map(_is_sample, self._rows))) > 0:
            self._next_try = len(self._early) + lacking
            return False
        widths = Counter(len(row) for row in self._rows if _is_sample(row))
        if not widths:
            raise FastharError("no line holds three numbers: send one sample on each line")
        self._width = widths.most_common(1)[0][0]
        rows = [row for row in self._rows if len(row) == self._width]
        first = next(i for i, row in enumerate(rows) if _is_sample(row))
        table = [*rows[:first][-1:], *filter(_is_sample, rows)]
        self._rows = self._rows[self._rows.index(rows[first]) :]
        with naming_faults(self._phone.name), ExitStack() as cleanup:
            text = "".join(",".join(row) + "\n" for row in table)
            export = detect(io.BytesIO(text.encode()), self._options, cleanup)
            channels = choose(export, self._options).channels
        for note in export.notes.texts():
            self._phone.note(note)
        channels.pop("mag", None)
        if "gravity" in channels:
            channels["linear"] = channels.pop("acc")
        self._channels, self._early = channels, []
        return True

    def _push(self) -> None:
        rows = [row for row in self._rows if len(row) == self._width and _is_sample(row)]
        if len(rows) < len(self._rows):
            self._phone.note(SKIPPED, len(self._rows) - len(rows))
        self._rows = []
        if not rows:
            return
        samples = {}
        stamps_of = {}
        for kind, (feed, clock, factor, zero, guessed, _) in self._channels.items():
            if clock not in stamps_of:
                block = {
                    i: as_column(pl.Series([row[i] for row in rows]), cells)
                    for i, cells in clock.types.items()
                }
                stamps_of[clock] = clock.stamps(block, len(rows), Notes())
            stamps = stamps_of[clock]
            values = np.array([[_number(row[i]) for i in feed.columns] for row in rows])
            values = (values - zero) * factor
            sound = (stamps != MISSING) & (np.abs(values) < 1e30).all(axis=1)
            if kind == "acc" and not sound.all():
                self._phone.note(SKIPPED, int((~sound).sum()))
            stamps, values = stamps[sound], values[sound]
            if guessed and (np.abs(values) > 2 * FASTEST_TURN).any():
                self._phone.note("the gyroscope outgrows the unit taken for it: see --gyro-unit")
            if len(stamps):
                self._origin = stamps.item(0) if self._origin is None else self._origin
                samples[kind] = (stamps - self._origin) / 1e9, values.astype(np.float32)
        self._adder.push(samples)


def _number(cell: str) -> float:
    return float(cell) if NUMBER.fullmatch(cell) else np.nan

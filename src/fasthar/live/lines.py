"""Lines of text, one sample each. The readers settle the columns and units from the first ones."""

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
from ..readers.meaning.choice import Channel, choose
from ..readers.meaning.inference import FASTEST_TURN
from . import limits
from .gravity import GravityAdder
from .phone import Phone

JUDGED = 200  # samples from which the layout is settled
HOPELESS = 1000  # lines, within which those must come
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
SKIPPED = "skipped lines that are not samples"


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in ";\t," if mark in line), None)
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
        self._width = self._count = 0
        self._origin: int | None = None
        self._joined_midway = False

    def rejoin(self) -> None:
        """The next bytes may be the end of a line, which would read as other numbers."""
        self._rest, self._joined_midway = b"", True

    def feed(self, data: bytes) -> None:
        *lines, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest = rest[: limits.LINE_BYTES + 1]
        for line in lines:
            is_partial, self._joined_midway = self._joined_midway, False
            cells = _cells(line[: limits.LINE_BYTES].decode("utf-8-sig", "replace"))
            if len(line) > limits.LINE_BYTES:
                self._phone.note(SKIPPED, 1)
            elif cells and not (is_partial and _is_sample(cells)):
                self._rows.append(cells)
        if not self._channels:
            if len(self._rows) < HOPELESS and sum(map(_is_sample, self._rows)) < JUDGED:
                return
            self._settle()
        self._push()

    def finish(self) -> None:
        self.feed(b"\n")
        if not self._channels:
            self._settle()
            self._push()
        self._adder.push({}, final=True)

    def _settle(self) -> None:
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
        self._channels = channels

    def _push(self) -> None:
        rows = [row for row in self._rows if len(row) == self._width and _is_sample(row)]
        if len(rows) < len(self._rows):
            self._phone.note(SKIPPED, len(self._rows) - len(rows))
        self._rows = []
        if not rows:
            return
        samples = {}
        for kind, (feed, timing, factor, guessed, _) in self._channels.items():
            if timing.column is None:
                cells = np.arange(self._count, self._count + len(rows))
            else:
                cells = as_column(pl.Series([row[timing.column] for row in rows]), timing.kind)
            stamps = timing.nanoseconds(cells)
            values = np.array([[_number(row[i]) * factor for i in feed.columns] for row in rows])
            sound = (stamps != MISSING) & (np.abs(values) < 1e30).all(axis=1)
            if kind == "acc" and not sound.all():
                self._phone.note(SKIPPED, int((~sound).sum()))
            stamps, values = stamps[sound], values[sound]
            if guessed and (np.abs(values) > 2 * FASTEST_TURN).any():
                self._phone.note("the gyroscope outgrows the unit taken for it: see --gyro-unit")
            if len(stamps):
                self._origin = stamps.item(0) if self._origin is None else self._origin
                samples[kind] = (stamps - self._origin) / 1e9, values.astype(np.float32)
        self._count += len(rows)
        self._adder.push(samples)


def _number(cell: str) -> float:
    return float(cell) if NUMBER.fullmatch(cell) else np.nan

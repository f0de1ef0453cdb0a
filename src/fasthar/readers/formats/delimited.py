"""CSV and its relatives, parsed by polars a block at a time."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import polars as pl

from ...errors import FastharError
from ..containers import text
from ..containers.members import HEAD, Member
from ..notes import Notes
from .dialect import LINES, decimal_marks, sniff, split
from .tables import Block, Table, Types, as_numbers, typed

# What people and programs write for "no value".
BLANKS = ["", "-", "na", "n/a", "#n/a", "null", "none", "nil", "?"]
MAX_UNREADABLE = 0.05  # of a column's cells; beyond this it is not damage, but another format


class DelimitedTable(Table):
    def __init__(self, member: Member) -> None:
        self.name, self.stem, self._member = member.name, member.stem, member
        head = member.head()
        start = text.decode(head)
        if len(head) == HEAD:
            start = start.rpartition("\n")[0]
        if not start.strip() and len(head) == HEAD:
            next(text.line_blocks(member), None)  # refuses an overlong line by name
        dialect = sniff(start)
        self.header, self._separator, self._skip = dialect.header, dialect.separator, dialect.skip
        self._samples: dict[int, pl.Series] = {}
        self._lines = start.split("\n")[self._skip :]

    @cached_property
    def _marks(self) -> list[str]:
        rows = [split(line, self._separator) for line in self._lines[:LINES]]
        return decimal_marks([[r[i] for r in rows if i < len(r)] for i in range(len(self.header))])

    @cached_property
    def _head(self) -> pl.DataFrame:
        return self._cells("\n".join(self._lines), Notes())

    def raw_sample(self, column: int) -> pl.Series:
        return self._head.to_series(column).str.strip_chars()

    def sample(self, column: int) -> pl.Series:
        if column not in self._samples:
            numbers = typed(self._tidy(self._head.to_series(column), column))
            self._samples[column] = (
                self.raw_sample(column) if numbers.dtype == pl.String else numbers
            )
        return self._samples[column]

    def blocks(self, types: Types, notes: Notes) -> Iterator[tuple[Block, float]]:
        skip, previous = self._skip, b""
        for lines, share in text.line_blocks(self._member):
            while skip and lines:
                lines, skip = lines.partition(b"\n")[2], skip - 1
            if not lines:
                continue
            if not lines.endswith(b"\n") and self._is_cut_off(lines, previous):
                notes.add(f"dropped the last line of {self.name}, which is cut off")
                return
            previous = lines[-4096:]
            yield self._quickly(lines, types) or self._carefully(lines, types, notes), share

    def _is_cut_off(self, line: bytes, previous: bytes) -> bool:
        """A last line needs no newline, so it is judged by the line above it."""
        cells, above = (
            split(raw.decode(errors="replace"), self._separator)
            for raw in (line, previous.rstrip().rpartition(b"\n")[2])
        )
        if not cells or not above or len(cells) != len(above):
            return len(cells) < len(above)
        last, model = cells[-1].lower(), above[-1].lower()
        lost_exponent = "e" in model and "e" not in last and all("e" in c.lower() for c in above)
        return lost_exponent or line.count(b'"') % 2 == 1

    def _quickly(self, lines: bytes, types: Types) -> Block | None:
        """The columns of a regular block, straight from polars, or None if it is not one."""
        marks = {self._marks[i] for i, kind in types.items() if kind is not pl.String}
        if self._separator == " " or len(marks) > 1 or marks == {self._separator}:
            return None
        wanted = sorted(types)
        if marks == {","} and b"." in lines:
            return None
        try:
            frame = pl.read_csv(
                lines,
                has_header=False,
                separator=self._separator,
                schema={str(i): types.get(i, pl.String) for i in range(len(self.header))},
                columns=wanted if len(wanted) < len(self.header) else None,
                decimal_comma=marks == {","},
            )
        except pl.exceptions.PolarsError:
            return None
        # A row with a cell too many or too few would put numbers under the wrong names.
        separators = np.count_nonzero(np.frombuffer(lines, np.uint8) == ord(self._separator))
        if separators != len(frame) * (len(self.header) - 1):
            return None
        return {i: frame[str(i)] for i in wanted}

    def _cells(self, lines: str, notes: Notes) -> pl.DataFrame:
        """Every cell as text, without the rows that do not line up with the header."""
        width, separator = len(self.header), self._separator
        rows = pl.Series([lines.replace("\0", "")]).str.split("\n").explode(empty_as_null=False)
        if separator == " ":
            rows = rows.str.strip_chars().str.replace_all(r"\s+", " ")
        rows = rows.filter(rows.str.contains(r"\w") & ~rows.str.contains(r"^\s*#"))
        quoted = rows.str.replace_all('"[^"]*"', "q")
        cells = quoted.str.count_matches(separator, literal=True) + 1
        filled = quoted.str.strip_chars_end(f"{separator} ").str.count_matches(
            separator, literal=True
        )
        short = cells < width
        bad = (filled >= width) | quoted.str.contains('"', literal=True)
        if short.sum() <= max(1, len(rows) // 20):  # otherwise the writer leaves off empty cells
            bad |= short
        notes.count(
            f"dropped {{n}} row(s) of {self.name} that do not fit its header", int(bad.sum())
        )
        # A first row of the full width keeps polars from judging the width by a short one.
        content = "\n".join([separator.join("x" * width), *rows.filter(~bad)]).encode()
        schema = {str(i): pl.String for i in range(width)}
        return pl.read_csv(
            content.replace(f'{separator} "'.encode(), f'{separator}"'.encode()),
            has_header=False,
            separator=separator,
            schema=schema,
            truncate_ragged_lines=True,
            ignore_errors=True,
        )[1:]

    def _tidy(self, cells: pl.Series, column: int) -> pl.Series:
        """Numbers in the one spelling that polars reads, and null for a blank."""
        mark = self._marks[column]
        grouping = f"[{'.' if mark == ',' else ','}'’ \xa0\u202f]"
        cells = cells.str.strip_chars(" \t\xa0\u202f'\"=;\u200b\ufeff").str.replace_all("−", "-")
        grouped = cells.str.contains(rf"^[-+]?[1-9]\d{{0,2}}({grouping}\d{{3}})+([{mark}]\d*)?$")
        if grouped.any():
            cells = cells.str.replace_all(grouping, "").zip_with(grouped.fill_null(False), cells)
        cells = cells.str.replace(",", ".", literal=True)
        return cells.set(cells.str.to_lowercase().is_in(BLANKS).fill_null(False), None)

    def _carefully(self, lines: bytes, types: Types, notes: Notes) -> Block:
        frame = self._cells(lines.decode(errors="replace"), notes)
        block = {}
        for i, kind in types.items():
            block[i] = cells = frame.to_series(i)
            if kind is pl.String:
                continue
            tidy = self._tidy(cells, i)
            block[i] = as_numbers(tidy, kind)
            unreadable = cells.filter(block[i].is_null() & tidy.is_not_null())
            if len(unreadable) > max(5, MAX_UNREADABLE * len(cells)):
                raise FastharError(
                    f"column {self.header[i] or i + 1!r} holds {len(unreadable)} cells that are "
                    f"not numbers, such as {unreadable[0][:40]!r}"
                )
        return block

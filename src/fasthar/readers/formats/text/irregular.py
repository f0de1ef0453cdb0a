"""Parsing lines with damaged rows, blanks, and numbers as people and spreadsheets spell them."""

from typing import TYPE_CHECKING

import polars as pl

from ....arrays import Array
from ....errors import FastharError
from ...notes import Notes
from ..frames import as_column, as_numbers, if_numbers
from ..tables import Block, Types

if TYPE_CHECKING:
    from .delimited import DelimitedTable

# What people and programs write for "no value".
BLANKS = ["", "-", "na", "n/a", "#n/a", "null", "none", "nil", "?"]
MAX_UNREADABLE = 0.05  # of a column's cells; beyond this it is not damage, but another format


class Cells:
    """Every cell as text, without the rows that do not line up with the header."""

    def __init__(self, table: "DelimitedTable", lines: bytes, notes: Notes) -> None:
        self._table = table
        width, separator = len(table.header), table.separator
        text = lines.decode(errors="replace").replace("\0", "").replace("\r", "\n")
        rows = pl.Series([text]).str.split("\n").explode(empty_as_null=False)
        if text.lstrip()[:1] in ("[", "("):  # as Python prints a list or a tuple
            rows = rows.str.replace(r"^\s*[\[(]([^\])]*)[\])],?\s*$", "${1}")
        if separator == " ":
            rows = rows.str.strip_chars().str.replace_all(r"\s+", " ")
        rows = rows.filter(rows.str.contains(r"\w") & ~rows.str.contains(r"^\s*(#|%|//)"))
        quoted = rows.str.replace_all('"[^"]*"', "q")
        cells = quoted.str.count_matches(separator, literal=True) + 1
        filled = quoted.str.strip_chars_end(f"{separator} ;").str.count_matches(
            separator, literal=True
        )
        short = cells < width
        bad = (filled >= width) | quoted.str.contains('"', literal=True)
        if short.sum() <= max(1, len(rows) // 20):  # otherwise the writer leaves off empty cells
            bad |= short
        notes.count(
            f"dropped {{n}} row(s) of {table.name} that do not fit its header", int(bad.sum())
        )
        # A first row of the full width keeps polars from judging the width by a short one.
        content = "\n".join([separator.join("x" * width), *rows.filter(~bad)]).encode()
        self._frame = pl.read_csv(
            content.replace(f'{separator} "'.encode(), f'{separator}"'.encode()),
            has_header=False,
            separator=separator,
            schema={str(i): pl.String for i in range(width)},
            truncate_ragged_lines=True,
            ignore_errors=True,
        )[1:]

    def _tidy(self, column: int) -> pl.Series:
        """Numbers in the one spelling that polars reads, and null for a blank."""
        cells, mark = self._frame.to_series(column), self._table.marks[column]
        grouping = f"[{'.' if mark == ',' else ','}'’ \xa0\u202f]"
        cells = cells.str.strip_chars(" \t\xa0\u202f'\"=;\u200b\ufeff").str.replace_all("−", "-")
        grouped = cells.str.contains(rf"^[-+]?[1-9]\d{{0,2}}({grouping}\d{{3}})+([{mark}]\d*)?$")
        if grouped.any():
            cells = cells.str.replace_all(grouping, "").zip_with(grouped.fill_null(False), cells)
        cells = cells.str.replace(",", ".", literal=True)
        return cells.set(cells.str.to_lowercase().is_in(BLANKS).fill_null(False), None)

    def sample(self, column: int) -> Array | None:
        return if_numbers(self._tidy(column))

    def block(self, types: Types) -> Block:
        block = {}
        for i, kind in types.items():
            block[i] = cells = self._frame.to_series(i)
            if kind is str:
                continue
            tidy = self._tidy(i)
            numbers = as_numbers(tidy, kind)
            unreadable = cells.filter(numbers.is_null() & tidy.is_not_null())
            if len(unreadable) > max(5, MAX_UNREADABLE * len(cells)):
                raise FastharError(
                    f"column {self._table.header[i] or i + 1!r} holds {len(unreadable)} cells "
                    f"that are not numbers, such as {unreadable[0][:40]!r}"
                )
            block[i] = as_column(numbers, kind)
        return block

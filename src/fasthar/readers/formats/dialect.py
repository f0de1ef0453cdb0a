"""Finding the separator, the header and the number format of delimited text."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from ...errors import FastharError
from .. import limits
from ..errors import NoMotionError
from ..meaning.units import canonical

SEPARATORS = ("\t", ";", ",", "|", " ")
LINES = 100  # that are looked at
NUMBER = re.compile(r"'?[-+−]?(\d[\d.,'’ \xa0\u202f]{0,40}|[.,]\d{1,40})(e[-+−]?\d+)?|nan", re.I)


@dataclass(frozen=True)
class Dialect:
    separator: str  # a space stands for any run of white space
    header: list[str]
    skip: int  # lines before the first row of data


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _numbers(cells: list[str]) -> int:
    # A comma and a space is a separator, never a decimal mark.
    return sum(bool(NUMBER.fullmatch(c)) and c[-1] != "," and ", " not in c for c in cells)


def _header(above: list[list[str]], width: int) -> tuple[list[str], int] | None:
    """The columns' names, with any line of units under them, and the line after those."""
    named = [
        i
        for i, cells in enumerate(above)
        if sum(any(map(str.isalpha, cell)) for cell in cells) >= 3 and len(cells) >= width / 2
    ]
    with_axes = [i for i in named if all(a in "".join(above[i]).lower() for a in "xyz")]
    wordy = [i for i in with_axes or named if _numbers(above[i]) < 2]
    if not wordy:
        return None
    header, after = above[wordy[-1]], wordy[-1] + 1
    units = [cell.strip("()[]") for cell in above[after]] if after < len(above) else []
    if any(units) and all(canonical(unit) or unit in ("", "-") for unit in units[:3]):
        header, after = (
            [f"{a} ({b})" for a, b in zip_longest(header, units, fillvalue="")],
            after + 1,
        )
    return [header[0].lstrip("#%/ "), *header[1:]], after


def sniff(text: str) -> Dialect:
    lines = text.split("\n")[:LINES]
    filled = [line for line in lines if line.strip()]
    if not filled:
        raise FastharError("is empty")
    probe = filled[-12:]
    found = {s: sum(_numbers(split(line, s)) for line in probe if s in line) for s in SEPARATORS}
    separator = max(SEPARATORS[:-1], key=found.__getitem__)
    if found[separator] < min(2 * len(probe), found[" "]):  # spaces also occur within cells
        separator = " "
    rows = [split(line, separator) for line in lines]
    data = [i for i, cells in enumerate(rows) if _numbers(cells) >= 3]
    if not data:
        only_header = len(filled) == 1 and any(len(split(filled[0], s)) > 2 for s in "\t;,")
        if only_header:
            raise FastharError("has a header but no samples")
        raise NoMotionError("holds no table of numbers")
    width = Counter(len(rows[i]) for i in data).most_common(1)[0][0]
    if width > limits.COLUMNS:
        raise FastharError(f"has {width} columns, over the limit of {limits.COLUMNS}")
    first = next(i for i in data if len(rows[i]) == width)
    header, first = _header(rows[:first], width) or ([""] * width, data[0])
    unnamed = [any(rows[i][len(header) :]) for i in data]
    if sum(unnamed) > len(unnamed) / 2:
        raise FastharError(
            f"its rows have {width} cells but its header has {len(header)}: name every column, "
            "and if the decimal mark is a comma, save it with semicolons between the cells"
        )
    return Dialect(separator, header + [""] * (width - len(header)), first)


def decimal_marks(columns: list[list[str]]) -> list[str]:
    """Each column's decimal mark. 1,234 and 1.234 could be either, and follow the others."""

    def evident(cells: list[str]) -> str | None:
        for cell in cells:
            marks = re.sub(r"[^.,]", "", cell)
            if marks and NUMBER.fullmatch(cell):
                if len(marks) > 1 and len(set(marks)) == 1:
                    if re.fullmatch(r"-?\d{1,3}([.,]\d{3})+", cell):
                        return "." if marks[0] == "," else ","
                elif not re.fullmatch(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", cell):
                    return marks[-1]
        return None

    found = [evident(cells) for cells in columns]
    seen = Counter(mark for mark in found if mark) or Counter(
        mark for cells in columns for cell in cells for mark in ".," if mark in cell
    )
    usual = seen.most_common(1)[0][0] if seen else "."
    return [mark or usual for mark in found]

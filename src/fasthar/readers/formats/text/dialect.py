"""Finding the separator of delimited text, and where its rows begin."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import islice

from ....errors import FastharError
from ... import limits
from ...errors import NoMotionError
from ...vocabulary.names import is_counter
from . import header
from .cells import NUMBER, SEPARATORS, count_numbers, split

LINES = 1000  # that are looked at
SETTLED = 12  # rows of numbers, after which no header is looked for
SEMICOLONS = "save it with semicolons between the cells"


@dataclass(frozen=True)
class Dialect:
    separator: str
    header: list[str]
    preamble: list[str]  # the lines above the header
    skip: int  # lines before the first row of data


def probe(lines: list[str], count: int) -> list[str]:
    """Some lines that are likely to be rows, whatever stands above and below those."""
    filled = list(filter(str.strip, lines))
    if len(filled) <= 2 * count:
        return filled
    middle = min(len(filled) * 3 // 4, len(filled) - 2 * count)
    return filled[middle : middle + count] + filled[-count:]


def _separator(lines: list[str]) -> str:
    found = {s: sum(count_numbers(split(x, s)) for x in lines if s in x) for s in SEPARATORS}
    separator = max(SEPARATORS[:-1], key=found.__getitem__)
    # Spaces also occur within cells.
    return " " if found[separator] < min(2 * len(lines), found[" "]) else separator


def _splits_at_decimal_commas(rows: list[list[str]]) -> bool:
    """Whether whole numbers alternate with what can only be their fractions, as in -20,01."""
    columns = list(zip(*rows, strict=False))
    if not all(re.fullmatch(r"-?\d+", cell) for cells in columns[-6:] for cell in cells):
        return False
    fractions, wholes = columns[:-7:-2], columns[-2:-7:-2]
    return (
        len(wholes) == 3
        and not any("-" in cell for cells in fractions for cell in cells)
        and sum(any(re.match(r"0\d", cell) for cell in cells) for cells in fractions) >= 2
        and not any(re.match(r"-?0\d", cell) for cells in wholes for cell in cells)
    )


def _counts_rows(rows: list[list[str]]) -> bool:
    first = [int(row[0]) for row in rows if re.fullmatch(r"\d{1,9}", row[0])]
    return len(first) > 3 and first == list(range(first[0], first[0] + len(rows)))


def _are_settings(rows: list[list[str]]) -> bool:
    """Whether two rows give each column's start and rate, and so are not samples."""
    is_alike = len(rows) == 2 and all(len(set(filter(None, row))) == 1 for row in rows)
    return is_alike and bool(re.match(r"\d{10}|\d{4}-|\d\.\d+[eE]\+0?9", rows[0][0]))


def sniff(text: str) -> Dialect:
    lines = text.split("\n", LINES)[:LINES]
    some = probe(lines, 20)
    if not some:
        raise FastharError("is empty")
    separator = _separator(probe(lines, 8))

    @cache
    def is_row(line: str) -> bool:
        return not header.COMMENT.match(line) and count_numbers(split(line, separator)) >= 3

    rows = [split(line, separator) for line in filter(is_row, some)]
    rows = rows or [split(line, separator) for line in islice(filter(is_row, lines), 20)]
    if not rows:
        for line in lines[:120]:
            if header.names_axes(split(line, max(SEPARATORS[:-1], key=line.count))):
                below = "" if line == some[-1] else ": no row below it holds three numbers"
                raise FastharError(f"has a header but no samples{below}")
        raise NoMotionError("holds no table of numbers")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > limits.COLUMNS:
        raise FastharError(f"has {width} columns, over the limit of {limits.COLUMNS}")
    full = (i for i, x in enumerate(lines) if len(split(x, separator)) == width and is_row(x))
    data = list(islice(full, SETTLED))
    others = [i for i in range(data[-1]) if lines[i].strip() and not is_row(lines[i])]

    found = header.find(lines, others, data[0], separator, width)
    if not found:
        if separator == "," and _splits_at_decimal_commas([x.split(",") for x in probe(lines, 40)]):
            raise FastharError(f"has decimal commas and commas between the cells too: {SEMICOLONS}")
        skip = data[0]
        while skip and is_row(lines[skip - 1]) and NUMBER.match(lines[skip - 1]):
            skip -= 1  # a first row that is cut short
        if _are_settings([split(lines[i], separator) for i in data[:2]]):
            skip = data[1] + 1
        return Dialect(
            separator, header.within([split(lines[i], separator) for i in data]), lines[:skip], skip
        )
    names, at, skip = found
    if sum(any(row[len(names) :]) for row in rows) > len(rows) / 2:
        has_row_names = _counts_rows([split(lines[i], separator) for i in data])
        if not (len(names) == width - 1 and has_row_names) or is_counter(names[0]):
            raise FastharError(
                f"its rows have {width} cells but its header has {len(names)}: name every column, "
                f"and if the decimal mark is a comma, {SEMICOLONS}"
            )
        names = ["", *names]  # as R writes a table
    preamble = lines[:at] + [
        lines[i] for i in others if i >= skip and header.COMMENT.match(lines[i])
    ]
    return Dialect(separator, names + [""] * (width - len(names)), preamble, skip)

"""Finding the names of the columns among the lines above a table's rows."""

import re
from itertools import zip_longest

from ...vocabulary.names import axis_of, parts
from ...vocabulary.units import canonical
from .cells import SEPARATORS, count_numbers, split

COMMENT = re.compile(r"\s*(?:[#%@*!]+|//+|;(?=\s*[A-Za-z]+[,:]))\s*")
LABEL = re.compile(r"(?i)[\w ]{0,30}(format|columns?|fields|headers?|names|data|order)\s*[:=,]\s*")
SETTING = re.compile(r"[^:=(\[]+(=\s*\S|:\s+\S|:[-+]?[\d.]+\s?[A-Za-z]{0,3}$)")
NUMBERED = re.compile(r"(?i)\W*col(?:umn)?\W{0,2}(\d{1,3})\W{1,4}(\w.*)")


def names_axes(cells: list[str]) -> bool:
    return {found[0] for cell in cells if (found := axis_of(parts(cell)[0]))} == {0, 1, 2}


def _names(line: str, separator: str, width: int) -> list[str]:
    """A header may be a comment, have a label, and not be separated as the rows are."""
    comment = COMMENT.match(line)
    bare = line[comment.end() :] if comment else line
    if comment and separator != " ":  # the mark may be all of the first name
        bare = separator * comment[0].count(separator) + bare
    label = LABEL.match(bare)
    texts = [bare[label.end() :].strip(" \t'\"")] if label else []
    for text in (*texts, bare, line):
        for one in (separator, *SEPARATORS):
            ways = [split(text, one)]
            if one == " ":  # names may hold spaces, as those with units do
                ways += [re.split(at, text.strip()) for at in (r"\s+(?![\s(\[])", r"\s{2,}")]
            for cells in ways:
                if len(cells) == width and (one == separator or names_axes(cells)):
                    return cells
    return split(bare, separator)


def _is_units(cells: list[str]) -> bool:
    units = [
        cell.strip("()[]") if cell.count("(") < 2 and "/(" not in cell else cell for cell in cells
    ]
    known = [bool(canonical(unit)) for unit in units]
    starts_so = all(
        is_known or u in ("", "-") for is_known, u in zip(known[:3], units, strict=False)
    )
    return any(units) and (starts_so or sum(known) >= 3) and not names_axes(cells)


def _could_name(cells: list[str], width: int) -> bool:
    fits = len(cells) == width and names_axes(cells)
    return (
        sum(any(map(str.isalpha, cell)) for cell in cells) >= 3
        and len(cells) >= width / 2
        and count_numbers(cells) < 2
        and (fits or sum(bool(SETTING.match(cell)) for cell in cells) < 2)
        and not _is_units(cells)
    )


def within(rows: list[list[str]]) -> list[str]:
    """The names in rows that have each value's name before it; otherwise empty ones."""
    labels = [
        cells[0] if len(set(cells)) == 1 and not count_numbers([cells[0]]) else ""
        for cells in zip(*rows, strict=True)
    ]
    names = ["", *labels[:-1]]
    return names if names_axes(names) else [""] * len(labels)


def find(
    lines: list[str], others: list[int], first: int, separator: str, width: int
) -> tuple[list[str], int, int] | None:
    """The columns' names, the header's line, and the line after all that belongs to it.

    Args:
        others: The lines that are not rows of numbers, up to where those have clearly begun.
        first: The first row of numbers.
    """
    rows = {i: _names(lines[i], separator, width) for i in others}
    numbered = {int(n[1]): n[2] for i in others if (n := NUMBERED.fullmatch(lines[i].strip()))}
    if len(numbered) == width:
        return [numbered[key].strip() for key in sorted(numbered)], first, first

    def merit(i: int) -> tuple[bool, bool]:
        return names_axes(rows[i]), len(rows[i]) == width

    def is_prose(i: int) -> bool:
        return not any(merit(i)) and (separator == " " or bool(COMMENT.match(lines[i])))

    named = [i for i in others if _could_name(rows[i], width) and not is_prose(i)]
    named = [i for i in named if i < first or merit(i)[0]]
    if not named:
        return None
    at = max(reversed(named), key=merit)
    at = min(i for i in named if rows[i] == rows[at])
    header, after = rows[at], at + 1

    above, filled = rows.get(at - 1, []), [name for name in header if name]
    if len(set(filled)) < len(filled) and len(above) > width / 2:  # a row of sensors over axes
        sensors = [next(filter(None, above[i::-1]), "") for i in range(len(header))]
        header = [f"{a} {b}".strip() for a, b in zip(sensors, header, strict=True)]
        below = rows.get(after, [""])
        if below[0] and len(below) > 1 and not any(below[1:]):  # pandas names its index here
            header[0], after = below[0], after + 1
    for i in range(after, min(after + 3, first)):
        if _is_units(rows.get(i, [])):
            pairs = zip_longest(header, rows[i], fillvalue="")
            return [f"{a} {b}" if b[:1] in "([" else f"{a} ({b})" for a, b in pairs], at, i + 1
    return header, at, after

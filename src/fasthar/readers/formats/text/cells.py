"""The cells of a line of delimited text, and how their numbers are written."""

import csv
import re
from collections import Counter

SEPARATORS = ("\t", ";", ",", "|", " ")  # a space stands for any run of white space
NUMBER = re.compile(r"'?[-+−]?(\d[\d.,'’ \xa0\u202f]{0,40}|[.,]\d{1,40})(e[-+−]?\d+)?|nan", re.I)


def split(line: str, separator: str) -> list[str]:
    if separator != ";":
        line = line.rstrip(" ").removesuffix(";")
    if line.startswith(("[", "(")):  # as Python prints a list or a tuple
        line = re.sub(r"^.([^])]*)[])],?$", r"\1", line)
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def count_numbers(cells: list[str]) -> int:
    # A comma and a space is a separator, never a decimal mark.
    return sum(bool(NUMBER.fullmatch(c)) and c[-1] != "," and ", " not in c for c in cells)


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

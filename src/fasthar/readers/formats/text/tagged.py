"""Logs in which a cell says what kind of row it is in, and each kind has columns of its own."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from ...containers.text import Text
from ...vocabulary.names import kind_of_file
from .cells import SEPARATORS, count_numbers, split
from .header import names_axes

PLACES = 3  # the tag is among so many first cells
INITIALS = {"a": "acc", "g": "gyro"}
MOST = 16  # sensors


def _rows_of(separator: str, place: int, tag: str) -> re.Pattern[bytes]:
    between, cell = ("[ \t]+", r"\S+") if separator == " " else (re.escape(separator), "")
    cell = cell or f"[^{between}\n]*"
    return re.compile(rf'(?m)^(?:{cell}{between}){{{place}}} *"?\$?{tag}"? *{between}.*'.encode())


def _place(lines: list[str]) -> tuple[str, int, bool] | None:
    """The separator, the tag's cell, and whether the tags are initials."""
    for separator in SEPARATORS:
        rows = [split(line, separator) for line in lines if separator in line]
        for place in range(PLACES):
            tagged = (row for row in rows if count_numbers(row[place + 1 :]) >= 3)
            tags = Counter(row[place].lower().lstrip("$") for row in tagged)
            if min(tags[initial] for initial in INITIALS) >= len(lines) / 5:
                return separator, place, True
            if sum(n for tag, n in tags.items() if kind_of_file(tag)) >= len(lines) / 4:
                return separator, place, False
    return None


def by_tag(text: Text) -> list[Text]:
    """The rows of each motion sensor, under their own header if there is one; or nothing, if the
    text is not such a log."""
    lines = [line for line in text.start.split("\n") if line.strip()]
    late = lines[-40:]
    tagging = _place(late)
    if not tagging:
        return []
    separator, place, has_initials = tagging
    any_tag = _rows_of(separator, place, r"([A-Za-z][\w. -]{0,60}?)")
    written = (tag for block, _ in text.blocks(0) for tag in dict.fromkeys(any_tag.findall(block)))
    tags = [tag.decode() for tag in dict.fromkeys(written)]
    stems = {tag: INITIALS.get(tag.lower(), "") if has_initials else tag.lower() for tag in tags}
    stems = dict([pair for pair in stems.items() if kind_of_file(pair[1])][:MOST])
    rows = {tag: _rows_of(separator, place, re.escape(tag)) for tag in stems}

    def is_row(line: str) -> bool:
        return any(one.match(line.encode()) for one in rows.values())

    above = lines[: next((i for i, line in enumerate(lines) if is_row(line)), 0)]
    headers = [line for line in above if names_axes(split(line, separator))]
    own = {
        tag: found[0].rstrip("'\"")
        for tag in stems
        for line in headers
        if (found := re.search(rf"(?i)\b{re.escape(tag)}{re.escape(separator)}.*", line))
    }
    if headers and not own:
        return []  # one header for all: an ordinary table

    def pieces(tag: str) -> Iterator[tuple[bytes, float]]:
        top = [f"# {line}" for line in above if line not in headers] + [own.get(tag, "")]
        yield "\n".join([*top, ""]).encode(), 0.0
        for block, share in text.blocks(0):
            ending = b"\n" if bytes(block[-1:]) == b"\n" else b""
            if mine := rows[tag].findall(block):
                yield b"\n".join(mine) + ending, share

    return [Text.made(f"{text.name} ({t})", stem, partial(pieces, t)) for t, stem in stems.items()]

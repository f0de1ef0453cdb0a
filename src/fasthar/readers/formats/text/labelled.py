"""Lines of `name: value`, as a board prints them to a serial monitor."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ...containers.text import Text
from ...vocabulary.names import is_time, joined, kind_of
from ...vocabulary.units import canonical
from .header import names_axes

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\d:])"
CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?Z?"
MARK = rf"""(?:[:=]\s*["'(\[]?|\[(?=\s*{NUMBER}(?:,\s*{NUMBER}){{2}}\s*\]))"""
VALUES = re.compile(rf"{MARK}\s*({CLOCK}|{NUMBER}(?:[\s,;/]+{NUMBER}){{0,8}})")
# What a monitor or a logging library puts before each line.
PREFIX = re.compile(
    rf"\s*(?:(?:\d\d-\d\d )?[\[(]?({CLOCK})[\])]?|(?:[DIVW] )?[\[(]?({NUMBER})[\])]?)[\s,;:>-]+"
)
OTHER_UNITS = re.compile(r"(?i)\W?(deg)?[cfv%]|hpa|pa|deg|lux|gauss")
RECEIVED, LEADING = "received time", "log time"
AXIS = re.compile(r"(?i)(.*?)[\s_.-]*([xyz])((?:[\s_-]?axis)?\s*(?:[(\[].*)?)")
LONGEST = 2000  # characters of a line that are looked at


def _unit_and_name(between: str, is_last: bool) -> tuple[str, str]:
    """The text between two values may end the one with its unit, and name the other."""
    found = re.match(r"""["')\]]*\s*[(\[]?([^\s,;|)\]]+)[)\]]?(.*)""", between)
    unit = ""
    if found and (is_last or found[2].strip()):
        if canonical(found[1]):
            unit, between = found[1], found[2]
        elif OTHER_UNITS.fullmatch(found[1]):
            between = found[2]
    return unit, re.split(r"[,;|](?![^(\[]*[)\]])", between)[-1]


def _tidy(name: str) -> str:
    if kind_of(joined(last := name.rpartition(": ")[2])):
        name = last  # what stands before it is a logger's tag
    return " ".join(re.sub(r"""["'{}>:=,;|*#]|^\W+""", " ", name).split())


class FieldReader:
    """Reads a line's names and values. A bare axis belongs to the sensor that was named last."""

    def __init__(self) -> None:
        self._sensor = ""

    def fields(self, line: str) -> dict[str, str]:
        line, fields = line[:LONGEST], {}
        if prefix := PREFIX.match(line):
            line = line[prefix.end() :]
            fields[RECEIVED if prefix[1] else LEADING] = prefix[1] or prefix[2]
        texts = VALUES.split(line)
        if len(texts) == 1:
            self._sensor = _tidy(line) if kind_of(joined(line)) else self._sensor
            return {}
        name = texts[0]
        pending: dict[str, str] = {}  # of one sensor, whose unit may follow its last axis
        for i in range(1, len(texts), 2):
            unit, following = _unit_and_name(texts[i + 1], is_last=i + 2 == len(texts))
            named = self._named(_tidy(name), re.split(r"[\s,;/]+", texts[i]), texts[i])
            if not all(key.startswith(self._sensor) for key in [*pending, *named]):
                fields, pending = fields | pending, {}
            pending |= named
            if unit or len(pending) >= 3 or not AXIS.fullmatch(_tidy(name)):
                fields |= {f"{key} ({unit})" if unit else key: v for key, v in pending.items()}
                pending = {}
            name = following
        return fields | pending

    def _named(self, name: str, values: list[str], written: str) -> dict[str, str]:
        if len(values) in (3, 4):
            stem, bracket, unit = re.sub(r"(?i)\W*x\W*y\W*z\W?", " ", name).partition("(")
            names = [f"{stem.strip()} {axis} {bracket}{unit}".strip() for axis in "xyz"]
            return dict(zip(["time", *names][-len(values) :], values, strict=True))
        if axis := AXIS.fullmatch(name):
            self._sensor = axis[1] or self._sensor
            name = name if axis[1] else f"{self._sensor} {name}".strip()
        return {name: written if ":" in written else values[0]}


class RowBuilder:
    """Gathers fields into rows. A sample may take several lines, and any of them may be lost."""

    def __init__(self, header: list[str]) -> None:
        self.header, self._reader = header, FieldReader()
        self._places = {name: i for i, name in enumerate(header)}
        self._row: dict[str, str] = {}
        self._last = -1

    @classmethod
    def of(cls, lines: list[str]) -> "RowBuilder | None":
        """For the names that recur in some first lines, if those name a sensor's three axes."""
        reader = FieldReader()
        found = [fields for line in lines if (fields := reader.fields(line))]
        counts = Counter(name for fields in found for name in fields)
        usual = {name for name, count in counts.items() if count >= max(2, len(found) / 40)}
        # The first lines may be the end of a sample, which starts with its time or acceleration.
        starts = (
            i
            for i, fields in enumerate(found)
            for name in fields.keys() & usual - {RECEIVED, LEADING}
            if is_time(name) or re.search("(?i)acc.*x|^ax", name)
        )
        ordered = (name for fields in found[next(starts, 0) :] for name in fields if name in usual)
        header = list(dict.fromkeys(ordered))
        return cls(header) if names_axes(header) else None

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Those that the lines complete."""
        for line in lines:
            fields = self._reader.fields(line)
            prefix = {name: fields.pop(name) for name in (RECEIVED, LEADING) if name in fields}
            for name in filter(self._places.__contains__, fields):
                if self._places[name] <= self._last:
                    yield from self.rest()
                self._row = prefix | self._row | {name: fields[name]}
                self._last = self._places[name]
            if self._last == len(self.header) - 1:
                yield from self.rest()

    def rest(self) -> Iterator[list[str]]:
        row, self._row, self._last = self._row, {}, -1
        if row:
            yield [row.get(name, "") for name in self.header]


def as_table(text: Text) -> Text | None:
    """The same as CSV, if the text is such lines."""
    lines = text.start.split("\n")[:400]
    late = [line for line in lines if line.strip()][-30:]
    is_labelled = sum(bool(re.search(r"[^\W\d][\d\s\"')\]]*[:=\[]\D*\d", x[:200])) for x in late)
    first = RowBuilder.of(lines) if is_labelled > len(late) / 3 else None
    if not first:
        return None
    reader, names = FieldReader(), set(first.header) - {RECEIVED, LEADING}
    start = next((i for i, line in enumerate(lines) if reader.fields(line).keys() & names), 0)
    top = [*(f"# {line}" for line in lines[:start]), ",".join(first.header), ""]

    def pieces() -> Iterator[tuple[bytes, float]]:
        builder = RowBuilder(first.header)
        yield "\n".join(top).encode(), 0.0
        for block, share in text.blocks(start):
            lines = str(block, "utf-8", "replace").splitlines()
            for at in range(0, len(lines), 1 << 14):
                yield _csv(builder.rows(lines[at : at + (1 << 14)])), share
        yield _csv(builder.rest()), 1.0

    return Text.made(text.name, text.stem, pieces)


def without_arrows(text: Text) -> Text:
    """The Arduino IDE's monitor puts the time and an arrow before each line: make that a cell."""
    late = text.start[-2000:]
    if len(re.findall(rf"(?m)^{CLOCK} -> ", late)) < late.count("\n") / 2:
        return text
    separator = next((mark for mark in "\t;," if mark in late), " ").encode()

    def pieces() -> Iterator[tuple[bytes, float]]:
        return (
            (bytes(block).replace(b" -> ", separator), share) for block, share in text.blocks(0)
        )

    return Text.made(text.name, text.stem, pieces)


def _csv(rows: Iterable[list[str]]) -> bytes:
    return "".join(",".join(row) + "\n" for row in rows).encode()

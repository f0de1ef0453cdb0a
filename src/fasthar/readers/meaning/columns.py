"""Recognising time and sensor columns by their names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...errors import FastharError
from ..formats.tables import Table
from ..options import flag
from .units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, USUAL_TIME_UNITS, canonical

# The first pattern found in a name gives its kind. "linear" is acceleration without gravity.
KINDS = (
    ("other", r"orientation|attitude|quat|euler|^q$|rotationvector|^vel|bias|angularacc"),
    ("acc", r"(with|incl|including)g(ravity)?$|totalacc|^gf$|gforce"),
    ("linear", r"linear|useracc|linacc|bodyacc|withoutg|^la$"),
    ("gravity", r"grav"),
    ("gyro", r"gyr|(?<!ener)gy$|rotation|angular|omega|^w$|^rot$"),
    ("acc", r"acc(?!ura)|^a$|^acl$|beschleunigung|aceler"),
    ("mag", r"magnet|(?<!i)mag(?!n)|^magn$|compass|^[bm]$"),
)
# A file's name is free text, as in gravel.csv or b.csv, so only whole words of it count.
SENSOR_WORD = (
    r"(total|linear|user|lin)?acc(el(erometer|eration)?)?|gyr(o(scope)?)?|gravity|linear"
    r"|magnetometer|magnetic|orientation"
)
TIME_WORDS = r"time|stamp|epoch|elapsed|date|clock|yyyy|zeit|^ts?$"


@dataclass
class Feed:
    """Three columns that are one sensor's x, y and z.

    Attributes:
        kind: acc, linear, gravity, gyro, mag, other, or "" where nothing says.
        times: The columns that may hold its stamps, likeliest first.
        unit: As the header or the app states it.
        usual_unit: What to assume if the values cannot tell.
        usual_time_unit: The app's own, which is no assumption if the stamps agree with it.
        sign: android or ios, where the app says.
        rank: Of two feeds of a kind, the lower is preferred.
    """

    table: Table
    columns: tuple[int, ...]
    kind: str
    times: list[int]
    unit: str | None = None
    usual_unit: str | None = None
    usual_time_unit: str | None = None
    sign: str | None = None
    rank: int = 0
    measures: Any = None  # of its first values, once they have been taken

    @property
    def place(self) -> tuple[str, ...]:
        """The words of its name that tell it from a like sensor, as "hip" does in hip_acc_x."""
        words = parts(self.table.header[self.columns[0]])[0]
        return tuple(word for word in words if word != "x" and not kind_of(word.removesuffix("x")))

    @property
    def label(self) -> str:
        return ", ".join(self.table.header[i] or f"column {i + 1}" for i in self.columns)


@lru_cache(maxsize=4096)
def parts(name: str) -> tuple[tuple[str, ...], str | None]:
    """The words of a column's name in lower case, and the unit that it states."""
    name = unicodedata.normalize("NFKC", name[:200])
    unit = next(filter(None, map(canonical, re.findall(r"[(\[]([^)\]]*)[)\]]", name))), None)
    name = re.sub(r"[(\[]([xyzXYZ])[)\]]", r" \1", name)
    name = re.sub(r"[(\[].*", "", name).strip()
    bare = re.fullmatch(r"(.+?)[ _.]((?:m|rad|deg)[/_]s\S*|[^ _.]+)", name)
    if bare and not unit and (unit := canonical(re.sub(r"(?<=\w)_", "/", bare[2]))):
        name = bare[1]
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())), unit


def kind_of(name: str) -> str:
    name = re.sub(r"[\W_]", "", name)
    return next((kind for kind, known in KINDS if re.search(known, name)), "")


def kind_of_file(stem: str) -> str:
    words = re.findall(r"[a-z]+", stem.lower().replace("uncalibrated", ""))
    return kind_of("".join(word for word in words if re.fullmatch(SENSOR_WORD, word)))


def _axis(words: Sequence[str]) -> tuple[str, str] | None:
    """The axis that a name gives, and the rest of the name."""
    words = [word for word in words if word not in ("axis", "value", "raw")]
    for i in reversed(range(len(words))):
        if words[i] in ("x", "y", "z"):
            return words[i], "".join(words[:i] + words[i + 1 :])
    joined = "".join(words)
    found = re.fullmatch(r"(.*)([xyz])(\d*)|([xyz])(.+)", joined)
    return found and (found[2] or found[4], found[5] or found[1] + found[3])


def time_unit(name: str) -> str | None:
    words, unit = parts(name)
    named = [unit, *(canonical(word) for word in words)]
    return next((unit for unit in named if unit in TIME_UNITS), None)


def time_columns(header: Sequence[str], kind: str = "") -> list[int]:
    """Those that a sensor of `kind` may be stamped by: its own first, and no other sensor's."""
    ranked = []
    for i, name in enumerate(header):
        words = parts(name)[0]
        joined = "".join(words)
        owner = kind_of(joined)
        named = re.search(TIME_WORDS, joined) or (
            len(words) == 1 and time_unit(joined) in USUAL_TIME_UNITS
        )
        if named and not re.search(r"zone|delta|diff|interval|update", joined):
            ranked.append((0 if owner == kind != "" else 2 if owner else 1, "date" in joined, i))
    return [i for *_, i in sorted(ranked)]


def recognise(table: Table) -> list[Feed]:
    """Every three-axis sensor that the table's header names."""
    groups: defaultdict[tuple[str, str | None], list[dict[str, int]]] = defaultdict(lambda: [{}])
    for i, name in enumerate(table.header):
        words, unit = parts(name)
        if found := _axis(words):
            axis, stem = found
            if axis in groups[stem, unit][-1]:
                groups[stem, unit].append({})
            groups[stem, unit][-1][axis] = i
    triples = [(*key, axes) for key, group in groups.items() for axes in group if len(axes) == 3]
    has_acc = any(not stem or kind_of(stem) in ("acc", "linear") for stem, _, _ in triples)
    feeds = []
    for stem, unit, axes in triples:
        kind = kind_of(stem)
        if stem == "g":  # gx is a gyroscope beside ax, but acceleration in g on its own
            kind = "gyro" if has_acc or unit in GYRO_UNITS else "acc"
        elif not kind:
            kind = _by_unit(unit, kind_of_file(table.stem)) if not stem or unit else "other"
        columns = (axes["x"], axes["y"], axes["z"])
        feeds.append(Feed(table, columns, kind, time_columns(table.header, kind), unit))
    return sorted(feeds, key=lambda feed: min(feed.columns))


def incomplete(table: Table, feeds: list[Feed]) -> str:
    """The names of the gyroscope columns that belong to no feed."""
    used = {i for feed in feeds for i in feed.columns}
    spare = {name: _axis(parts(name)[0]) for i, name in enumerate(table.header) if i not in used}
    return ", ".join(name for name, found in spare.items() if found and kind_of(found[1]) == "gyro")


def _by_unit(unit: str | None, named: str) -> str:
    """The kind of bare x, y, z columns, from their unit and the kind that the file's name gives."""
    if unit in ACC_UNITS:
        return named if named in ("linear", "gravity") else "acc"
    if unit:
        return "gyro" if unit in GYRO_UNITS else "mag" if unit == "uT" else "other"
    return named


def stated(table: Table, names: Sequence[str | int]) -> list[Feed]:
    """The feeds that `columns` names: [time,] acc x, y, z [, gyro x, y, z]."""
    header = [name.lower() for name in table.header]
    found = []
    for name in map(str, names):
        if name in table.header or name.lower() in header:
            found.append(
                table.header.index(name) if name in table.header else header.index(name.lower())
            )
        elif name.isdecimal() and 0 < int(name) <= len(header):
            found.append(int(name) - 1)
        else:
            raise FastharError(
                f"has no column {name!r}, which {flag('columns')} names; it has {summary(table)}"
            )
    if len(set(found)) < len(found):
        raise FastharError(f"{flag('columns')} names a column twice")
    time, sensors = found[: len(found) % 3], found[len(found) % 3 :]
    return [
        Feed(table, columns, kind, time or time_columns(header, kind), parts(header[columns[0]])[1])
        for kind, columns in (("acc", tuple(sensors[:3])), ("gyro", tuple(sensors[3:])))
        if columns
    ]


def summary(table: Table) -> str:
    names = [repr(name[:40]) for name in table.header if name]
    shown = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return shown or f"{len(table.header)} unnamed columns"

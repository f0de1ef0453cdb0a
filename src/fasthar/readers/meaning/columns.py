"""Recognising time and sensor columns by their names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...errors import FastharError
from ..formats.tables import Table
from ..options import flag
from ..vocabulary.names import AXES, axis_of, is_time, joined, kind_of, kind_of_file, parts
from ..vocabulary.units import ACC_UNITS, GYRO_UNITS

MOTION = ("acc", "linear", "")
SPARE = 3  # the rank of a feed that is used only if there is no other
LESSER = r"uncal|high.?g(?!r)|earth"  # in the name of a sensor that another is preferred to
SENSORS_OWN = r"sensor|chip|device|header|event|hardware|sample|creation|imu"  # of a clock
RECEIPT = r"receiv|recv|arriv|host|system|^pc|phone|logging|server|^app"
INITIALS = {"a": "acc", "g": "g", "w": "gyro", "m": "mag", "q": "other"}


@dataclass(eq=False)
class Feed:
    """Three columns that are one sensor's x, y and z.

    Attributes:
        kind: acc, linear, gravity, gyro, mag; "other" for what is of no use, such as angles;
            "unknown" for a name that is not understood; or "" for bare axes.
        times: The columns that may hold its stamps, likeliest first.
        unit: As the header, the lines above it or the app state it.
        usual_unit: What to assume if the values cannot tell.
        usual_time_unit: The app's own, which is no assumption if the stamps agree with it.
        sign: android or ios, where the app says.
        rank: Of two feeds of a kind, the lower is preferred.
        device: Where an export has several. Only the feeds of one are read together.
        is_redundant: Whether the app is known to write it beside those that are preferred.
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
    device: str = ""
    is_redundant: bool = False
    measures: Any = None  # of its first values, once they have been taken

    @classmethod
    def of(
        cls, table: Table, columns: Sequence[int], kind: str, times: Sequence[int] = ()
    ) -> "Feed":
        names = [table.header[i] for i in columns]
        unit = next(filter(None, (parts(name)[1] for name in names)), None)
        family = "acc" if kind in (*MOTION, "gravity") else kind
        is_lesser = (
            re.search(LESSER, f"{names[0]} {table.stem}".lower()) or "raw" in parts(names[0])[0]
        )
        return cls(
            table,
            tuple(columns),
            kind,
            list(times) or time_columns(table.header, kind, columns),
            unit or table.facts.units.get(family),
            rank=int(bool(is_lesser)),
        )

    @property
    def place(self) -> tuple[str, ...]:
        """The words of its name that tell it from a like sensor, as "hip" does in hip_acc_x."""
        words = parts(self.table.header[self.columns[0]])[0]
        stems = (word.removesuffix("x") for word in words)
        return tuple(stem for stem in stems if stem and stem != "g" and not kind_of(stem))

    @property
    def label(self) -> str:
        return ", ".join(self.table.header[i][:60] or f"column {i + 1}" for i in self.columns)


def time_columns(header: Sequence[str], kind: str = "", values: Sequence[int] = ()) -> list[int]:
    """Those that a sensor of `kind` may be stamped by: its own first, and other sensors' last."""

    def order(i: int) -> tuple[int, int, bool, int]:
        name = joined(header[i])
        owner = kind_of(name)
        source = 0 if re.search(SENSORS_OWN, name) else 2 if re.search(RECEIPT, name) else 1
        # Where each sensor has a column of the same name, its own is the last one before it.
        is_repeated = header.count(header[i]) > 1 and values
        place = (values[0] - i) % len(header) if is_repeated else i
        return 0 if owner == kind != "" else 2 if owner else 1, source, "date" in name, place

    return sorted((i for i, name in enumerate(header) if is_time(name)), key=order)


def _triples(
    header: list[str], axes: Sequence[str], free: set[int]
) -> Iterator[tuple[str, list[int]]]:
    """The stem and the columns of each set of names that differ only in their axis."""
    groups: defaultdict[str, list[dict[int, int]]] = defaultdict(list)
    for i in sorted(free):
        if found := axis_of(parts(header[i])[0], axes):
            axis, stem = found

            def has_room(group: dict[int, int], axis: int = axis, i: int = i) -> bool:
                units = {parts(header[j])[1] for j in (i, *group.values())} - {None}
                return axis not in group and len(units) < 2

            group = next(filter(has_room, groups[stem]), None)
            if group is None:
                groups[stem].append({axis: i})
            else:
                group[axis] = i
    for stem, found_groups in groups.items():
        numbered = [i for i in free if re.fullmatch(rf"{re.escape(stem)}\d+", joined(header[i]))]
        if axes[0].isdigit() and len(numbered) > 3:
            continue  # a quaternion, a matrix, or channels of something else
        yield from ((stem, [g[0], g[1], g[2]]) for g in found_groups if len(g) == 3)


def _kind(table: Table, stem: str, name: str, axes: Sequence[str]) -> str:
    """From the name, the unit or the file's name, in that order; "g" where that is all it says."""
    words, unit = parts(name)
    stem, of_file = re.sub(r"^\d+$|(?<=^[a-z])\d+$", "", stem), kind_of_file(table.stem)
    kind = kind_of(stem)
    if kind == "gyro" and "gyr" not in stem and re.search(r"(?i)[(\[](deg\w*|°|rad)[)\]]", name):
        return "other"  # an angle
    if kind or stem == "g":
        return kind or "g"
    if unit in ACC_UNITS:  # but G is also the gauss
        return of_file if of_file in ("linear", "gravity", "mag") else "acc"
    if unit:
        return "gyro" if unit in GYRO_UNITS else "mag" if unit == "uT" else "other"
    if axes[0] in ("roll", "r", "alpha"):
        return "other"
    if not stem:
        return "gyro" if axes[0] == "p" else of_file
    initials = (INITIALS.get(word.removesuffix("x")) for word in words if len(word) < 3)
    return next(filter(None, initials), "unknown")


def recognise(table: Table) -> list[Feed]:
    """Every three-axis sensor that the table's header names."""
    free = {i for i, name in enumerate(table.header) if name}
    found = []
    for axes in AXES:
        for stem, columns in list(_triples(table.header, axes, free)) if len(free) > 2 else []:
            found.append((_kind(table, stem, table.header[columns[0]], axes), columns))
            free -= set(columns)
    has_acc = any(kind in (*MOTION, "unknown") for kind, _ in found)
    feeds = []
    for kind, columns in sorted(found, key=lambda pair: min(pair[1])):
        if kind == "g":  # gx is a gyroscope beside ax, but acceleration in g on its own
            unit = parts(table.header[columns[0]])[1]
            is_gyro = unit in GYRO_UNITS or kind_of_file(table.stem) == "gyro"
            kind = "gyro" if is_gyro or (has_acc and unit not in ACC_UNITS) else "acc"
        elif kind == "unknown" and len(found) == 1:
            kind = kind_of_file(table.stem) or kind
        feeds.append(Feed.of(table, columns, kind))
    return feeds


def incomplete(table: Table, feeds: list[Feed]) -> str:
    """The names of the columns that seem to be a sensor's, and belong to no feed."""
    used = {i for feed in feeds for i in feed.columns}
    spare = [name for i, name in enumerate(table.header) if i not in used and not is_time(name)]
    for kind, units in (("gyro", GYRO_UNITS), ("acc", ACC_UNITS)):
        names = [n for n in spare if kind_of(joined(n)) == kind or parts(n)[1] in units]
        if len(names) >= 3 or any(axis_of(parts(name)[0]) for name in names):
            return ", ".join(name[:60] for name in names[:6])
    # Three names in a row that differ only in their last word.
    stems = [parts(name)[0][:-1] if name in spare else () for name in table.header]
    for i, stem in enumerate(stems):
        if stem and stems.count(stem) == 3 == stems[i : i + 3].count(stem) and not kind_of(stem[0]):
            return ", ".join(name[:60] for name in table.header[i : i + 3])
    return ""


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
    triples = {"acc": sensors[:3], "gyro": sensors[3:]}
    return [Feed.of(table, columns, kind, time) for kind, columns in triples.items() if columns]


def summary(table: Table) -> str:
    names = [repr(name[:40]) for name in table.header if name]
    shown = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return shown or f"{len(table.header)} unnamed columns"

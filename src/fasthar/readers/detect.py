"""Telling what a source is, by its content."""

import os
import re
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FastharError
from . import limits
from .apps import APPS, edge_impulse
from .containers import members, text
from .containers.members import Member
from .errors import NoMotionError, several
from .export import Export
from .formats import long_format
from .formats.delimited import DelimitedTable
from .formats.tables import Table
from .meaning import columns
from .options import Options, flag

MOTION = ("acc", "linear", "")
REFUSED = {
    b"MATLAB ": "is a MATLAB file, whose timetables only MATLAB can open: save each as CSV there, "
    "with writetimetable(Acceleration, 'acc.csv') and the same for AngularVelocity as gyro.csv",
    b"SQLite format": "is an SQLite database: export the recording as zipped CSV or JSON",
}


def detect(source: Any, options: Options, cleanup: ExitStack) -> Export:
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        export = _search(members.listed(source, cleanup), options, cleanup, depth=0)
    else:
        from .formats.frames import in_memory

        export = Export(format="arrays")
        _add_table(export, in_memory(source), options, alone=True)
    for app in APPS:
        if app.amend(export):
            break
    return export


def _container(head: bytes) -> str:
    if head.startswith(b"PK"):
        return "zip"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if head.startswith(b"PAR1"):
        return "parquet"
    start = text.decode(head[:4096]).lstrip()
    if re.match(r'\[\s*([\[{\]]|$)|\{\s*["}]', start):
        return "records" if start[0] == "[" else "object"
    return "binary" if len(re.findall("[\0-\x08]", start[:256])) > 3 else "text"


def _search(files: list[Member], options: Options, cleanup: ExitStack, depth: int) -> Export:
    """The one recording among some files: a set of tables in one folder, or else one document."""
    if not files:
        raise FastharError("is empty")
    if len(files) == 1:
        return _open(files[0], options, cleanup, depth)
    export, packed = Export(), []
    for member in files:
        try:
            container = _container(member.head)
            if container in ("text", "parquet"):
                _add_table(export, _table(member, container, cleanup), options, alone=False)
            elif container != "binary":
                packed.append(member)
        except (FastharError, EOFError, OSError, zlib.error, zipfile.BadZipFile) as error:
            if columns.kind_of_file(member.stem) in ("acc", "linear", "gravity", "gyro"):
                export.faults[member.name] = str(error)
        if not any(feed.table.name.startswith(member.name) for feed in export.feeds[-8:]):
            export.others.setdefault(member.stem, member)
    homes = {str(PurePosixPath(f.table.name).parent) for f in export.feeds if f.kind in MOTION}
    if homes:
        home = min(homes, key=len)
        if any(not PurePosixPath(other).is_relative_to(home) for other in homes):
            raise several(sorted(homes))
        export.feeds = [f for f in export.feeds if str(PurePosixPath(f.table.name).parent) == home]
        return export
    found = {}
    for member in packed:
        try:
            found[member.name] = _open(member, options, cleanup, depth)
        except FastharError as error:
            export.faults[member.name] = str(error)
        if len(found) > 1:
            raise several(list(found))
    return found.popitem()[1] if found else export


def _table(member: Member, container: str, cleanup: ExitStack) -> Table:
    if container == "text":
        return DelimitedTable(text.Text.of(member))
    from .formats.frames import parquet

    return parquet(member, cleanup)


def _open(member: Member, options: Options, cleanup: ExitStack, depth: int) -> Export:
    """The recording in one file."""
    head = member.head
    for mark, refusal in REFUSED.items():
        if head.startswith(mark):
            raise FastharError(refusal)
    container = _container(head)
    if container == "binary":
        raise FastharError("is not a format that fasthar reads: export the recording as CSV")
    if container in ("zip", "workbook"):
        if depth > 2:
            raise FastharError("is zipped too many times over: unpack it first")
        inside = members.unzipped(member, cleanup) if container == "zip" else []
        if container == "workbook" or any(file.name.startswith("xl/workbook") for file in inside):
            if sum(file.size for file in inside) > limits.SPREADSHEET_BYTES:
                raise FastharError(
                    f"is a spreadsheet over the limit of {limits.size(limits.SPREADSHEET_BYTES)}"
                )
            from .formats.documents import sheets

            inside = sheets(member)
        return _search(inside, options, cleanup, depth + 1)
    export = Export()
    if container == "records":
        from .formats.documents import json_records

        tables, export.metadata = json_records(member)
    elif container == "object":
        from .formats.documents import json_object

        tables = [edge_impulse.table(json_object(member), export)]
    else:
        tables = [_table(member, container, cleanup)]
    for table in tables:
        _add_table(export, table, options, alone=len(tables) == 1)
    return export


def _wanders(cells: Array | None) -> bool:
    steps = np.diff([] if cells is None else cells)
    return len(steps) > 20 and min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 5


def _could_be_motion(table: Table) -> bool:
    """Whether three columns hold numbers, some negative as a sensor's are and ages are not."""
    cells = (table.sample(column) for column in range(len(table.header)))
    numbers = [one for one in cells if one is not None]
    return len(numbers) >= 3 and any((one < 0).any() for one in numbers)


def _add_table(export: Export, table: Table, options: Options, alone: bool) -> None:
    """Add a table's feeds. One that is `alone` must have some, and may go without a header."""
    width = len(table.header)
    if options.columns:
        feeds = columns.stated(table, options.columns)
    elif not any(table.header) and width in (3, 4, 6, 7):
        named = columns.kind_of_file(table.stem)
        if not (alone or named):
            return
        feeds = columns.stated(table, range(1, width + 1))
        if width % 3 and _wanders(table.sample(0)):
            raise FastharError(
                f"has no header, and its first column is not time: give {flag('columns')}"
            )
        if width < 6 and named:
            feeds[0].kind = named
        layout = ["time"] * (width % 3) + [f"{feed.kind} x, y, z" for feed in feeds]
        export.notes.add(
            f"no header: took the columns as {'; '.join(layout)} (--columns overrides)"
        )
    else:
        feeds = columns.recognise(table)
        if feeds and (tables := long_format.by_sensor(table)) != [table]:
            feeds = [feed for one in tables for feed in columns.recognise(one)]
    if alone and all(feed.kind == "other" for feed in feeds):
        raise (FastharError if feeds or _could_be_motion(table) else NoMotionError)(
            f"has no accelerometer columns that fasthar recognises among {columns.summary(table)}: "
            f"name them with {flag('columns')}"
        )
    if feeds and not options.columns and (odd := columns.incomplete(table, feeds)):
        export.notes.add(f"ignored {odd}: a sensor needs all of x, y and z")
    export.feeds += feeds

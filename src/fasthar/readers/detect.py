"""Telling what a source is, by its content, and finding the sensors in it."""

import os
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import Any

from ..errors import FastharError
from . import apps, limits
from .containers import members
from .containers.members import Member
from .errors import NoMotionError, SeveralRecordingsError, damage, several
from .export import Export
from .formats import long_format, opening
from .formats.tables import Table
from .meaning import columns, packets, preamble, unnamed
from .meaning.columns import MOTION, Feed
from .options import Options, flag
from .vocabulary.names import kind_of_file


def detect(source: Any, options: Options, cleanup: ExitStack) -> Export:
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        export = _search(members.listed(source, cleanup), options, cleanup, depth=0)
    else:
        from .formats.frames import in_memory

        export = Export(format="arrays")
        _add_table(export, in_memory(source), options, alone=True)
    # An app tells which of several files is which, but what the user says of columns stands.
    stated = [(feed, feed.kind, feed.times) for feed in export.feeds if options.columns]
    apps.amend(export)
    for feed, kind, times in stated:
        if len({feed.table for feed in export.feeds}) == 1:
            feed.kind = kind
        if len(options.columns or ()) % 3:
            feed.times = times
    return export


def _search(files: list[Member], options: Options, cleanup: ExitStack, depth: int) -> Export:
    """The one recording among some files: a set of tables in one folder, or else one document."""
    if not files:
        raise FastharError("is empty")
    export, packed = Export(), []
    if table := opening.actigraph(files):
        _add_table(export, table, options, alone=True)
        return export
    if len(files) == 1:
        return _open(files[0], options, cleanup, depth)
    for member in files:
        count = len(export.feeds)
        try:
            form = opening.form_of(member.head)
            if form in ("text", "parquet") or (form in opening.JSON and kind_of_file(member.stem)):
                for table in opening.tables(member, form, export, cleanup):
                    _add_table(export, table, options, alone=False)
            elif form != "binary":
                packed.append(member)
        except damage() as error:
            if kind_of_file(member.stem) in ("acc", "linear", "gravity", "gyro"):
                export.faults[member.name] = str(error)
        if len(export.feeds) == count:
            export.others.setdefault(member.stem, member)
    homes = {str(PurePosixPath(f.table.name).parent) for f in export.feeds if f.kind in MOTION}
    if homes:
        home = min(homes, key=len)
        if any(not PurePosixPath(other).is_relative_to(home) for other in homes):
            raise several(sorted(homes))
        export.feeds = [f for f in export.feeds if str(PurePosixPath(f.table.name).parent) == home]
        others = sorted(homes - {home})
        others += [one.name for one in packed if _holds_motion(one, options, cleanup, depth)]
        _pass_over(others, home, export)
        return export
    found = {}
    for member in packed:
        try:
            found[member.name] = _open(member, options, cleanup, depth)
        except NoMotionError:
            pass
        except FastharError as error:
            export.faults[member.name] = str(error)
        if len(found) > 1:
            raise several(list(found))
    return found.popitem()[1] if found else export


def _holds_motion(member: Member, options: Options, cleanup: ExitStack, depth: int) -> bool:
    try:
        return any(feed.kind in MOTION for feed in _open(member, options, cleanup, depth).feeds)
    except damage() as error:
        return isinstance(error, SeveralRecordingsError)


def _pass_over(others: list[str], home: str, export: Export) -> None:
    """Within an app's export, other recordings are likely to be copies of it. Elsewhere not."""
    if not others:
        return
    tables = [feed.table for feed in export.feeds if feed.kind in MOTION]
    is_export = all(kind_of_file(table.stem) for table in tables)
    if not (is_export and all(PurePosixPath(other).is_relative_to(home) for other in others)):
        raise several([home if is_export and home != "." else tables[0].name, *others])
    export.notes.add(f"ignored {len(others)} other recording(s) in it, such as {others[0]}")


def _open(member: Member, options: Options, cleanup: ExitStack, depth: int) -> Export:
    """The recording in one file."""
    form = opening.form_of(member.head)
    if form in ("zip", "workbook"):
        if depth > 2:
            raise FastharError("is zipped too many times over: unpack it first")
        inside = members.unzipped(member, cleanup) if form == "zip" else []
        if form == "workbook" or any(file.name.startswith("xl/workbook") for file in inside):
            if sum(file.size for file in inside) > limits.SPREADSHEET_BYTES:
                raise FastharError(
                    f"is a spreadsheet over the limit of {limits.size(limits.SPREADSHEET_BYTES)}"
                )
            from .formats.sheets import sheets

            inside = sheets(member)
        return _search(inside, options, cleanup, depth + 1)
    export = Export()
    tables = opening.tables(member, form, export, cleanup)
    faults = []
    for table in tables:
        try:
            _add_table(export, table, options, alone=len(tables) == 1)
        except FastharError as error:
            faults.append(error)
    if faults and not (options.columns and export.feeds):
        raise faults[0]
    return export


def _could_be_motion(table: Table) -> bool:
    """Whether three columns go up and down, some below zero as a sensor's do and ages do not."""
    cells = (table.sample(column) for column in range(min(len(table.header), unnamed.WIDEST)))
    numbers = [one for one in cells if one is not None]
    return len(numbers) >= 3 and any((one < 0).any() for one in numbers)


def _feeds(export: Export, table: Table, options: Options, alone: bool) -> list[Feed]:
    if options.columns:
        feeds = columns.stated(table, options.columns)
        if len(tables := long_format.by_sensor(table, refuse=False)) > 1 and len(feeds) == 1:
            feeds = [feed for one in tables for feed in columns.stated(one, options.columns)]
        is_one_of_many = len(tables) > 1 or not alone
        for feed in feeds if is_one_of_many and len(options.columns) < 6 else []:
            feed.kind = kind_of_file(feed.table.stem) or feed.kind
        return feeds
    if not any(table.header):
        return unnamed.by_values(table, export.notes) if alone or kind_of_file(table.stem) else []
    feeds = columns.recognise(table)
    if (longer := packets.unrolled(table, feeds, export.notes)) is not table:
        table, feeds = longer, columns.recognise(longer)
    is_named = kind_of_file(table.stem) in ("acc", "gyro")
    if is_named and all(f.kind == "other" for f in feeds) and not columns.incomplete(table, feeds):
        return unnamed.by_values(table, export.notes)
    if feeds and (tables := long_format.by_sensor(table)) != [table]:
        feeds = [feed for one in tables for feed in columns.recognise(one)]
    if alone and not any(feed.kind in MOTION for feed in feeds):
        unnamed.accelerometer_among(feeds, export.notes)
    if any(feed.kind in MOTION for feed in feeds) and (odd := columns.incomplete(table, feeds)):
        export.notes.add(f"ignored {odd}: a sensor needs all of x, y and z (see --columns)")
    return feeds


def _add_table(export: Export, table: Table, options: Options, alone: bool) -> None:
    """Add a table's feeds. One that is `alone` must have some, and may go without a header."""
    if "raw_acc:magnitude_stats:mean" in table.header:
        raise FastharError(
            "holds ExtraSensory's features, not samples: name a model that takes those with "
            "--model, such as one from `fasthar train extrasensory-sensor-dropout`"
        )
    if not (table.facts.device or table.facts.rate):
        table.facts = preamble.stated(table)
    export.format = apps.describe(table) or export.format
    feeds = _feeds(export, table, options, alone)
    kinds = {feed.kind for feed in feeds}
    is_part = feeds and kinds <= {"gyro", "mag", "gravity"} and not columns.incomplete(table, feeds)
    if alone and not (is_part or kinds & set(MOTION)):
        raise (FastharError if feeds or _could_be_motion(table) else NoMotionError)(
            f"has no accelerometer columns that fasthar recognises among {columns.summary(table)}: "
            f"name them with {flag('columns')}"
        )
    export.feeds += feeds

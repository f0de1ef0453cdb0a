"""Tables from JSON, spreadsheets and Parquet."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from ...errors import FastharError
from .. import limits
from ..containers import text
from ..containers.members import Member
from .frames import FrameTable
from .tables import Table


def _parse(content: bytes) -> Any:
    bare = np.frombuffer(re.sub(rb'"(?:[^"\\]|\\.)*+"', b"", content), np.uint8) | 0x20
    brackets = bare[(bare == ord("{")) | (bare == ord("}"))]  # setting that bit turns [ into {
    if np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0) > limits.JSON_DEPTH:
        raise FastharError(f"is JSON nested beyond the limit of {limits.JSON_DEPTH} levels")
    try:
        return json.loads(content.decode(errors="replace"))
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "a number is too long")
        raise FastharError(f"is damaged or cut-off JSON ({cause}): export it again") from error


def _whole(member: Member) -> bytes:
    content = bytearray()
    for block, _ in text.utf8_blocks(member):
        content += block
        if len(content) > limits.JSON_VALUE_BYTES:
            raise FastharError(f"is JSON over the limit of {limits.size(limits.JSON_VALUE_BYTES)}")
    return bytes(content)


def json_object(member: Member) -> Any:
    return _parse(_whole(member))


def _record_batches(member: Member) -> Iterator[list[Any]]:
    """A JSON list in pieces, each cut after a record, so that it is never all in memory."""
    held, total = b"", 0
    for block, _ in text.utf8_blocks(member):
        held, total = held + block, total + len(block)
        if max(total, member.size) > limits.JSON_BYTES:
            raise FastharError(f"is JSON over the limit of {limits.size(limits.JSON_BYTES)}")
        tail = max(len(held) - limits.LINE_BYTES, 0)
        cuts = [match.start() for match in re.finditer(rb"\}\s*,\s*\{", held[tail:])]
        for cut in (tail + cut + 1 for cut in cuts[:-4:-1]):  # a cut inside a record will fail
            try:
                records = _parse(held[:cut] + b"]")
            except FastharError:
                continue
            yield records
            held = b"[" + held[held.index(b"{", cut) :]
            break
        if len(held) > 4 * limits.LINE_BYTES:
            break  # damaged, or not a list of records; parsing what is held says which
    yield _parse(held)


def json_records(member: Member) -> tuple[list[Table], dict[str, str]]:
    """A table for each value of "sensor" in a list of flat records, and the "Metadata" record."""
    frames: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)
    keys: dict[str, list[str]] = {}
    metadata = {}
    for records in _record_batches(member):
        groups = defaultdict(list)
        for record in records:
            if not isinstance(record, dict):
                raise FastharError("is a JSON list, but not of records with named values")
            groups[str(record.get("sensor", member.stem))].append(record)
        for record in groups.pop("Metadata", []):
            metadata = {key.lower(): str(value) for key, value in record.items()}
        for sensor, group in groups.items():
            if len(keys) > limits.MEMBERS:
                raise FastharError(f"names over the limit of {limits.MEMBERS} sensors")
            names = keys.setdefault(sensor, [key for key in group[0] if key != "sensor"])
            if sum(name.lower().endswith(("x", "y", "z")) for name in names) >= 3:
                cells = {name: [str(record.get(name)) for record in group] for name in names}
                frames[sensor].append(pl.DataFrame(cells))
    return [FrameTable.of(name, pl.concat(parts)) for name, parts in frames.items()], metadata


def sheets(member: Member) -> list[Member]:
    """Each sheet of a workbook as CSV, so that it is read as leniently as CSV is."""
    import fastexcel

    content = member.whole(limits.SPREADSHEET_BYTES)
    try:
        book = fastexcel.read_excel(content)
        frames = {}
        for name in book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, dtypes="string")
            frames[name] = sheet.to_polars() if sheet.height else pl.DataFrame()
    except BaseException as error:  # its Rust core reports some damage as a panic
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise FastharError("is a damaged spreadsheet, or another kind of document") from error
    return [
        Member.of_bytes(f"{name}.csv", frame.write_csv(include_header=False).encode())
        for name, frame in frames.items()
        if frame.width
    ]

"""The values in JSON text, within the limits."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import FastharError
from .. import limits
from ..containers import text
from ..containers.members import Member
from ..notes import Notes


def _parse(content: bytes) -> Any:
    bare = np.frombuffer(re.sub(rb'"(?:[^"\\]|\\.)*+"', b"", content), np.uint8) | 0x20
    brackets = bare[(bare == ord("{")) | (bare == ord("}"))]  # setting that bit turns [ into {
    if np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0) > limits.JSON_DEPTH:
        raise FastharError(f"is JSON nested beyond the limit of {limits.JSON_DEPTH} levels")
    try:
        return json.loads(content.decode(errors="replace"))
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "a number is too long")
        if cause == "Extra data":
            raise FastharError(
                "holds several JSON values: put each on a line of its own"
            ) from error
        raise FastharError(f"is damaged or cut-off JSON ({cause}): export it again") from error


def _whole(member: Member) -> bytes:
    content = bytearray()
    for block, _ in text.utf8_blocks(member):
        content += block
        if len(content) > limits.JSON_VALUE_BYTES:
            raise FastharError(f"is JSON over the limit of {limits.size(limits.JSON_VALUE_BYTES)}")
    return bytes(content)


def document(member: Member) -> Any:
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


def records(member: Member) -> Iterator[Any]:
    """The items of a list."""
    for batch in _record_batches(member):
        yield from batch


def lines(member: Member, notes: Notes) -> Iterator[Any]:
    """The values of JSON Lines."""
    total = 0
    for block, _ in text.line_blocks(member):
        if (total := total + len(block)) > limits.JSON_BYTES:
            raise FastharError(f"is JSON over the limit of {limits.size(limits.JSON_BYTES)}")
        for line in filter(None, (line.strip(b" \t\r,") for line in bytes(block).split(b"\n"))):
            is_shallow = line.count(b"{") + line.count(b"[") <= limits.JSON_DEPTH
            try:
                yield json.loads(line) if is_shallow else _parse(line)
            except ValueError:
                notes.count(f"dropped {{n}} damaged line(s) of {member.name}", 1)

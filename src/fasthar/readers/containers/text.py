"""Text in any common encoding and line ending, as blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ...errors import FastharError
from .. import limits
from .members import HEAD, Member

NEWLINE = re.compile(b"\n")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def encoding(head: bytes) -> str:
    for mark, name in MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[:512:2], head[1:512:2]
    if odd.count(0) > 0.9 * len(odd) and not even.count(0):
        return "utf-16-le"
    if even.count(0) > 0.9 * len(even) and not odd.count(0):
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # numbers are the same in every code page; only a unit's sign may differ
    return "utf-8"


def decode(head: bytes) -> str:
    """The start of a file, with every line ending as a newline."""
    text = head.decode(encoding(head), "replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def utf8_blocks(member: Member) -> Iterator[tuple[bytes, float]]:
    decoder = codecs.getincrementaldecoder(encoding(member.head))("replace")
    for i, (block, share) in enumerate(member.blocks()):
        text = decoder.decode(bytes(block))
        yield (text if i else text.lstrip("\ufeff")).encode(), share


def _recoded_lines(member: Member) -> Iterator[tuple[memoryview, float]]:
    rest = b""
    for block, share in utf8_blocks(member):
        block = rest + block
        held = b"\r" * block.endswith(b"\r")  # its LF may be in the next block
        block = block.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = block.rfind(b"\n") + 1
        rest = block[end:] + held
        yield memoryview(block)[:end], share
        if len(rest) > limits.LINE_BYTES:
            break
    yield memoryview(rest.replace(b"\r", b"\n")), 1.0


def line_blocks(member: Member, skip: int = 0) -> Iterator[tuple[memoryview, float]]:
    """Blocks of lines that end in LF or CRLF, and then the last line alone if it has neither.
    A block is valid until the next is asked for."""
    head = member.head
    has_bare_cr = b"\r" in head and re.search(rb"\r[^\n]", head)
    is_ready = encoding(head) == "utf-8" and not has_bare_cr
    blocks = member.blocks(whole_lines=True) if is_ready else _recoded_lines(member)
    for block, share in blocks:
        while bytes(block[:3]) == codecs.BOM_UTF8:
            block = block[3:]
        while skip and (newline := NEWLINE.search(block)):
            block, skip = block[newline.end() :], skip - 1
        end = len(block) if bytes(block[-1:]) == b"\n" else bytes(block).rfind(b"\n") + 1
        first = NEWLINE.search(block)
        if max(first.start() if first else 0, len(block) - end) > limits.LINE_BYTES:
            raise FastharError(f"has a line over the limit of {limits.size(limits.LINE_BYTES)}")
        if end:
            yield block[:end], share
        if bytes(block[end:]).strip(b"\r\0\x1a \t") and not skip:
            yield block[end:], share


class Text(NamedTuple):
    """The lines of a file, or lines that are made from them.

    Attributes:
        start: The first whole lines, each ended by LF.
        blocks: All but a number of first lines, as `line_blocks` gives them.
    """

    name: str
    stem: str
    start: str
    blocks: Callable[[int], Iterator[tuple[memoryview, float]]]

    @classmethod
    def of(cls, member: Member) -> "Text":
        head = member.head
        start = decode(head)
        if len(head) == HEAD:
            start = start[: start.rfind("\n") + 1]
            if not start.strip():
                next(line_blocks(member), None)  # refuses an overlong line by name
        return cls(member.name, member.stem, start, partial(line_blocks, member))

    @classmethod
    def made(
        cls, name: str, stem: str, pieces: Callable[[], Iterator[tuple[bytes, float]]]
    ) -> "Text":
        """From a function that gives UTF-8 in whole lines, with the share of its source read."""

        def blocks(skip: int) -> Iterator[tuple[memoryview, float]]:
            for piece, share in pieces():
                *skipped, rest = piece.split(b"\n", skip)
                skip -= len(skipped)
                if rest and not skip:
                    yield memoryview(rest), share

        head = b""
        for piece, _ in pieces():
            if len(head := head + piece) > HEAD:
                head = head[: head.rfind(b"\n", 0, HEAD) + 1]
                break
        return cls(name, stem, head.decode(errors="replace").replace("\r\n", "\n"), blocks)

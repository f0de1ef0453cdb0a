"""Text in any common encoding and line ending, as blocks of whole UTF-8 lines."""

import codecs
from collections.abc import Iterator

from ...errors import FastharError
from .. import limits
from .members import Member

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
    name = encoding(member.head())
    decoder = codecs.getincrementaldecoder(name)("replace")
    for i, (block, share) in enumerate(member.blocks()):
        if name != "utf-8":
            block = decoder.decode(block).encode()
        while i == 0 and block.startswith(codecs.BOM_UTF8):
            block = block.removeprefix(codecs.BOM_UTF8)
        yield block, share


def line_blocks(member: Member) -> Iterator[tuple[bytes, float]]:
    """Blocks that end in a newline, and then the last line alone if it has none."""
    rest = b""
    for block, share in utf8_blocks(member):
        block = rest + block
        rest = b""
        if b"\r" in block:
            if block.endswith(b"\r"):  # its newline may be in the next block
                block, rest = block[:-1], b"\r"
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = block.rfind(b"\n") + 1
        if max(len(block) - end, block.find(b"\n")) > limits.LINE_BYTES:
            raise FastharError(f"has a line over the limit of {limits.size(limits.LINE_BYTES)}")
        rest = block[end:] + rest
        if end:
            yield block[:end], share
    if rest.strip(b"\r\0\x1a \t"):
        yield rest.replace(b"\r", b"\n"), 1.0

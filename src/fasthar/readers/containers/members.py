"""The files that a source holds, whether it is a file, a folder, a zip or a pipe.

Nothing is ever unpacked to disk under a name that the source chooses.
"""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np

from ...errors import FastharError, MissingFileError
from .. import limits

BLOCK = 2 << 20  # bytes read at a time
HEAD = 1 << 16
GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Member:
    name: str  # within the source, with forward slashes
    size: int  # as stored
    opener: Callable[[], IO[bytes]]

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Member":
        return cls(name, len(content), partial(io.BytesIO, content))

    @property
    def stem(self) -> str:
        """The file's name in lower case, without folders or endings."""
        return PurePosixPath(self.name.lower().removesuffix(".gz")).stem

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], Any]]:
        with self.opener() as stored:
            zipped = stored.read(2) == GZIP
            stored.seek(0)
            if not zipped:
                yield stored, stored
                return
            import gzip

            yield stored, gzip.GzipFile(fileobj=stored)

    @property
    def head(self) -> bytes:
        with self._opened() as (_, content):
            return content.read(HEAD)

    def blocks(
        self, size: int | None = None, whole_lines: bool = False
    ) -> Iterator[tuple[memoryview, float]]:
        """The content, gunzipped if need be, with the share of the file that has been read.

        Each block overwrites the last: fresh memory would cost a page fault for every 4 kB.
        With `whole_lines`, a block runs on to a newline, if there is one within the limit.
        """
        size = min(size or BLOCK, BLOCK)
        buffer = np.empty(size + whole_lines * (limits.LINE_BYTES + 1), np.uint8).data
        with self._opened() as (stored, content):
            while count := content.readinto(buffer[:size]):
                more = content.readline(limits.LINE_BYTES + 1) if whole_lines else b""
                buffer[count : count + len(more)] = more
                _check_unpacked(content.tell(), stored.tell())
                yield buffer[: count + len(more)], stored.tell() / max(self.size, 1)

    def whole(self, limit: int) -> bytes:
        content = bytearray()
        for block, _ in self.blocks():
            content += block
            if len(content) > limit:
                raise FastharError(f"is over the limit of {limits.size(limit)} for its format")
        return bytes(content)


def _check_unpacked(unpacked: int, packed: int) -> None:
    if unpacked > limits.UNPACKED_BYTES and unpacked > packed:
        raise FastharError(f"unpacks to over the limit of {limits.size(limits.UNPACKED_BYTES)}")
    if unpacked > max(limits.SMALL_BYTES, packed * limits.UNPACKING_RATIO):
        raise FastharError(
            f"unpacks to over the limit of {limits.UNPACKING_RATIO} times its size, "
            "which sensor data never does"
        )


def is_hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith((".", "~$")) and name not in (".", ".."))


def _of_path(path: Path, name: str) -> Member:
    return Member(name, path.stat().st_size, lambda: path.open("rb"))


def _drained(stream: Any) -> Iterator[bytes]:
    while block := stream.read(BLOCK):
        yield block.encode() if isinstance(block, str) else block


def _spooled(blocks: Iterable[bytes | memoryview], name: str, cleanup: ExitStack) -> Member:
    """A pipe can be read only once, and detection must look at its start first."""
    import tempfile

    path = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "input"
    with path.open("wb") as copy:
        copy.writelines(blocks)
    return _of_path(path, name)


def _walk(folder: Path) -> Iterator[Member]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        for path in (Path(parent, name) for name in sorted(names) if not is_hidden(name)):
            if path.is_file():
                yield _of_path(path, path.relative_to(folder).as_posix())


def listed(source: Any, cleanup: ExitStack) -> list[Member]:
    """The files of a path or an open file. Zips are not yet opened."""
    if hasattr(source, "read"):
        return [
            _spooled(_drained(source), Path(str(getattr(source, "name", "input"))).name, cleanup)
        ]
    if source == "-":
        return [_spooled(_drained(sys.stdin.buffer), "input", cleanup)]
    path = Path(source).expanduser()
    if source == "" or not path.exists():
        raise MissingFileError("no such file or folder")
    if path.is_file():
        return [_of_path(path, path.name)]
    if not path.is_dir():
        return [_spooled(_drained(cleanup.enter_context(path.open("rb"))), path.name, cleanup)]
    members = list(islice(_walk(path), limits.MEMBERS + 1))
    if len(members) > limits.MEMBERS:
        raise FastharError(f"holds over the limit of {limits.MEMBERS} files")
    return members


def seekable(member: Member, cleanup: ExitStack) -> Member:
    """Zips and Parquet files are read from their ends, which gzip does not allow."""
    with member.opener() as stored:
        if stored.read(2) != GZIP:
            return member
    return _spooled((block for block, _ in member.blocks()), member.name, cleanup)


def unzipped(member: Member, cleanup: ExitStack) -> list[Member]:
    import zipfile

    member = seekable(member, cleanup)
    try:
        archive = cleanup.enter_context(zipfile.ZipFile(cleanup.enter_context(member.opener())))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise FastharError("is a damaged or incomplete zip: export or copy it again") from error
    entries = archive.infolist()
    if len(entries) > limits.MEMBERS:
        raise FastharError(f"holds {len(entries)} members, over the limit of {limits.MEMBERS}")
    _check_unpacked(sum(entry.file_size for entry in entries), member.size)

    def opener(entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.flag_bits & 1:
            raise FastharError("is protected by a password: unpack it first")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FastharError("uses an unusual compression method: unpack it first")
        if entry.filename == "log.bin":  # ActiGraph's, whose records each have a checksum
            entry.CRC = None  # type: ignore[assignment]  # so that damage costs only those
        try:
            return archive.open(entry)
        except (ValueError, NotImplementedError) as error:
            raise zipfile.BadZipFile(str(error)) from error

    named = sorted(((e.filename.replace("\\", "/"), e) for e in entries), key=lambda pair: pair[0])
    return [
        Member(name, entry.file_size, partial(opener, entry))
        for name, entry in named
        if not name.endswith("/") and not any(map(is_hidden, name.split("/")))
    ]

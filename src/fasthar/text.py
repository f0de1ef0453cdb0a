"""Plain text for people: safe lines, aligned tables and clock times."""

from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """One line, without the control characters that a file's name or content may bring."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns. A name that starts with > marks a right-aligned one."""
    lines = [[printable(name.removeprefix(">")) for name in header]]
    lines += [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    formats = [
        f"{'>' if n.startswith('>') else '<'}{w}" for n, w in zip(header, widths, strict=True)
    ]
    return "".join("  ".join(map(format, line, formats)).rstrip() + "\n" for line in lines)


def clock(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
    return f"{hours}:{tenths / 10:04.1f}"

"""Results go to standard output; progress and notes to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager


def printable(text: str) -> str:
    """One line, without the control characters that a file's name or content may bring."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def report(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns of plain text. A name that starts with > marks a right-aligned column."""
    lines = [[name.lstrip(">") for name in header]]
    lines += [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    formats = [
        f"{'>' if n.startswith('>') else '<'}{w}" for n, w in zip(header, widths, strict=True)
    ]
    return "".join("  ".join(map(format, line, formats)).rstrip() + "\n" for line in lines)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the share done. The bar shows on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(description)), total=1)
        yield lambda share: bar.update(task, completed=share)

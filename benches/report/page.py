"""What the sections share: the measurements of one run, and Markdown."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from fasthar.bench import machine
from fasthar.bench.suite import Rows, Suite, obstacle
from fasthar.bench.tables import times
from fasthar.files import replacing

from ..comparison import Comparison

ABSENT = "–"


class Run:
    """Measures each setting when a section first asks, so that all sections agree."""

    def __init__(self, quick: bool) -> None:
        self.suite = Suite(quick=quick)
        self.effort = self.suite.effort
        self._rows: dict[str, Rows] = {}

    def rows(self, setting: str) -> Rows:
        if setting not in self._rows:
            self._rows[setting] = [] if obstacle(setting) else self.suite.measure(setting)
        return self._rows[setting]

    def measure(self, comparison: Comparison) -> tuple[float, float]:
        with machine.pinned(1):
            return comparison.measure(self.effort)

    def value(self, setting: str, kernel: str, backend: str, key: str) -> float | None:
        for row in self.rows(setting):
            if (row["kernel"], row["backend"]) == (kernel, backend):
                return row.get(key)
        return None


def ratio(value: float | None) -> str:
    return ABSENT if value is None else times(value)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table. A name that starts with > marks a right-aligned column."""
    rule = ["--:" if name.startswith(">") else "---" for name in header]
    lines = [[name.lstrip(">") for name in header], rule, *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def between_markers(page: Path, name: str) -> re.Match[str]:
    text = page.read_text(encoding="utf-8")
    found = re.search(f"<!-- {name} -->\n(.*?)<!-- /{name} -->", text, re.DOTALL)
    return found or sys.exit(f"{page} has no markers for {name}")


def fill(page: Path, name: str, body: str) -> None:
    old = between_markers(page, name)
    text = f"{old.string[: old.start(1)]}\n{body.strip()}\n\n{old.string[old.end(1) :]}"
    with replacing(page) as draft:
        draft.write_text(text, encoding="utf-8")

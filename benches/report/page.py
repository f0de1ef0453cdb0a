"""What the sections share: the measurements of one run, and Markdown."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from fasthar.bench.suite import Rows, Suite, obstacle
from fasthar.bench.tables import times
from fasthar.files import replacing

ABSENT = "–"


class Run:
    """Measures each setting when a section first asks, so that all sections agree."""

    def __init__(self, folder: Path, quick: bool) -> None:
        self.folder, self.suite = folder, Suite(quick=quick)
        self.effort = self.suite.effort
        self._rows: dict[str, Rows] = {}

    def rows(self, setting: str) -> Rows:
        if setting not in self._rows:
            self._rows[setting] = [] if obstacle(setting) else self.suite.measure(setting)
        return self._rows[setting]

    def value(self, setting: str, kernel: str, backend: str, key: str) -> float | None:
        for row in self.rows(setting):
            if (row["kernel"], row["backend"]) == (kernel, backend):
                return row.get(key)
        return None


class Target(NamedTuple):
    bound: float
    at_most: bool = False

    def __str__(self) -> str:
        return f"{'≤' if self.at_most else '≥'} {self.bound:g}x"

    def judge(self, value: float | None) -> str:
        if value is None:
            return ABSENT
        met = value <= self.bound if self.at_most else value >= self.bound
        return times(value) if met else f"**{times(value)}, missed**"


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

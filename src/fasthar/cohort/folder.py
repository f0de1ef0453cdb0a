"""The folder of results: their names, the receipts that let a run resume, and the summary."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from .. import __version__
from ..errors import FastharError
from ..files import replacing
from ..paths import protect
from ..runtime import results
from ..text import printable
from .work import Order, Outcome

SUMMARY, RECEIPTS = "summary", ".receipts"


def result_names(places: dict[str, Path]) -> dict[str, str]:
    """Names without an ending. Those that would clash take in more of their path."""

    def spellings(name: str, place: Path) -> Iterable[str]:
        plain = place.name if os.path.isdir(name) else Path(place.name.removesuffix(".gz")).stem
        yield place.with_name(plain or "input").as_posix()
        parts = Path(os.path.abspath(name)).parts[1:]
        if len(parts) > 1:
            yield f"{parts[-2]}_{plain}"
        yield from ("_".join(parts[-depth:]) for depth in range(2, len(parts) + 1))
        yield f"{parts[-1]}_{hashlib.sha256(os.fsencode(name)).hexdigest()[:8]}"

    options = {name: iter(spellings(name, place)) for name, place in places.items()}
    chosen = {name: next(option) for name, option in options.items()}
    while True:
        counts = Counter([SUMMARY, *(one.lower() for one in chosen.values())])
        clashing = [name for name, one in chosen.items() if counts[one.lower()] > 1]
        if not clashing:
            return chosen
        chosen |= {name: next(options[name]) for name in clashing}


class ResultFolder:
    """Only the process that was started writes here, a result first and then its receipt."""

    def __init__(self, home: Path, places: dict[str, Path], order: Order) -> None:
        if home.exists() and not home.is_dir():
            raise FastharError(f"{home}: is a file, but several recordings need a folder")
        self._home, self._order = home, order
        ending = results.ENDINGS[str(order.format)]
        self._names = {name: stem + ending for name, stem in result_names(places).items()}
        self.summary = home / f"{SUMMARY}{ending if order.format == 'parquet' else '.csv'}"
        protect(
            places, [self.summary, *(home / name for name in self._names.values())], strict=True
        )
        self._terms = hashlib.sha256(
            order.model + repr((__version__, order[1:])).encode()
        ).hexdigest()
        # Taken before the work, so that a file which grows meanwhile is done again next time.
        self._stamps = {name: self._stamp(name) for name in places}
        self._facts: dict[str, dict[str, Any]] = {}

    def _stamp(self, name: str) -> str:
        path = Path(name)
        files = sorted(path.rglob("*")) if path.is_dir() else [path]
        states = [
            (str(f.resolve()), (s := f.stat()).st_size, s.st_mtime_ns) for f in files if f.is_file()
        ]
        return hashlib.sha256(repr((self._terms, states)).encode()).hexdigest() if states else ""

    def _receipt(self, name: str) -> Path:
        return self._home / RECEIPTS / f"{self._names[name]}.json"

    def unfinished(self) -> list[str]:
        """The recordings without a result from this input, this model and these options."""
        for name, result in self._names.items():
            try:
                receipt = json.loads(self._receipt(name).read_text())
                now = [self._stamps[name], (self._home / result).stat().st_size]
                if now[0] and receipt["made_from"] == now:
                    self._facts[name] = receipt["facts"]
            except (OSError, ValueError, KeyError, TypeError):
                continue
        return [name for name in self._names if name not in self._facts]

    def add(self, name: str, outcome: Outcome) -> None:
        """An earlier result is only ever replaced by a new one, and stays after an error."""
        if outcome.skipped:
            del self._names[name]
            return
        self._facts[name] = outcome.facts
        if "error" in outcome.facts:
            if (self._home / self._names[name]).is_file():
                note = f"{self._names[name]} is from an earlier run, and was left as it is"
                self._facts[name] = {**outcome.facts, "notes": [note]}
            return
        receipt = {"made_from": [self._stamps[name], len(outcome.content)], "facts": outcome.facts}
        self._receipt(name).unlink(missing_ok=True)
        files = {
            self._home / self._names[name]: outcome.content,
            self._receipt(name): json.dumps(receipt).encode(),
        }
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(content)

    def summarise(self, activities: Sequence[str]) -> None:
        """One row for each recording, with its seconds in each activity."""
        header = ["file", "result", "error", "started", "main_activity", "notes"]
        rows = []
        for name, result in self._names.items():
            facts = self._facts[name]
            totals = facts.get("totals", {})
            seconds = [
                round(totals.get(activity, 0.0), 3) if totals else None for activity in activities
            ]
            notes = "; ".join(facts.get("notes", [])) or None
            rows.append(
                [
                    printable(name),
                    result if totals else None,
                    facts.get("error"),
                    facts.get("started"),
                    next(iter(totals), None),
                    notes,
                    *seconds,
                ]
            )
        timed = [f"{activity}_seconds" for activity in activities]
        self._home.mkdir(parents=True, exist_ok=True)
        with replacing(self.summary) as draft:
            if self._order.format == "parquet":
                schema = [
                    *((name, pl.String) for name in header),
                    *((name, pl.Float64) for name in timed),
                ]
                pl.DataFrame(rows, schema, orient="row").write_parquet(draft)
            else:
                draft.write_bytes(results.to_csv(header + timed, rows).encode(errors="replace"))

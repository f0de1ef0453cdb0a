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

SUMMARY, PERIODS, RECEIPTS = "summary", "periods", ".receipts"


def result_names(places: dict[str, Path], taken: Sequence[str] = (SUMMARY,)) -> dict[str, str]:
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
        counts = Counter([*taken, *(one.lower() for one in chosen.values())])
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
        ending, tables = (
            results.ENDINGS[order.form.format],
            (SUMMARY, PERIODS)[: 1 + bool(order.form.summary)],
        )
        self._names = {name: stem + ending for name, stem in result_names(places, tables).items()}
        self._tables = [
            home / f"{name}{ending if ending == '.parquet' else '.csv'}" for name in tables
        ]
        self.summary = self._tables[0]
        protect(
            places, [*self._tables, *(home / name for name in self._names.values())], strict=True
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

    def _receipt(self, name: str, ending: str = "json") -> Path:
        return self._home / RECEIPTS / f"{self._names[name]}.{ending}"

    def unfinished(self) -> list[str]:
        """The recordings without a result from this input, this model and these options."""
        for name, result in self._names.items():
            try:
                receipt = json.loads(self._receipt(name).read_text())
                now = [self._stamps[name], (self._home / result).stat().st_size]
                has_periods = not self._order.form.summary or self._receipt(name, PERIODS).is_file()
                if now[0] and has_periods and receipt["made_from"] == now:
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
            **({self._receipt(name, PERIODS): outcome.periods} if outcome.periods else {}),
            self._receipt(name): json.dumps(receipt).encode(),
        }
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(content)

    def summarise(self, activities: Sequence[str]) -> None:
        """One row for each recording, with its seconds in each activity; and any long table."""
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
                    facts.get("steps"),
                    facts.get("wear_seconds"),
                ]
            )
        schema: dict[str, Any] = dict.fromkeys(header, pl.String)
        schema |= {f"{activity}_seconds": pl.Float64 for activity in activities}
        columns = [*schema.items(), ("steps", pl.Int64), ("wear_seconds", pl.Float64)]
        self._home.mkdir(parents=True, exist_ok=True)
        with replacing(self.summary) as draft:
            if self.summary.suffix == ".parquet":
                pl.DataFrame(rows, columns, orient="row").write_parquet(draft)
            else:
                text = results.to_csv([name for name, _ in columns], rows)
                draft.write_bytes(text.encode(errors="replace"))
        done = [name for name in self._names if "totals" in self._facts[name]]
        if self._order.form.summary and done:
            write_long_table(
                (self._receipt(name, PERIODS).read_bytes() for name in done),
                self._tables[1],
                self.summary.suffix == ".parquet",
            )


def write_long_table(parts: Iterable[bytes], path: Path, parquet: bool) -> None:
    """Join CSV tables with one header. In Parquet, times stay text, as their zones may differ."""
    with replacing(path) as draft:
        with draft.open("wb") as file:
            for i, part in enumerate(parts):
                file.write(part.partition(b"\n")[2] if i else part)
        if parquet:
            names = pl.read_csv(draft, n_rows=0).columns
            kinds: dict[str, Any] = dict.fromkeys(["file", "start_time", "end_time"], pl.String)
            kinds["steps"] = pl.Int64
            schema = {name: kinds.get(name, pl.Float64) for name in names}
            pl.read_csv(draft.read_bytes(), schema=schema).write_parquet(draft)

"""What the lines above a header state: the rate, the start, the units and the order of a date."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import TypeVar

from ..formats.tables import Facts, Table
from ..vocabulary.moments import EPOCH_YEARS, moment_of, zone_of
from ..vocabulary.units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, Counts, canonical

T = TypeVar("T")
NUMBER = r"(\d{1,9}(?:[.,]\d{1,12})?(?:e[-+]?\d\d?)?)"
# A key, perhaps with a unit; its number; and the letters after that.
VALUE = rf"([^\d]{{0,24}}){NUMBER}[\s,;\"]*([a-zµμ]*)"
RATE = (
    r"(?:(?:sampl|updat|output|measur|acqui|data|record|log|frame|acc)[a-z]*[ _-]?(?:rate|freq)"
    r"|\b(?:fs|odr|sr|hz)\b(?<![\d\s]hz)|^\W*(?:rate|freq)|abtast|frecuencia|fr[ée]quence|frequenz"
    r"|采样率|サンプリング)"
)
PERIOD = (
    r"(?:(?:sampl|time)[a-z]*[ _-]?(?:interval|period|step|time)|\bdt\b|^\W*(?:interval|period))"
)
OTHER_RATES = r"filter|bandwidth|cut-?off|\b[lh]pf|baud|heart|gps|gnss|magn|baro|temp|audio|epoch"
START = (
    r"(?i)(?<![a-z])(?:(?P<start>start|begin)[a-z]*|date|time|timestamp|datetime|recorded|datum)"
    r"(?:[ _./-]?(?:date|time|stamp|at|on|utc|of recording))*(?:\s*[(\[][^)\]]*[)\]])?[\s:=,;\"]+"
)
OTHER_DATES = (
    r"(?i)download|stop|\bend|last|config|extract|calibr|birth|buil[dt]|firmw|export|modif"
)
NOT_A_UNIT = r"range|resolution|noise|threshold|scale|sensitiv|±"
COUNT = r"(?:lsb|counts?|digits?|bits?)"
UNIT = r"\(?([a-z°º]+(?:/s)?)\)?"


def _only(values: Iterable[T]) -> T | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _rates(line: str) -> Iterator[float]:
    for key, is_rate in ((RATE, True), (PERIOD, False)):
        for found in re.finditer(key + VALUE, line):
            words = [found[3], *re.findall("[a-zµμ]+", found[1])]
            unit = next((u for u in map(canonical, words) if u in ("s", "ms", "us")), None)
            value = _number(found[2])
            if "hz" in words or "khz" in words or (is_rate and unit in (None, "s")):
                yield value * (1000 if "khz" in words else 1)
            elif unit and value:
                yield 1e9 / (value * TIME_UNITS[unit])


def _rate(lines: list[str]) -> float | None:
    """The accelerometer's, if there are several."""
    clauses = [
        clause for line in lines for clause in re.split(r"[,;]\s+(?=[a-z]+\W)| {2,}(?=f)", line)
    ]
    clauses = [clause for clause in clauses if not re.search(OTHER_RATES, clause)]
    named = [(clause, rate) for clause in clauses for rate in _rates(clause) if 0.5 <= rate <= 1e5]
    bare = (_number(n) for clause in clauses for n in re.findall(rf"{NUMBER}\s?hz", clause))
    if not named:
        return _only(rate for rate in bare if 0.5 <= rate <= 1e5)
    return _only(rate for _, rate in named) or _only(r for clause, r in named if "acc" in clause)


def _epoch(text: str) -> datetime | None:
    if found := re.fullmatch(r"(\d{10})(?:\.?(\d{1,9}))?", text):
        seconds = float(f"{found[1]}.{found[2] or 0}")
        return (
            datetime.fromtimestamp(seconds, UTC)
            if EPOCH_YEARS[0] < seconds < EPOCH_YEARS[1]
            else None
        )
    return None


def _start(lines: list[str], day_first: bool | None) -> datetime | None:
    """From one value, or from a date and a time of day that are stated apart."""
    keyed = []
    for line in lines:
        for key in re.finditer(START, line):
            if not re.search(OTHER_DATES, re.split("[,;]", line[: key.start()])[-1]):
                value = line[key.end() :]
                ends = [len(value), *(cut.start() for cut in re.finditer('[,;\t"]', value))]
                keyed += [(not key["start"], value[:end].strip()) for end in sorted(ends[:5])[::-1]]
    values = [value for _, value in sorted(keyed, key=lambda pair: pair[0])][:20]
    times = [value for value in values if re.match(r"\d\d?:\d\d", value)][:2]
    for value in values:
        for text in (value, *(f"{value} {time}" for time in times)):
            if moment := _epoch(text) or moment_of(text, day_first):
                return moment
    return None


def _units(lines: list[str]) -> Iterator[str]:
    for line in lines:
        if re.search("unit|acc|gyr|angular", line) and not re.search(NOT_A_UNIT, line):
            words = re.split(r"[\s,;:=()\[\]\"]+", line.rstrip("."))
            for before, word in zip(["", *words], words, strict=False):
                if not re.search(r"\d$", before) and (unit := canonical(word)):
                    yield unit


def _counts(text: str) -> Iterator[tuple[str, float]]:
    """A unit and its raw counts, from 16384 LSB/g, 0.061 mg/LSB or 1/64 g."""
    for count, unit in re.findall(rf"{NUMBER}\s*{COUNT}\s*(?:/|per)\s*{UNIT}", text):
        yield canonical(unit) or "", _number(count)
    for unit, count in re.findall(rf"{COUNT}[ _]?(?:/|per)[ _]?{UNIT}[\s:=,)\]]+{NUMBER}", text):
        yield canonical(unit) or "", _number(count)
    for size, unit in re.findall(rf"{NUMBER}\s*{UNIT}\s*(?:/|per)\s*{COUNT}", text):
        yield canonical(unit) or "", 1 / (_number(size) or 1e-9)
    for count in re.findall(r"\b1/(\d{1,5})\s?g\b", text):
        yield "g", float(count)


def stated(table: Table) -> Facts:
    lines = [line[:300].replace("\0", "") for line in table.preamble if line.strip()]
    lower = [line.lower() for line in lines]
    text = "\n".join(lower)
    orders = re.findall(
        r"(?i)\b(d(?=d?[/.-]m)|m(?=m?[/.-]d))\w?.\w\w?.yy", f"{text} {table.header}"
    )
    facts = Facts(day_first=_only(order in "dD" for order in orders))
    if not lines:
        return facts
    facts.rate = _rate(lower)
    zones = re.findall(r'(?i)time[ _]?zone[ \t:=,;"]+([^,;\t"\n]+)', "\n".join(lines))
    facts.zone = zone_of(zones[0]) if zones else None
    facts.start = _start(lines, facts.day_first)
    units, counts = list(_units(lower)), list(_counts(text))
    zero = _only(map(_number, re.findall(rf"(?:zero|offset|bias)[a-z _-]*[\s:=,]+{NUMBER}", text)))
    for sensor, known, usual in (("acc", ACC_UNITS, "g"), ("gyro", GYRO_UNITS, "deg/s")):
        if unit := _only(unit for unit in units if unit in known):
            facts.units[sensor] = unit
        if scale := _only(n * known[usual] / known[unit] for unit, n in counts if unit in known):
            facts.counts[sensor] = Counts(scale, zero if sensor == "acc" else None)
    return facts

"""Units, and the ways that headers spell them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ...recording import GRAVITY

TIME_UNITS: dict[str, float] = {
    "s": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
    "d": 86_400 * 10**9,
}  # in ns
ACC_UNITS = {
    "m/s2": 1.0,
    "g": GRAVITY,
    "mg": GRAVITY / 1000,
    "cm/s2": 0.01,
    "mm/s2": 0.001,
    "ft/s2": 0.3048,
}  # in m/s²
GYRO_UNITS = {
    "rad/s": 1.0,
    "deg/s": math.pi / 180,
    "mdps": math.pi / 180e3,
    "mrad/s": 0.001,
    "rpm": math.pi / 30,
}  # in rad/s
# The units that values alone can tell apart. The others have to be stated.
USUAL_TIME_UNITS, USUAL_ACC_UNITS = ("s", "ms", "us", "ns"), ("m/s2", "g", "mg")

# A legacy code page may have turned ², ° or µ into any other character.
ODD = r"[^\x00-\x7f]{1,2}|\?"
SECONDS = r"s(?:ec(?:ond)?s?)?"
PER = r"\s?(?:/|_|\s?per\s?|p)\s?"
PER_SECOND = rf"(?:{PER}{SECONDS}|[ .·*_]?s\^?\(?-1\)?)"
PER_SQUARE = (
    rf"(?:{PER}\(?{SECONDS}(?:\^?2|\*\*2|[/*_]?s(?:ec)?|\s?sq(?:uared)?|{ODD})\)?"
    r"|[ .·*_]?s\^?\(?-?2\)?|ss)"
)
SPELLINGS = {
    "s": rf"{SECONDS}|秒|с|сек",
    "ms": rf"m{SECONDS}|millis|milli{SECONDS}|毫秒|мс",
    "us": rf"[uµμ]{SECONDS}|micros|micro{SECONDS}",
    "ns": rf"n{SECONDS}|nanos|nano{SECONDS}",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    "d": r"d|days",
    "m/s2": rf"(?:m|met(?:er|re)s?){PER_SQUARE}|м/с\^?2",
    "cm/s2": rf"cm{PER_SQUARE}|gal",
    "mm/s2": rf"mm{PER_SQUARE}",
    "ft/s2": rf"ft{PER_SQUARE}",
    "g": r"g|g'?s|g-?force",
    "mg": r"mg|milli[- ]?gs?",
    "rad/s": rf"rad(?:ians?)?{PER_SECOND}|rads|рад/с",
    "mrad/s": rf"mrad{PER_SECOND}",
    "deg/s": rf"(?:deg(?:rees?)?|grad|o|{ODD}){PER_SECOND}|d/s|dps|degs|(?:град|°)/с",
    "mdps": rf"mdps|m(?:deg|°){PER_SECOND}",
    "rpm": r"rpm",
    "uT": rf"(?:[uµμ]|micro|{ODD})t(?:esla)?",
}
KNOWN = re.compile("|".join(f"({known})" for known in SPELLINGS.values()))


class Counts(NamedTuple):
    """The scale of raw values: so many to 1 g or 1 deg/s, from a zero."""

    scale: float
    zero: float | None = None


@lru_cache(maxsize=4096)
def canonical(spelling: str) -> str | None:
    spelling = unicodedata.normalize("NFKC", spelling).replace("−", "-").strip().lower()
    found = KNOWN.fullmatch(spelling)
    return list(SPELLINGS)[found.lastindex - 1] if found and found.lastindex else None

"""Units, and the ways that headers spell them."""

import math
import re

from ..recording import GRAVITY

TIME_UNITS: dict[str, float] = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}  # in ns
ACC_UNITS = {"m/s2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000}  # in m/s²
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.pi / 180}  # in rad/s

# A legacy code page may have turned ² or ° into any other character.
SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"[uµμ]s|usecs?|micros|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "m/s2": r"m/s(ec)?(\^?2|\*\*2|/s|[^\x00-\x7f]{1,2}|\?)|m[ .·]?s\^?-2|mps2|ms2",
    "g": r"g|gs|g-force",
    "mg": r"mg|milli-?g",
    "rad/s": r"rad(ians?)?/s(ec)?|rads|radps",
    "deg/s": r"(deg(rees?)?|[^\x00-\x7f]{1,2}|\?)/s(ec)?|dps|degs",
    "uT": r"([uµμ]|[^\x00-\x7f]{1,2})t",
}


def canonical(spelling: str) -> str | None:
    spelling = spelling.strip().lower()
    return next((unit for unit, known in SPELLINGS.items() if re.fullmatch(known, spelling)), None)

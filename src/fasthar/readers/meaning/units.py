"""Units, and the ways that headers spell them."""

import math
import re

from ...recording import GRAVITY

TIME_UNITS: dict[str, float] = {
    "s": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
}  # in ns
ACC_UNITS = {
    "m/s2": 1.0,
    "g": GRAVITY,
    "mg": GRAVITY / 1000,
    "cm/s2": 0.01,
    "ft/s2": 0.3048,
}  # in m/s²
GYRO_UNITS = {
    "rad/s": 1.0,
    "deg/s": math.pi / 180,
    "mdps": math.pi / 180e3,
    "rpm": math.pi / 30,
}  # in rad/s
# The units that values alone can tell apart. The others have to be stated.
USUAL_TIME_UNITS, USUAL_ACC_UNITS = ("s", "ms", "us", "ns"), ("m/s2", "g", "mg")

# A legacy code page may have turned ² or ° into any other character.
SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"[uµμ]s|usecs?|micros|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "m/s2": r"m/s(ec)?(\^?2|\*\*2|/s|[^\x00-\x7f]{1,2}|\?)|m[ .·]?s\^?-2|mps2|ms2",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    "cm/s2": r"cm/s\^?2|gal",
    "ft/s2": r"ft/s\^?2",
    "mdps": r"mdps|mdeg/s",
    "rpm": r"rpm",
    "g": r"g|gs|g-force",
    "mg": r"mg|milli-?g",
    "rad/s": r"rad(ians?)?/s(ec)?|rads|radps",
    "deg/s": r"(deg(rees?)?|[^\x00-\x7f]{1,2}|\?)/s(ec)?|dps|degs",
    "uT": r"([uµμ]|[^\x00-\x7f]{1,2})t",
}


def canonical(spelling: str) -> str | None:
    spelling = spelling.strip().lower()
    return next((unit for unit, known in SPELLINGS.items() if re.fullmatch(known, spelling)), None)

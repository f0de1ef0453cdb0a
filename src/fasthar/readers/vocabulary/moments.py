"""Dates, times of day and zones, as text."""

import re
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

UNIX = datetime(1970, 1, 1)
EPOCH_YEARS = (1.1e9, 2.3e9)  # 2004 to 2042, in seconds
# For polars and for Python. The hour may be unpadded or left out, a colon may stand before the
# milliseconds, and Unix and Java put the year last.
STAMP = (
    r"(?i)^\s*(?P<date>.*?)[\sT_,]*(?:(?P<hour>\d{1,2}):)?(?P<minute>\d{1,2}):(?P<second>\d\d?)"
    r"(?:[.,:_](?P<fraction>\d+))?\s*(?P<half>[ap]\.?m\b\.?)?\s*"
    r"(?P<zone>(?:z\b|[a-z]{3,5}\b)?\s?"
    r"(?:(?P<east>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?)"
    r"\s*[\[(]?(?P<region>[a-z][a-z_/ +0-9-]*[a-z])?[\])]?(?:\s(?P<year>\d{4}))?\s*$"
)
# Times as file names have them: 2024-03-19_10-15-00.123 or 20240319101500123.
WITHOUT_COLONS = r"^\s*(\d{4}[-.]?\d\d[-.]?\d\d)[T_ -]?(\d\d)[-._]?(\d\d)[-._]?(\d\d)[-._]?(\d*)"
UNAMBIGUOUS = (
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y",
    "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d/%b/%Y", "%d%b%Y",
)  # fmt: skip
DAY_FIRST, MONTH_FIRST = ("%d/%m/%Y", "%d-%m-%Y"), ("%m/%d/%Y", "%m-%d-%Y")
SHORT_YEARS = ("%d/%m/%y", "%m/%d/%y", "%y/%m/%d", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d", "%d.%m.%y")
# Hours east. Those with several meanings, such as IST and CST, are left out.
ABBREVIATIONS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2,
    "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "HKT": 8, "SGT": 8, "AWST": 8, "JST": 9, "KST": 9,
    "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6,
    "MST": -7, "PDT": -7, "PST": -8,
}  # fmt: skip


def day_of(text: str, spelling: str) -> date | None:
    text = re.sub(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|,", " ", text)
    try:
        day = datetime.strptime(" ".join(text.split()), spelling).date()
    except ValueError:
        return None
    return day if 1850 < day.year < 2105 else None


def spellings(dates: list[str], day_first: bool | None) -> list[str]:
    """The ways to read all of some dates. With more than one, their order is in doubt."""
    stated = {True: "%d", False: "%m", None: ""}[day_first]
    for group in (*([one] for one in UNAMBIGUOUS), (*DAY_FIRST, *MONTH_FIRST), SHORT_YEARS):
        if fitting := [one for one in group if all(day_of(text, one) for text in dates)]:
            return [one for one in fitting if one.startswith(stated)] or fitting
    return []


def zone_of(text: str) -> tzinfo | None:
    """From an offset such as GMT +01:00, an abbreviation, or a name such as Europe/London."""
    text = text.strip(" \t\r\0[]()")
    if offset := re.fullmatch(r"(?i)(?:utc|gmt)?\s*([-+])(\d\d?):?(\d\d)?(?::00)?", text):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-east if offset[1] == "-" else east) if east < timedelta(hours=15) else None
    if text.upper() in ABBREVIATIONS:
        return timezone(timedelta(hours=ABBREVIATIONS[text.upper()]))
    if not re.fullmatch(r"[A-Za-z]{2,20}(/[\w+-]{1,30}){1,2}", text):
        return None
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return None


def with_colons(text: str) -> str:
    return text if ":" in text else re.sub(WITHOUT_COLONS, r"\1 \2:\3:\4.\g<5>0", text)


def moment_of(text: str, day_first: bool | None = None) -> datetime | None:
    """One date with its time of day, if it can be read in one way only."""
    found = re.match(STAMP, with_colons(text[:100]))
    if not found:
        return None
    written = f"{found['date']} {found['year'] or ''}"
    days = {day_of(written, one) for one in spellings([written], day_first)}
    if len(days) != 1 or (day := days.pop()) is None:
        return None
    # Beside a date, two numbers are the hour and the minute.
    parts = [int(part) for part in found.group("hour", "minute", "second") if part]
    hour, minute, second = [*parts, 0][:3]
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"][0] in "pP")
    seconds = (60 * hour + minute) * 60 + second + float(f"0.{found['fraction'] or 0}")
    moment = datetime(day.year, day.month, day.day) + timedelta(seconds=seconds)
    offset, region = zone_of(found["zone"]), zone_of(found["region"] or "")
    if offset and region:
        return moment.replace(tzinfo=offset).astimezone(region)
    return moment.replace(tzinfo=offset or region)


def after(moment: datetime, nanoseconds: int) -> datetime | None:
    """Later by so much real time, even across a change of the zone's clocks."""
    try:
        span = timedelta(microseconds=(nanoseconds + 500) // 1000)
        if moment.tzinfo is None:
            return moment + span
        return (moment.astimezone(UTC) + span).astimezone(moment.tzinfo)
    except OverflowError:
        return None

"""Ways to write the time."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from samples import ACC, TIME, text

from .writing import (
    AUTUMN,
    CUT,
    IN_UTC,
    LOCAL,
    MS,
    ROWS,
    SPRING,
    UNIX,
    Layout,
    dates,
    plain,
)

LAYOUTS = {
    "Excel's days": plain((UNIX + TIME) / 86_400 + 25_569, started=LOCAL),
    "MATLAB's days": plain((UNIX + TIME) / 86_400 + 719_529, started=LOCAL),
    ".NET's ticks": plain(UNIX * 10**7 + MS * 10**4 + 621_355_968 * 10**9, started=LOCAL),
    "millis() that look like a date": plain(1_500_000_000 + MS),
    "HHMMSS.fff": plain(dates("%H%M%S.%f")),
    "HHMMSSfff, over the hour": plain(dates("%H%M%S%f", SPRING)),
    "HHMMSS before one o'clock": plain(dates("%H%M%S.%f", datetime(2024, 1, 1, 0, 15, 56))),
    "HHMMSS alone": plain(dates("%H%M%S")),
    "HHMMSS over midnight": plain(dates("%H%M%S.%f", datetime(2024, 1, 1, 23, 59, 56))),
    "YYYYMMDDHHMMSSfff": plain(dates("%Y%m%d%H%M%S%f"), started=LOCAL),
    "a file name's form": plain(dates("%Y-%m-%d_%H-%M-%S.%f"), started=LOCAL),
    "unpadded milliseconds": plain(
        [f"{t[:-3]}{int(t[-3:])}" for t in dates("%Y-%m-%d %H:%M:%S:%f")], started=LOCAL
    ),
    "Java's zone": plain(
        dates("%Y-%m-%d %H:%M:%S.%f+0100 [Europe/Paris]"),
        started=LOCAL.replace(tzinfo=ZoneInfo("Europe/Paris")),
    ),
    "a zone's name alone": plain(
        dates("%Y-%m-%d %H:%M:%S.%f America/New_York"),
        started=LOCAL.replace(tzinfo=ZoneInfo("America/New_York")),
    ),
    "a zone's abbreviation": plain(
        dates("%a %b %d %H:%M:%S.%f CET %Y"), started=datetime.fromisoformat(f"{LOCAL}+01:00")
    ),
    "JavaScript's zone": plain(
        dates("%a %b %d %Y %H:%M:%S.%f GMT-0500 (Eastern Standard Time)"),
        started=datetime.fromisoformat(f"{LOCAL}-05:00"),
    ),
    "the order in the name": plain(
        dates("%m/%d/%Y %H:%M:%S.%f"), "time (mm/dd/yyyy)", started=LOCAL
    ),
    "a date and a time": Layout(
        text("Date,Time,ax,ay,az", dates("%Y-%m-%d"), dates("%H:%M:%S.%f"), ACC), started=LOCAL
    ),
    "a date and a time, by spaces": Layout(
        text("", dates("%Y-%m-%d %H:%M:%S.%f"), ACC, separator=" "), started=LOCAL
    ),
    "WitMotion": Layout(
        text(
            "Time,Chip Time(),ax,ay,az", dates(" %H:%M:%S.%f"), dates(" %Y-%m-%d %H:%M:%S.%f"), ACC
        ),
        started=LOCAL,
    ),
    "a column for each field": Layout(
        text("Year,Month,Day,Hour,Minute,Second,ms,ax,ay,az", dates("%Y,%m,%d,%H,%M,%S,%f"), ACC),
        started=LOCAL,
    ),
    "hours, minutes and seconds": Layout(text("hour,min,sec,ax,ay,az", dates("%H,%M,%S.%f"), ACC)),
    "ROS 2": Layout(
        text("stamp.sec,stamp.nanosec,ax,ay,az", UNIX + MS // 1000, MS % 1000 * 10**6, ACC),
        started=IN_UTC,
    ),
    "into summer time": plain(
        dates("%F %T.%f", SPRING)[:200] + dates("%F %T.%f", SPRING + timedelta(hours=1))[200:],
        started=SPRING,
        note="summer time",
    ),
    "out of summer time": plain(
        dates("%F %T.%f", AUTUMN)[:200] + dates("%F %T.%f", AUTUMN - timedelta(hours=1))[200:],
        started=AUTUMN,
    ),
    "cut to one step": plain(CUT, note="cut to the same step"),
    "bursts": plain(ROWS // 4 * 80 + np.resize([0, 1, 3, 5], 400), note="batches"),
    "long bursts, in seconds": plain(ROWS // 25 * 0.5 + ROWS % 25 * 2e-4),
}

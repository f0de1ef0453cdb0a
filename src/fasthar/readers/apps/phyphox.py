"""phyphox: a table for each sensor, in SI units with the Android sign on both platforms."""

import re
from datetime import UTC, datetime
from itertools import pairwise

from ..export import Export
from ..meaning.columns import kind_of_file

AXIS = r"((linear )?acceleration |gyroscope |gravity |magnetic field )?[xyz] \(.+\)"
OWN_NAMES = (
    "accelerometer",
    "gyroscope",
    "linear acceleration",
    "linear accelerometer",
    "raw data",
)


def amend(export: Export) -> bool:
    feeds = [
        feed
        for feed in export.feeds
        if feed.table.header[0].lower() == "time (s)"
        and re.fullmatch(AXIS, feed.table.header[feed.columns[0]].lower())
    ]
    if not feeds:
        return False
    export.format, export.feeds = "phyphox", feeds
    for feed in feeds:
        feed.sign, feed.rank = "android", feed.table.stem not in OWN_NAMES
        if feed.kind == "acc" and kind_of_file(feed.table.stem) in ("linear", "gravity"):
            feed.kind = kind_of_file(feed.table.stem)
    _read_events(export)
    return True


def _read_events(export: Export) -> None:
    """The experiment's clock stops during a pause, so only the list of events shows one."""
    try:
        starts = [
            [float(row[key].replace(",", ".")) for key in ("experiment time", "system time")]
            for row in export.rows("time", "metadata time")
            if row["event"].upper() == "START"
        ]
        if starts:
            export.clock_zero = datetime.fromtimestamp(starts[0][1] - starts[0][0], UTC)
    except (KeyError, ValueError, OverflowError, OSError):
        export.notes.add(
            "meta/time.csv cannot be read, so any pauses in the recording are not seen"
        )
        return
    export.pauses = {
        start: (wall - start) - (earlier_wall - earlier)
        for (earlier, earlier_wall), (start, wall) in pairwise(starts)
        if abs(start) < 1e9 and abs(wall - earlier_wall) < 1e9 and abs(earlier) < 1e9
    }

"""phyphox: a table for each sensor, in SI units with the Android sign on both platforms."""

import re
from datetime import UTC, datetime
from itertools import pairwise

from ..export import Export
from ..meaning.columns import SPARE, Feed
from ..vocabulary.moments import zone_of
from ..vocabulary.names import kind_of_file

NAME = "phyphox"
AXIS = r"((linear )?acceleration |gyroscope |gravity |magnetic field )?[xyz] \((m/s.*|rad/s|.+t)\)"
OWN_NAMES = (
    "accelerometer",
    "gyroscope",
    "linear acceleration",
    "linear accelerometer",
    "raw data",
)


def _is_built_in(feed: Feed) -> bool:
    header = [name.lower() for name in feed.table.header]
    return header[0] == "time (s)" and bool(re.fullmatch(AXIS, header[feed.columns[0]]))


def amend(export: Export) -> bool:
    """The author of an experiment names its columns freely, so then only the events tell."""
    tables = {feed.table for feed in export.feeds if _is_built_in(feed)}
    events = [row for row in export.rows("time", "metadata time") if "experiment time" in row]
    if not (tables or events):
        return False
    for feed in export.feeds:
        if tables and feed.table not in tables:
            feed.rank = SPARE
            continue
        feed.sign, feed.rank = "android", feed.table.stem not in OWN_NAMES
        feed.is_redundant = _is_built_in(feed) and feed.kind not in ("acc", "gyro")
        if feed.kind == "acc" and kind_of_file(feed.table.stem) in ("linear", "gravity"):
            feed.kind, feed.is_redundant = kind_of_file(feed.table.stem), True
    _read_events(export)
    return True


def _read_events(export: Export) -> None:
    """The experiment's clock stops during a pause, so only the list of events shows one."""
    rows = export.rows("time", "metadata time")
    try:
        starts = [
            [float(row[key].replace(",", ".")) for key in ("experiment time", "system time")]
            for row in rows
            if row["event"].upper() == "START"
        ]
        if starts:
            zone = zone_of(rows[0].get("system time text", "").rpartition(" ")[2])
            zero = datetime.fromtimestamp(starts[0][1] - starts[0][0], zone or UTC)
            for feed in export.feeds:
                feed.table.facts.clock_zero = zero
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

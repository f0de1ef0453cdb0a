"""An unnamed iOS logger: Date, Timestamp, DeviceOrientation and AccelerationX to Z, in g."""

from ..export import Export

NAME = "iOS accelerometer log"


def amend(export: Export) -> bool:
    feeds = [f for f in export.feeds if "deviceorientation" in map(str.lower, f.table.header)]
    if not feeds:
        return False
    for feed in feeds:
        feed.sign = "ios"
    return True

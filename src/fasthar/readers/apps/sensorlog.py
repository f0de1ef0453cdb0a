"""SensorLog for iOS: one wide table in g with Apple's sign, and a clock for each sensor."""

from ..export import Export

NAME = "SensorLog"


def amend(export: Export) -> bool:
    names = ("accelerometeraccelerationx", "motionuseraccelerationx")
    if not any(f.table.header[f.columns[0]].lower().startswith(names) for f in export.feeds):
        return False
    for feed in export.feeds:
        feed.sign, feed.is_redundant = "ios", True
        header = [name.lower() for name in feed.table.header]
        if header[feed.columns[0]].startswith("motion"):  # fused values, on their own clock
            feed.rank = 2
            own = [i for i, name in enumerate(header) if name.startswith("motiontimestamp")]
            feed.times = own + feed.times
    return True

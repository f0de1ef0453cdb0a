"""AndroSensor: one wide table with units in its header, and the time columns last."""

from ..export import Export

NAME = "AndroSensor"


def amend(export: Export) -> bool:
    headers = (name.lower() for feed in export.feeds for name in feed.table.header)
    if not any(name.startswith("time since start in ms") for name in headers):
        return False
    for feed in export.feeds:
        feed.sign, feed.is_redundant = "android", True
    return True

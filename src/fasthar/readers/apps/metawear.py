"""MetaWear: a table for each sensor. `elapsed` starts anew in each, so only `epoch` aligns them."""

from ..export import Export


def amend(export: Export) -> bool:
    feeds = [f for f in export.feeds if f.table.header[0].lower() in ("epoch (ms)", "epoc (ms)")]
    if not feeds:
        return False
    export.format, export.feeds = "MetaWear", feeds
    for feed in feeds:
        feed.sign, feed.times = "android", [0]
    return True

"""MetaWear: a table for each sensor. `elapsed` starts anew in each, so only `epoch` aligns them."""

from ..export import Export
from ..meaning.columns import SPARE

NAME = "MetaWear"


def amend(export: Export) -> bool:
    feeds = [f for f in export.feeds if f.table.header[0].lower() in ("epoch (ms)", "epoc (ms)")]
    if not feeds:
        return False
    for feed in export.feeds:
        if feed in feeds:
            feed.sign, feed.times = "android", [0]
        else:
            feed.rank = SPARE
    return True

"""What was found in a source, before any choice is made."""

import csv
import io
import re
from dataclasses import dataclass, field

from . import limits
from .containers import text
from .containers.members import Member
from .meaning.columns import Feed
from .notes import Notes


@dataclass
class Export:
    """An app's module recognises one of these, and adds what the app implies.

    Attributes:
        others: Files that are not motion tables, by stem. Apps keep their metadata in these.
        faults: Why each file that is named like a sensor could not be read, by name.
        records: The like of those files in a JSON export.
        pauses: Seconds on the file's clock at which it was paused, and for how long.
    """

    feeds: list[Feed] = field(default_factory=list)
    others: dict[str, Member] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    records: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    format: str = "table"
    notes: Notes = field(default_factory=Notes)
    pauses: dict[float, float] = field(default_factory=dict)

    def rows(self, *stems: str) -> list[dict[str, str]]:
        """The rows of a small side file, keyed in lower case; none if it is absent."""
        stem = next((stem for stem in stems if stem in self.records or stem in self.others), None)
        if stem is None or stem in self.records:
            return self.records.get(stem or "", [])
        content = text.decode(self.others[stem].whole(limits.SIDE_FILE_BYTES)).replace("\0", "")
        content = re.sub(r"(?i)^sep=.*", "", content.lstrip()).lstrip()
        separator = max("\t;,", key=content.partition("\n")[0].count)
        try:
            header, *rows = filter(any, csv.reader(io.StringIO(content), delimiter=separator))
        except (csv.Error, ValueError):
            return []
        keys = [name.strip().lower() for name in header]
        return [dict(zip(keys, (cell.strip() for cell in row), strict=False)) for row in rows]

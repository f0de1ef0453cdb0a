"""What was found in a source, before any choice is made."""

import csv
from dataclasses import dataclass, field
from datetime import datetime

from .containers import text
from .containers.members import Member
from .meaning.columns import Feed
from .notes import Notes


@dataclass
class Export:
    """An app's module recognises one of these, and amends it with what the app implies.

    Attributes:
        others: Files that are not motion tables, by stem. Apps keep their metadata in these.
        faults: Why each file that is named like a sensor could not be read, by name.
        rate: Samples per second, where the format has no stamps.
        pauses: Seconds on the file's clock at which it was paused, and for how long.
        clock_zero: The wall-clock time at which the file's clock reads zero.
    """

    feeds: list[Feed] = field(default_factory=list)
    others: dict[str, Member] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    metadata: dict[str, str] = field(default_factory=dict)
    format: str = "table"
    notes: Notes = field(default_factory=Notes)
    rate: float | None = None
    pauses: dict[float, float] = field(default_factory=dict)
    clock_zero: datetime | None = None

    def rows(self, *stems: str) -> list[dict[str, str]]:
        """The rows of a small side file, keyed in lower case; none if it is absent."""
        member = next((self.others[stem] for stem in stems if stem in self.others), None)
        lines = text.decode(member.head).replace("\0", "").split("\n") if member else []
        lines = [line for line in lines if line.strip() and not line.lower().startswith("sep=")]
        if not lines:
            return []
        try:
            header, *rows = csv.reader(lines, delimiter=max("\t;,", key=lines[0].count))
        except csv.Error:
            return []
        keys = [name.strip().lower() for name in header]
        return [dict(zip(keys, (cell.strip() for cell in row), strict=False)) for row in rows]

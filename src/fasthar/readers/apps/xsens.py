"""Xsens: m/s², and SampleTimeFine in ticks of 0.1 ms, or of 1 µs on the DOT."""

from ..formats.tables import Table
from ..vocabulary.names import joined

NAME = "Xsens"


def describe(table: Table) -> bool:
    if not {"sampletimefine", "freeaccx"} & set(map(joined, table.header)):
        return False
    table.facts.ticks = (10**3, 10**5)
    table.facts.units.setdefault("acc", "m/s2")
    return True

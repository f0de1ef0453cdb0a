"""Empatica E4's ACC.csv: a row with the start in UTC, a row with the rate, and then 1/64 g."""

import contextlib
from datetime import UTC, datetime

from ..formats.tables import Table
from ..vocabulary.moments import moment_of
from ..vocabulary.units import Counts

NAME = "Empatica E4"


def describe(table: Table) -> bool:
    rows = [{cell.strip() for cell in line.split(",")} for line in table.preamble]
    if table.header != [""] * 3 or [len(cells) for cells in rows] != [1, 1]:
        return False
    (start,), (rate,) = rows
    with contextlib.suppress(ValueError, OverflowError, OSError):
        moment = moment_of(start) or datetime.fromtimestamp(float(start), UTC)
        if 1 <= float(rate) <= 1000:
            table.header = ["acc x", "acc y", "acc z"]
            table.facts.start, table.facts.rate = moment.replace(tzinfo=UTC), float(rate)
            table.facts.counts["acc"] = Counts(64)
            return True
    return False

"""Empatica E4's ACC.csv: a row with the start in UTC, a row with the rate, and then 1/64 g."""

import contextlib
from datetime import UTC, datetime

from ..formats.tables import Table
from ..formats.text.cells import split
from ..formats.text.delimited import DelimitedTable
from ..vocabulary.moments import moment_of
from ..vocabulary.units import Counts

NAME = "Empatica E4"


def describe(table: Table) -> bool:
    if any(table.header) or not isinstance(table, DelimitedTable):
        return False
    rows = [[*filter(None, split(line, table.separator))] for line in table.preamble]
    rows = [cells for cells in rows if cells][-2:]
    if [(len(cells), len(set(cells))) for cells in rows] != [(3, 1)] * 2:
        return False
    start, rate = (cells[0].replace(",", ".") for cells in rows)
    with contextlib.suppress(ValueError, OverflowError, OSError):
        moment = moment_of(start) or datetime.fromtimestamp(float(start), UTC)
        if 1 <= float(rate) <= 1000:
            table.header[:3] = ["acc x", "acc y", "acc z"]
            table.facts.start, table.facts.rate = moment.replace(tzinfo=UTC), float(rate)
            table.facts.counts["acc"] = Counts(64)
            return True
    return False

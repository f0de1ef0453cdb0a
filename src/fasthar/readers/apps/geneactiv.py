"""GENEActiv's CSV: 100 lines of settings, and then columns without names."""

import re

from ...errors import FastharError
from ..formats.tables import Table

NAME = "GENEActiv CSV"
COLUMNS = ["time", "acc x (g)", "acc y (g)", "acc z (g)", "light", "button", "temperature"]
EPOCH_COLUMNS = 12


def describe(table: Table) -> bool:
    if not any(re.match(r'"?Device Type\W+GENEActiv', line) for line in table.preamble[:3]):
        return False
    if len(table.header) == EPOCH_COLUMNS:
        raise FastharError(
            "holds means for each epoch, not samples of acceleration: give the .bin file, or the "
            "CSV that was first converted from it"
        )
    if len(table.header) == len(COLUMNS) and not any(table.header):
        table.header = list(COLUMNS)
    return True

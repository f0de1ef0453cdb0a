"""ActiLife's CSV: raw samples in g, with or without names and stamps; or counts for each epoch."""

import re

from ...errors import FastharError
from ..formats.tables import Table
from ..meaning.acceleration import EPOCH_COUNTS

NAME = "ActiGraph CSV"


def describe(table: Table) -> bool:
    above = "\n".join(table.preamble)
    epoch = re.search(r"Epoch Period \(hh:mm:ss\)\W+([\d:]+)", above)
    names = {name.lower().replace(" ", "") for name in table.header}
    has_counts = "axis1" in names and names & {"steps", "vectormagnitude", "lux", "vm"}
    if has_counts or (epoch and epoch[1].strip("0:")):
        raise FastharError(f"{EPOCH_COUNTS} from ActiLife, or give the .gt3x file")
    if "Created By ActiGraph" not in above:
        return False
    table.facts.units["acc"] = "g"
    return True

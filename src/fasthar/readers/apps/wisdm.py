"""WISDM's raw files: no header, and rows of person, activity, ns, x, y and z."""

from ..formats.tables import Table
from ..meaning.unnamed import course

NAME = "WISDM"


def describe(table: Table) -> bool:
    if table.header != [""] * 6:
        return False
    if [course(table, i) for i in range(4)] != ["stays", "text", "rises", "wanders"]:
        return False
    table.header = ["user", "activity", "time", "x", "y", "z"]
    return True

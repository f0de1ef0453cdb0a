"""What is known of each logger beyond what its files say. It only ever adds to the general reading.

A module has one or both of:

- ``describe(table)``, which sees a table before its columns are recognised. It may name columns
  that have no names, and fill in `table.facts`.
- ``amend(export)``, which sees all the sensors found, and may set their kinds, units, signs and
  ranks. It removes none.

Each returns whether the file is that logger's, whose `NAME` is then the recording's format.
"""

from ..export import Export
from ..formats.tables import Table
from . import (
    actigraph,
    androsensor,
    edge_impulse,
    empatica,
    geneactiv,
    metawear,
    orientation_log,
    phyphox,
    physics_toolbox,
    sensor_logger,
    sensorlog,
    wisdm,
    xsens,
)

DESCRIBING = (actigraph, geneactiv, empatica, xsens, wisdm)
AMENDING = (
    sensor_logger,
    phyphox,
    sensorlog,
    androsensor,
    metawear,
    physics_toolbox,
    edge_impulse,
    orientation_log,
)


def describe(table: Table) -> str | None:
    return next((app.NAME for app in DESCRIBING if app.describe(table)), None)


def amend(export: Export) -> None:
    export.format = next((app.NAME for app in AMENDING if app.amend(export)), export.format)

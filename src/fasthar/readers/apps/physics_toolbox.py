"""Physics Toolbox: gFx is in g with gravity, ax in m/s² without, and wx in rad/s."""

import numpy as np

from ..export import Export
from ..meaning.measures import first_rows, gravity_unit, measure
from ..vocabulary.names import joined

NAME = "Physics Toolbox"


def amend(export: Export) -> bool:
    by_name = {joined(f.table.header[f.columns[0]]): f for f in export.feeds}
    total, linear = by_name.get("gfx"), by_name.get("ax")
    if not total:
        # Many home-made loggers also write time,ax,ay,az, but with gravity.
        named_so = linear and linear.table.header[0].lower() == "time" and "gx" not in by_name
        if not (linear and named_so):
            return False
        own = measure(linear)
        if own.whole or own.has_offset or gravity_unit(own):
            return False
    if linear:
        linear.kind, linear.usual_unit, linear.sign = "linear", "m/s2", "android"
        linear.is_redundant = True
    if "wx" in by_name:
        by_name["wx"].unit = by_name["wx"].unit or "rad/s"
    if total:
        total.unit = "g"
    if total and linear and total.table is linear.table:
        # On iOS, gF has Apple's sign and the linear columns have Android's.
        both = first_rows(total.table, total.columns + linear.columns)
        changes = np.diff(both.astype(np.float64), axis=0)
        agreement = np.sum(changes[:, :3] * changes[:, 3:])
        total.sign = "ios" if agreement < 0 else "android" if agreement > 0 else None
    return True

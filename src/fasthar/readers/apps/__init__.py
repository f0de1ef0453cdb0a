"""What each app's exports mean beyond what their headers say.

Each module has ``amend(export) -> bool``, which returns whether the export is that app's.
"""

from . import (
    androsensor,
    edge_impulse,
    metawear,
    orientation_log,
    phyphox,
    physics_toolbox,
    sensor_logger,
    sensorlog,
)

APPS = (
    sensor_logger,
    phyphox,
    sensorlog,
    androsensor,
    metawear,
    physics_toolbox,
    edge_impulse,
    orientation_log,
)

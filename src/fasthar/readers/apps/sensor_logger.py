"""Sensor Logger: a table for each sensor, in which "Accelerometer" is without gravity."""

from collections.abc import Iterable

from ..export import Export
from ..meaning.columns import Feed
from ..meaning.inference import gravity_unit, measure

# The kind of each of the app's tables, and its rank. Acceleration with gravity added back ranks
# 1, between these; the uncalibrated sensors come last because they carry a bias.
TABLES = {
    "totalacceleration": ("acc", 0),
    "accelerometeruncalibrated": ("acc", 2),
    "accelerometer": ("linear", 0),
    "gravity": ("gravity", 0),
    "gyroscope": ("gyro", 0),
    "gyroscopeuncalibrated": ("gyro", 2),
    "magnetometer": ("mag", 0),
}
UNITS = {"gyro": "rad/s", "mag": "uT"}
# The ways to each result, best first. The uncalibrated sensors carry a bias.
ACCELERATIONS = (
    {"acc": "totalacceleration"},
    {"linear": "accelerometer", "gravity": "gravity"},
    {"acc": "accelerometeruncalibrated"},
    {"linear": "accelerometer"},
)
GYROSCOPES = ({"gyro": "gyroscope"}, {"gyro": "gyroscopeuncalibrated"})
WRIST_MOTION = dict.fromkeys(("linear", "gravity", "gyro"), "wristmotion")


def choose_sensor_logger_sensors(names: Iterable[str]) -> dict[str, str]:
    """Which of the app's sensors to read, from the names of its files or pushed readings.

    Returns:
        The name, as it was given, for each of "acc" (with gravity), or "linear" and perhaps
        "gravity" to add to it; and for "gyro". All are the phone's, or else all are the watch's.
        An Apple Watch has all three in one sensor. Empty if none is an accelerometer.
    """
    given = {name.lower().replace(" ", ""): name for name in names}

    def first(ways: Iterable[dict[str, str]], device: str) -> dict[str, str]:
        for way in ways:
            if all(device + name in given for name in way.values()):
                return {kind: given[device + name] for kind, name in way.items()}
        return {}

    for device in ("", "watch"):
        if acceleration := first(ACCELERATIONS, device):
            return acceleration | first(GYROSCOPES, device)
    return first([WRIST_MOTION], "")


def amend(export: Export) -> bool:
    feeds = [f for f in export.feeds if "seconds_elapsed" in map(str.lower, f.table.header)]
    if not feeds:
        return False
    export.format = "Sensor Logger"
    own = [feed for feed in feeds if feed.table.stem in TABLES]
    export.feeds = own if any(TABLES[f.table.stem][0] in ("acc", "linear") for f in own) else feeds
    for feed in export.feeds:
        feed.kind, feed.rank = TABLES.get(feed.table.stem, (feed.kind, 0))
        # Uncalibrated acceleration is in g on iOS, and a renamed file may be that.
        is_si = feed.table.stem in TABLES and feed.table.stem != "accelerometeruncalibrated"
        feed.usual_unit = UNITS.get(feed.kind, "m/s2")
        feed.unit = feed.usual_unit if is_si or feed.kind in UNITS else None
    sign = _sign(export)
    for feed in export.feeds:
        feed.sign, feed.usual_time_unit = sign, "ns"
    return True


def _in_g(feed: Feed) -> bool:
    return feed.kind in ("acc", "") and not feed.unit and gravity_unit(measure(feed)) == "g"


def _sign(export: Export) -> str | None:
    """iOS has the opposite sign, unless the app was told to standardise it."""
    metadata = export.metadata or next(iter(export.rows("metadata")), {})
    platform = metadata.get("platform", "").lower()
    if platform in ("ios", "android"):
        standardised = metadata.get("standardisation", "").lower() in ("true", "1", "wahr")
        return "ios" if platform == "ios" and not standardised else "android"
    if any(feed.table.stem == "totalacceleration" for feed in export.feeds):
        return "android"  # only Android has it
    return "ios" if any(map(_in_g, export.feeds)) else None

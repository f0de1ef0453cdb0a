"""Sensor Logger: a table for each sensor, in which "Accelerometer" is without gravity."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from ...errors import FastharError
from ..export import Export
from ..meaning.columns import SPARE, Feed
from ..meaning.measures import gravity_unit, measure
from ..vocabulary.moments import zone_of

NAME = "Sensor Logger"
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
KINDS = {name: kind for way in ACCELERATIONS + GYROSCOPES for kind, name in way.items()}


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

    def of(device: str) -> dict[str, str]:
        acceleration = first(ACCELERATIONS, device)
        return acceleration and acceleration | first(GYROSCOPES, device)

    return of("") or first([WRIST_MOTION], "") or of("watch")


def _device(stem: str) -> str:
    """Whose sensor a table is: the phone's, unless its name says otherwise."""
    found = re.match("watch|wristmotion|headphone", stem.replace(" ", ""))
    return found[0] if found else ""


def _is_own(feed: Feed) -> bool:
    """By its columns; or, as pushed readings have only `time`, by its name and its values'."""
    header = [name.lower() for name in feed.table.header]
    return "seconds_elapsed" in header or (
        header[0] == "time"
        and header[feed.columns[0]].startswith("values.")
        and feed.table.stem in KINDS
    )


def amend(export: Export) -> bool:
    feeds = [feed for feed in export.feeds if _is_own(feed)]
    if not feeds:
        return False
    chosen = choose_sensor_logger_sensors(feed.table.stem for feed in feeds).values()
    metadata = next(iter(export.rows("metadata")), {})
    standardised = metadata.get("standardisation", "").lower() in ("true", "1", "wahr")
    for feed in export.feeds:
        feed.rank = 0 if feed in feeds and (not chosen or feed.table.stem in chosen) else SPARE
    for feed in feeds:
        feed.device = _device(feed.table.stem)
        sensor = feed.table.stem.removeprefix("watch")
        feed.kind = KINDS.get(sensor, feed.kind)
        feed.is_redundant = any(feed.device == _device(name) for name in chosen)
        feed.usual_unit, feed.usual_time_unit = UNITS.get(feed.kind, "m/s2"), "ns"
        # Uncalibrated acceleration is in g on iOS, and a renamed file may be that.
        is_si = sensor in KINDS and sensor != "accelerometeruncalibrated"
        feed.unit = feed.usual_unit if is_si or feed.kind in UNITS else None
        if feed.device == "headphone" and feed.kind == "acc":  # unlike the gravity beside it
            feed.kind, feed.unit = "linear", "m/s2" if standardised else "g"
        feed.table.facts.zone = zone_of(metadata.get("recording timezone", ""))
    sign = _sign(feeds, metadata.get("platform", "").lower(), standardised)
    for feed in feeds:
        feed.sign = sign
    return True


def _sign(feeds: list[Feed], platform: str, standardised: bool) -> str | None:
    """iOS has the opposite sign, unless the app was told to standardise it."""
    if platform in ("ios", "android"):
        return "ios" if platform == "ios" and not standardised else "android"
    if any(feed.table.stem.endswith("totalacceleration") for feed in feeds):
        return "android"  # only Android has it
    unsure = (feed for feed in feeds if feed.kind in ("acc", "gravity", "") and not feed.unit)
    return "ios" if any(gravity_unit(measure(feed)) == "g" for feed in unsure) else None


def annotations(rows: list[dict[str, str]], started: datetime | None) -> list[tuple[float, str]]:
    """The rows of Annotation.csv, as seconds from `started` and their text."""
    if started is None or started.tzinfo is None:
        raise FastharError("its annotations cannot be placed, as its stamps are not epoch time")
    origin = (started - datetime.fromtimestamp(0, UTC)) // timedelta(microseconds=1) * 1000
    try:
        return sorted(((int(row["time"]) - origin) / 1e9, row["text"]) for row in rows)
    except (KeyError, ValueError, OverflowError) as error:
        raise FastharError(
            "has an annotation without its text, or without its time in whole nanoseconds: use "
            "the app's original export"
        ) from error

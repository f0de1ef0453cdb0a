"""ExtraSensory's features of location, audio and the phone's state, in the published order."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from ..arrays import Array
from ..errors import FastharError
from ..pipeline.minutes import STATES

EARTH_RADIUS = 6_371_000.0  # metres
WORST_ACCURACY = 200.0  # metres
NO_COORDINATE = -500.0
LARGEST_QUICK = 0.5  # degrees, or degrees per second
COEFFICIENTS, FEWEST_FRAMES = 13, 3
ZONE = "America/Los_Angeles"
REPORTED = {group: values.split() for group, values in STATES.items() if group != "time_of_day"}
CODES = {
    "app_state": ("active", "inactive", "background"),
    "battery_state": ("unknown", "unplugged", "charging", "full"),
    "on_the_phone": ("false", "true"),
    "wifi_status": ("not_reachable", "reachable_via_wifi", "reachable_via_wwan"),
}


def _extremes(values: Array) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    return (values.min(), values.max()) if len(values) else (np.nan, np.nan)


def _diameter(degrees: Array) -> float:
    """The largest distance by the publishers' formula, which is the haversine's when near."""
    lat, lon = np.radians(np.unique(degrees, axis=0)).T
    a = np.sin((lat[:, None] - lat) / 2) ** 2
    a += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arctan(np.sqrt((a * (1 - a)).max(initial=0)))


@np.errstate(all="ignore")
def _quick(time: Array, degrees: Array) -> Array:
    """The six that the phones computed, from every update whatever its accuracy."""
    speeds = np.abs(np.diff(degrees, axis=0)) / np.diff(time)[:, None]
    speeds[np.diff(time) <= 0] = np.nan
    mean_speed = speeds.sum(axis=0) / max(len(speeds), 1)
    values = np.concatenate([degrees.std(axis=0), degrees[-1] - degrees[0], mean_speed])
    return np.where(np.abs(values) <= LARGEST_QUICK, values, np.nan)


def location_features(updates: Any, after: float | None = None) -> Array:
    """The 17 location features of a minute; all NaN without an update.

    Args:
        updates: (n, 7): time in seconds, latitude and longitude in degrees, altitude, speed, and
            horizontal and vertical accuracy in metres. NaN marks what a phone did not report.
        after: The first eleven features use only later updates. The publishers give the minute's
            timestamp for an iPhone, and nothing for Android.
    """
    features = np.full(17, np.nan)
    updates = np.asarray([] if updates is None else updates, np.float64)
    if not updates.size:
        return features
    if updates.ndim != 2 or updates.shape[1] != 7:
        raise FastharError(f"location updates must have shape (n, 7), not {updates.shape}")
    features[11:] = _quick(updates[:, 0], updates[:, 1:3])
    if after is not None:
        updates = updates[updates[:, 0] > after]
    if len(updates):
        level, upright = ((updates[:, 5:] > 0) & (updates[:, 5:] < WORST_ACCURACY)).T
        level &= ((updates[:, 1:3] > NO_COORDINATE) & np.isfinite(updates[:, 1:3])).all(axis=1)
        places, speed = updates[level, 1:3], updates[:, 4]
        features[0] = len(places)
        if len(places) > 1:
            features[1:3] = np.log1p(1000 * np.ptp(places, axis=0))
        features[3:5] = _extremes(updates[upright, 3])
        features[5:7] = _extremes(speed[speed > 0])
        features[7:9] = _extremes(updates[level, 5])[0], _extremes(updates[upright, 6])[0]
        features[9] = _diameter(places)
        features[10] = np.log(max(features[9], 0.001))
    return features


def audio_features(mfcc: Any) -> Array:
    """The 13 means and 13 standard deviations of (frames, 13) MFCCs.

    All are NaN for fewer than three frames, another width, or any value that is not finite.
    """
    mfcc = np.asarray([] if mfcc is None else mfcc, np.float64)
    if mfcc.shape[1:] != (COEFFICIENTS,) or len(mfcc) < FEWEST_FRAMES or ~np.isfinite(mfcc).all():
        return np.full(2 * COEFFICIENTS, np.nan)
    return np.concatenate([mfcc.mean(axis=0), mfcc.std(axis=0)])


def time_of_day(timestamps: Any) -> Array:
    """(..., 8) indicators of six-hour spans that start every three hours, in San Diego.

    As published, the last also covers the hour from 03:00, so that three are on then.
    """
    stamps, zone = np.asarray(timestamps), ZoneInfo(ZONE)
    try:
        hours = [datetime.fromtimestamp(stamp, zone).hour for stamp in stamps.ravel().tolist()]
    except (ValueError, OverflowError, OSError, TypeError) as error:
        raise FastharError(f"timestamps must be seconds since 1970: {error}") from error
    since = (np.reshape(hours, (*stamps.shape, 1)) - np.arange(0, 24, 3)) % 24
    return (since < [6, 6, 6, 6, 6, 6, 6, 7]).astype(np.float64)


def _one_hot(group: str, value: Any) -> list[bool]:
    columns = [column.lower() for column in REPORTED[group]]
    name = dict(enumerate(CODES.get(group, ()))).get(value, value)
    wanted = "missing" if name in (None, "missing") else f"is_{name}".lower()
    if wanted not in columns:
        known = ", ".join(column.removeprefix("is_") for column in columns)
        raise FastharError(f"{group} is {value!r}: choose from {known}")
    return [column == wanted for column in columns]


def state_features(timestamp: float, report: Mapping[str, Any] | None = None) -> Array:
    """The 34 phone-state features: 26 one-hot columns, then the time of day.

    Args:
        timestamp: Seconds since 1970.
        report: By group, a column's name without ``is_`` or the phone's numeric code, such as
            ``{"battery_plugged": "usb", "app_state": 2, "on_the_phone": False}``. A group left
            out is ``missing``. With no report at all the 26 are 0, as published.
    """
    if unknown := [group for group in report or () if group not in REPORTED]:
        raise FastharError(f"unknown phone state {unknown[0]!r}: choose from {', '.join(REPORTED)}")
    states = np.concatenate([_one_hot(group, (report or {}).get(group)) for group in REPORTED])
    return np.concatenate([states & (report is not None), time_of_day(timestamp)])

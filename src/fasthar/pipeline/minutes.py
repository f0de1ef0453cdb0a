"""Preparing rows of ExtraSensory's features, one for each minute, as a network's input."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Floats
from ..errors import FastharError
from ..settings import ensure


def _named(prefix: str, names: str) -> tuple[str, ...]:
    return tuple(f"{prefix}:{name}" for name in names.split())


def _bands(prefix: str) -> str:
    return " ".join(f"{prefix}log_energy_band{band}" for band in range(5))


def _motion(sensor: str) -> tuple[str, ...]:
    statistics = "mean std moment3 moment4 percentile25 percentile50 percentile75"
    return (
        *_named(f"{sensor}:magnitude_stats", f"{statistics} value_entropy time_entropy"),
        *_named(f"{sensor}:magnitude_spectrum", f"{_bands('')} spectral_entropy"),
        *_named(f"{sensor}:magnitude_autocorrelation", "period normalized_ac"),
        *_named(f"{sensor}:3d", "mean_x mean_y mean_z std_x std_y std_z ro_xy ro_xz ro_yz"),
    )


STATES = {
    "app_state": "is_active is_inactive is_background missing",
    "battery_plugged": "is_ac is_usb is_wireless missing",
    "battery_state": "is_unknown is_unplugged is_not_charging is_discharging is_charging is_full "
    "missing",
    "on_the_phone": "is_False is_True missing",
    "ringer_mode": "is_normal is_silent_no_vibrate is_silent_with_vibrate missing",
    "wifi_status": "is_not_reachable is_reachable_via_wifi is_reachable_via_wwan missing",
    "time_of_day": " ".join(f"between{h}and{h + 6 if h < 21 else 3}" for h in range(0, 24, 3)),
}
# The 175 core features by sensor, named and ordered as in the published files.
GROUPS = {
    "accelerometer": _motion("raw_acc"),
    "gyroscope": _motion("proc_gyro"),
    "watch": (
        *_motion("watch_acceleration"),
        *_named("watch_acceleration:spectrum", " ".join(_bands(f"{axis}_") for axis in "xyz")),
        *(
            f"watch_acceleration:relative_directions:avr_cosine_similarity_lag_range{i}"
            for i in range(5)
        ),
    ),
    "location": (
        *_named(
            "location",
            "num_valid_updates log_latitude_range log_longitude_range min_altitude max_altitude "
            "min_speed max_speed best_horizontal_accuracy best_vertical_accuracy diameter "
            "log_diameter",
        ),
        *_named(
            "location_quick_features",
            "std_lat std_long lat_change long_change mean_abs_lat_deriv mean_abs_long_deriv",
        ),
    ),
    "audio": tuple(f"audio_naive:mfcc{i}:{kind}" for kind in ("mean", "std") for i in range(13)),
    "phone state": tuple(
        name for group, values in STATES.items() for name in _named(f"discrete:{group}", values)
    ),
}
COLUMNS = tuple(name for names in GROUPS.values() for name in names)
SENSOR_OF = np.repeat(np.arange(len(GROUPS)), [len(names) for names in GROUPS.values()])
MINUTE = 60.0
# The channels and samples of a minute's 20 s of raw signals: at 40, 40 and 25 Hz, and MFCC frames.
SIGNALS = {"acc": (3, 800), "gyro": (3, 800), "watch": (3, 500), "audio": (13, 700)}


@dataclass(frozen=True)
class Minutes:
    """A minute is judged with those that lead up to it. NaN marks a missing value."""

    sequence: int = 1  # minutes, including the one that is judged
    max_step: float = 90.0  # seconds; minutes further apart are not consecutive
    raw: bool = False  # whether the minutes' raw signals are inputs too

    def __post_init__(self) -> None:
        ensure(0 < self.sequence <= 1440, "sequence", "must be from 1 to 1440")
        ensure(self.max_step > 0, "max_step", "must be positive")

    def shapes(self) -> dict[str, tuple[int, ...]]:
        shapes = {"minutes": (len(COLUMNS),), **(SIGNALS if self.raw else {})}
        return {name: (self.sequence, *shape) for name, shape in shapes.items()}

    def run_starts(self, time: Array) -> Array:
        """For each of one user's sorted minutes, the first of its run of consecutive ones."""
        fresh = np.diff(time, prepend=-np.inf) > self.max_step
        return np.maximum.accumulate(np.where(fresh, np.arange(len(time)), 0))

    def sequences(self, run_starts: Array, rows: Array) -> Array:
        """The rows that lead up to each. Where a run is too short, its first minute is repeated."""
        return np.maximum(rows[:, None] + np.arange(1 - self.sequence, 1), run_starts[rows, None])

    def inputs(self, features: Floats, run_starts: Array, rows: Array) -> dict[str, Array]:
        if self.raw:
            raise FastharError(
                "this model takes ExtraSensory's raw signals, which a file of features lacks: "
                "test it with `fasthar evaluate`"
            )
        return {"minutes": features[self.sequences(run_starts, rows)]}

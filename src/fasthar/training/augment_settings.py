"""The [augment] section of a recipe."""

from dataclasses import dataclass, fields, replace

from ..settings import ensure


@dataclass(frozen=True)
class Augment:
    """Each setting is from 0, off, to 1: a largest relative change, or a share of the windows."""

    stretch: float = 0.0
    scale: float = 0.0
    mirror: float = 0.0
    trunk: float = 0.0
    steady: float = 0.0
    drift: float = 0.0
    swing: float = 0.0
    slow_gait: float = 0.0
    shuffle: float = 0.0
    loose: float = 0.0
    flap: float = 0.0
    vibration: float = 0.0
    road: float = 0.0
    coasting: float = 0.0
    pedalling: float = 0.0
    ride: float = 0.0
    restless: float = 0.0
    held: float = 0.0
    gestures: float = 0.0
    boundary: float = 0.0
    noise: float = 0.0
    clipping: float = 0.0
    bias: float = 0.0
    low_rate: float = 0.0
    no_gravity: float = 0.0
    gyro_dropout: float = 0.0
    # These four treat every channel alike, and so suit any pipeline.
    rotation: float = 0.0
    permutation: float = 0.0
    jitter: float = 0.0
    gain: float = 0.0

    def __post_init__(self) -> None:
        for entry in fields(self):
            ensure(0 <= getattr(self, entry.name) <= 1, entry.name, "must be from 0 to 1")

    @property
    def is_physical(self) -> bool:
        """Whether it models the accelerometer and gyroscope, which other channels cannot follow."""
        return replace(self, stretch=0, rotation=0, permutation=0, jitter=0, gain=0) != Augment()

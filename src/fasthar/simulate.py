"""Simulated phone motion, for the demo, the tests and the benchmarks. It measures no accuracy.

``python -m fasthar.simulate FILE`` writes a minute of it as CSV.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .arrays import Array, Floats, Seconds
from .recording import GRAVITY

# Steps per second, and the vertical bounce in m/s².
GAITS = {"still": (1.0, 0.0), "walking": (1.9, 3.0), "running": (2.8, 11.0)}
DEMO = (("still", 15.0), ("walking", 25.0), ("running", 20.0))


def rotation(rng: np.random.Generator) -> Array:
    """A uniformly random rotation matrix."""
    q, r = np.linalg.qr(rng.normal(size=(3, 3)))
    q *= np.sign(np.diag(r))
    return q * np.linalg.det(q)


def motion(
    bouts: Sequence[tuple[str, float]] = DEMO, rate: float = 100, jitter: float = 0.3, seed: int = 0
) -> tuple[Seconds, Floats, Floats]:
    """Time, acceleration and angular velocity of a phone carried at a random angle.

    Args:
        bouts: Activities from `GAITS`, each with its seconds.
        jitter: The largest shift of a stamp, as a share of the step.
    """
    rng = np.random.default_rng(seed)
    ends = np.cumsum([seconds for _, seconds in bouts])
    count = round(ends[-1] * rate)
    time = (np.arange(count) + rng.uniform(-jitter, jitter, count)) / rate
    time -= time[0]
    bout = np.minimum(np.searchsorted(ends, time), len(bouts) - 1)
    cadence, bounce = np.array([GAITS[activity] for activity, _ in bouts])[bout].T
    step = 2 * np.pi * cadence * time

    def wave(*harmonics: tuple[float, float, float]) -> Array:
        return bounce * sum(size * np.sin(order * step + lag) for order, size, lag in harmonics)

    forward = wave((1, 0.45, -1.2), (2, 0.2, -0.1), (3, 0.1, 2.4))
    sideways = wave((0.5, 0.2, 0), (1.5, 0.15, 1))
    up = GRAVITY + wave((1, 1, 0), (2, 0.25, 2.7), (3, 0.12, -0.9))
    turning = [wave((0.5, 0.04, 1), (1.5, 0.03, 0)), wave((1, 0.06, 0.5)), wave((0.5, 0.1, 2))]
    held = rotation(rng)
    acc = np.stack([forward, sideways, up], axis=1) @ held + rng.normal(0, 0.03, (count, 3))
    gyro = np.stack(turning, axis=1) @ held + rng.normal(0, 0.005, (count, 3))
    return time, acc.astype(np.float32), gyro.astype(np.float32)


def write_csv(path: Path, time: Seconds, acc: Floats, gyro: Floats) -> None:
    import polars as pl

    columns: dict[str, Array] = {"time (s)": time}
    for name, unit, values in (("acc", "m/s2", acc), ("gyro", "rad/s", gyro)):
        columns |= {f"{name}_{axis} ({unit})": values[:, i] for i, axis in enumerate("xyz")}
    pl.DataFrame(columns).write_csv(path, float_precision=6)


def _main() -> None:
    import argparse

    plan = ", ".join(f"{seconds:g} s {activity}" for activity, seconds in DEMO)
    parser = argparse.ArgumentParser("python -m fasthar.simulate", description=f"Simulates {plan}.")
    parser.add_argument("file", type=Path, help="a new CSV file")
    path = parser.parse_args().file
    if path.exists() or not path.parent.is_dir():
        parser.error(f"{path} exists already, or its folder does not")
    write_csv(path, *motion())
    print(f"Wrote {path}, a simulated recording: {plan}")


if __name__ == "__main__":
    _main()

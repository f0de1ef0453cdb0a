"""The README's picture: python -m experiments.picture

It joins five of one person's trials from MotionSense, which is under the MIT licence.
"""

import os
from pathlib import Path

import numpy as np
import polars as pl

import fasthar
from fasthar.plots import style, timeline
from fasthar.recording import GRAVITY

TRIALS, PERSON, SECONDS, RATE = ("std_6", "wlk_7", "ups_3", "dws_1", "jog_9"), 3, 24, 50


def trial(name):
    (path,) = Path(os.environ["FASTHAR_DATA"], "motionsense").rglob(f"{name}/sub_{PERSON}.csv")
    table = pl.read_csv(path)[4 * RATE : (4 + SECONDS) * RATE]
    gravity, linear, turning = (
        table.select(f"^{sensor}\\..$").to_numpy()
        for sensor in ("gravity", "userAcceleration", "rotationRate")
    )
    return -(gravity + linear) * GRAVITY, turning


if __name__ == "__main__":
    acc, gyro = map(np.concatenate, zip(*map(trial, TRIALS), strict=True))
    time = np.arange(len(acc)) / RATE
    sensors = fasthar.Sensor(time, acc), fasthar.Sensor(time, gyro)
    recording = fasthar.Recording(*sensors, source="A phone in a trouser pocket")
    outline = timeline.Outline()
    drawing = timeline.draw(outline, fasthar.classify(outline.add(recording)))
    style.save(drawing, Path(__file__).parents[1] / "docs/timeline.png")

import csv
import re

import numpy as np
import pytest

import fasthar
from fasthar import FastharError

REFUSED = {"p-walking": "spreadsheet.*original export", "t-activity": "MATLAB.*as CSV"}
TOO_SLOW = ("r-walking", "r-running", "y-upstairs")
IOS_SIGN = (
    "sensor-logger/i",
    "sensor-logger/j",
    "sensor-logger/k",
    "sensorlog",
    "other/x",
    "physics-toolbox/q-walking-gf",
)


@pytest.mark.parametrize("number", range(58))
def test_every_entry_of_the_manifest(real, number):
    with (real("exports") / "MANIFEST.tsv").open() as manifest:
        entry = list(csv.DictReader(manifest, delimiter="\t"))[number]
    name = entry["local_path"]
    for mark, cause in REFUSED.items():
        if mark in name:
            with pytest.raises(FastharError, match=cause):
                fasthar.read(real("exports") / name)
            return
    recording = fasthar.read(real("exports") / name)

    # The manifest gives the median rate, and the mean as well where the stamps are uneven.
    mean_rate = (
        re.search(r"mean rate ([\d.]+)", entry["quirks"]) if "gap" not in entry["quirks"] else None
    )
    assert recording.acc.rate == pytest.approx(
        float(mean_rate[1] if mean_rate else entry["median_rate_hz"]), rel=0.03
    )
    assert recording.duration == pytest.approx(float(entry["duration_s"]), abs=0.25)
    assert recording.has_gravity == (entry["has_gravity"] not in ("no", "not in Accelerometer.csv"))
    assert (recording.gyro is not None) == (entry["has_gyro"] == "yes")
    assert any("iOS sign" in note for note in recording.notes) == name.startswith(IOS_SIGN)
    lengths = np.linalg.norm(recording.acc.values, axis=1)
    # A wrong unit would be out by a factor of 9.8 or more.
    assert (5 if recording.has_gravity else 0.01) < np.median(lengths) < 25
    if "face up" in entry["position"]:
        assert recording.acc.values[:, 2].mean() == pytest.approx(9.8, abs=0.2)
    if recording.gyro:
        assert np.abs(recording.gyro.values).max() < 25

    if any(mark in name for mark in TOO_SLOW):
        with pytest.raises(FastharError, match="too slow"):
            fasthar.classify(recording)
    else:
        assert fasthar.classify(recording).windows

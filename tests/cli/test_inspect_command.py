import json

import numpy as np
import pytest

from fasthar import simulate


def test_inspect_reports_rate_jitter_gaps_and_repairs(cli, tmp_path):
    time, acc, gyro = (np.delete(a, np.s_[1000:1200], axis=0) for a in simulate.motion(jitter=0))
    acc[7] = np.nan
    simulate.write_csv(tmp_path / "a.csv", time, acc, gyro)
    facts = json.loads(cli("inspect", tmp_path / "a.csv", "--format", "json").out)
    gyroscope = facts["sensors"]["gyroscope"]
    assert (gyroscope["rate"], gyroscope["jitter"]) == pytest.approx((100, 0), abs=1e-3)
    assert gyroscope["gaps"] == [[9.99, 12]]
    out = cli("inspect", tmp_path / "a.csv").out
    for words in (
        "format:   table",
        "100.0 Hz",
        "2.01 s at 9.99 s",
        "dropped 1 row(s)",
        "suits the model: yes",
    ):
        assert words in out


def test_inspect_says_why_a_recording_does_not_suit(cli, tmp_path):
    simulate.write_csv(tmp_path / "a.csv", *simulate.motion(rate=2))
    status, out, _ = cli("inspect", tmp_path / "a.csv")
    assert status == 0
    assert "suits the model: no\n  sampled at 2 Hz, which is too slow" in out

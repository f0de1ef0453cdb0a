"""What the shipped decoder makes of a network's answers, one a second."""

from itertools import groupby

import numpy as np
import pytest

from fasthar.runtime.model import load


def bouts(*script, sure=0.9):
    """The bouts for (class, seconds) pairs, with that probability for the class."""
    metadata = load().metadata
    classes = metadata.classes
    heard = [classes.index(name) for name, seconds in script for _ in range(seconds)]
    rows = np.where(np.eye(len(classes))[heard], sure, (1 - sure) / (len(classes) - 1))
    decoder = metadata.decision.new_decoder(classes)
    answers = np.concatenate([decoder.push(rows), decoder.close()]).argmax(axis=1)
    return [(classes[index], len(list(run))) for index, run in groupby(answers)]


def test_vehicle_follows_the_first_seven_classes():
    assert load().metadata.classes == (
        "still", "walking", "running", "stairs_up", "stairs_down", "cycling", "unknown", "vehicle",
    )  # fmt: skip


def test_a_stop_stays_part_of_the_ride():
    assert bouts(("vehicle", 40), ("still", 60), ("vehicle", 20)) == [("vehicle", 120)]


def test_a_parked_phone_is_still_within_three_minutes():
    (_, ride), (after, _) = bouts(("vehicle", 60), ("still", 600))
    assert (after, ride < 60 + 180) == ("still", True)


def test_walking_away_ends_a_ride_at_once():
    found = dict(bouts(("vehicle", 60), ("still", 20), ("walking", 10), ("still", 30)))
    assert found["vehicle"] == pytest.approx(80, abs=2)


@pytest.mark.parametrize("before", [0, 600])
def test_a_phone_on_a_desk_does_not_become_a_vehicle_by_a_jolt(before):
    found = bouts(("still", before), ("vehicle", 3), ("still", 3600))
    assert sum(seconds for name, seconds in found if name == "vehicle") <= 3


@pytest.mark.parametrize("stairs", ["stairs_up", "stairs_down"])
def test_a_flight_of_ten_seconds_is_kept(stairs):
    """Only seven windows lie wholly on it."""
    found = bouts(("walking", 60), (stairs, 7), ("walking", 60), sure=0.8)
    assert found == [("walking", 60), (stairs, 7), ("walking", 60)]


def test_a_moment_of_cycling_in_a_ride_is_not_exercise():
    assert bouts(("vehicle", 30), ("cycling", 4), ("vehicle", 30)) == [("vehicle", 64)]

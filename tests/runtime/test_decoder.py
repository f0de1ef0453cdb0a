import json
import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fasthar.errors import FastharError
from fasthar.pipeline import Pipeline
from fasthar.runtime.decoder import FLOOR, Decoder, State
from fasthar.runtime.metadata import Decision, Metadata

CLASSES = ("still", "vehicle")
STATES = {
    "vehicle": State(enter=0.3, leave=0.5, after={"vehicle/stopped": 0.2}),
    "vehicle/stopped": State(enter=0, start=0, after={"vehicle": 0.3}, evidence={"still": 0.9}),
}
PIPELINE = Pipeline(length=200, hop=50)


def decision(**settings):
    return Decision(decoder=Decoder(**{"change": 0.1, "states": STATES} | settings))


def by_every_path(tables, probabilities, window):
    """The definition: a sum over all sequences of states, up to `lag` windows later."""
    seen = (probabilities[: window + tables.lag + 1] @ tables.evidence.T + FLOOR) ** tables.power
    total = np.zeros(len(CLASSES))
    for path in product(range(len(tables.initial)), repeat=len(seen)):
        chance = tables.initial[path[0]] * tables.transitions[path[:-1], path[1:]].prod()
        total[tables.reports[path[window]]] += chance * seen[range(len(seen)), path].prod()
    total **= 1 / tables.temperature
    return total / total.sum()


@pytest.mark.parametrize("lag", [0, 1, 3, 8])
@pytest.mark.parametrize("cuts", [[], [0, 1, 1, 4], [1, 2, 3, 4, 5]])
def test_answers_are_the_sum_over_paths_however_the_run_is_cut(lag, cuts):
    chosen = decision(lag=lag, temperature=1.5)
    probabilities = np.random.default_rng(0).dirichlet([0.5, 0.5], 6)
    expected = [by_every_path(chosen.decoder.tables(CLASSES), probabilities, i) for i in range(6)]
    decoder = chosen.new_decoder(CLASSES)
    for _ in range(2):  # a run knows nothing of the one before
        found = []
        for part in np.split(probabilities, cuts):
            found += list(decoder.push(part))
            decoder = pickle.loads(pickle.dumps(decoder))
        assert len(found) == max(6 - lag, 0)
        assert_allclose([*found, *decoder.close()], expected, atol=1e-12)
    assert decoder.close().shape == (0, 2)


def test_the_settings_become_tables():
    tables = decision().decoder.tables(CLASSES)
    odds = np.array([[1, 0.03, 0], [0.05, 1, 0.3], [0.1, 0.2, 1]])
    assert_allclose(tables.transitions, odds / odds.sum(axis=1, keepdims=True))
    assert tables.initial.tolist() == [0.5, 0.5, 0]
    assert tables.evidence.tolist() == [[1, 0], [0, 1], [0.9, 1]]
    assert tables.reports.tolist() == [0, 1, 1]


def test_states_of_absent_classes_are_ignored():
    tables = decision().decoder.tables(("still", "stopped"))
    assert tables.evidence.tolist() == [[1, 0], [0, 1]]
    assert_allclose(tables.transitions, np.array([[1, 0.1], [0.1, 1]]) / 1.1)


def test_a_window_of_nan_does_not_spoil_the_run():
    found = decision(lag=0).new_decoder(CLASSES).push(np.array([[1, 0], [np.nan] * 2, [1, 0]]))
    assert (found[:, 0] > 0.9).all()


def test_a_file_has_the_oldest_format_that_holds_it():
    for chosen, version in ((Decision(smoothing=3), 1), (decision(), 2)):
        metadata = Metadata(CLASSES, PIPELINE, chosen)
        table = json.loads(metadata.to_json())
        assert (table["format"], "decoder" in table["decision"]) == (version, version == 2)
        assert Metadata.from_json(metadata.to_json()) == metadata
        assert chosen.lag == 3


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"lag": 4}, "a lag of 3 s"),
        ({"power": 0}, "decoder.power"),
        ({"states": {f"still/{i}": {} for i in range(23)}}, "at most 24 states"),
        ({"states": {"still": {"evidence": {"still": -1}}}}, "still.evidence"),
    ],
)
def test_a_file_with_a_bad_decoder_is_refused(settings, fault):
    table = json.loads(Metadata(CLASSES, PIPELINE, decision()).to_json())
    table["decision"]["decoder"] |= settings
    with pytest.raises(FastharError, match=fault):
        Metadata.from_json(json.dumps(table))


def test_an_inherited_decoder_is_brought_within_the_limits():
    assert decision().within_limits(CLASSES, Pipeline(length=200, hop=100)).lag == 1
    assert decision().within_limits([str(i) for i in range(25)], PIPELINE) == Decision(smoothing=3)

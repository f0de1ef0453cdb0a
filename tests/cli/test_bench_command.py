"""The structure of what `bench` and `info` print. Nothing here depends on a time."""

import json

import pytest

import fasthar
from fasthar import kernels
from fasthar.bench import machine
from fasthar.bench.workloads import WORKLOADS, Prepared, recording

QUICK = ("bench", "--quick", "--backend", kernels.backend())


def test_json_covers_every_kernel(cli):
    outcome = cli(*QUICK, "--setting", "one-core", "--format", "json")
    assert outcome.status == 0
    rows = json.loads(outcome.out)["results"]["one-core"]
    assert {row["kernel"] for row in rows} == set(WORKLOADS)
    assert {row["backend"] for row in rows} == {kernels.backend(), "numpy", "copy"}
    for row in (row for row in rows if row["backend"] != "copy"):
        assert {"seconds", "speedup", "over_floor", "p50", "p99", "peak_bytes"} <= set(row)


def test_table_has_the_default_settings(cli):
    cores = machine.cores()
    outcome = cli(*QUICK, "--kernel", "center")
    assert outcome.status == 0
    for text in ("one-core:", "ten-hours:", "cold-start:", "p99", "peak MB"):
        assert text in outcome.out
    assert ("vs 1 thread" in outcome.out) == (cores > 1)
    assert "orient" not in outcome.out
    assert machine.cores() == cores


@pytest.mark.parametrize("flag", ["--setting", "--kernel", "--backend"])
def test_unknown_name_is_refused(cli, flag):
    assert "choose from" in cli("bench", flag, "nonsense").refusal()


@pytest.mark.parametrize("name", ["windows", "orient", "pack", "preprocess", "majority"])
def test_latency_is_for_one_window(name):
    out = Prepared(WORKLOADS[name], WORKLOADS[name].one_window()).out
    assert len(out[0] if name == "preprocess" else out) == 1


def test_floor_of_center_copies_its_input():
    prepared = Prepared(WORKLOADS["center"], recording(60))
    prepared.floor()()
    assert (prepared.out == recording(60).windows).all()


def test_info(cli):
    outcome = cli("info")
    assert outcome.status == 0
    for text in (fasthar.__version__, kernels.backend(), "instruction set", "onnxruntime", "still"):
        assert text in outcome.out

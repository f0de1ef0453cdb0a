import json
import re

import pytest
import typer

import fasthar
from fasthar.cli import app

COMMANDS = [[name] for name in typer.main.get_command(app).commands]


@pytest.mark.parametrize("command", [[], *COMMANDS], ids=str)
def test_help_shows_no_python_type(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "200")
    status, out, _ = cli(*command, "--help")
    assert status == 0
    assert "--help" in out
    assert re.findall(r"<[a-z][^>]*>|\b(?:bool|str|int|float)\b|list\[", out) == []


def test_help_still_lists_choices(cli):
    assert "table|json" in cli("info", "--help").out


def test_models_as_json(cli):
    found = json.loads(cli("models", "--format", "json").out)
    default = next(model for model in found["models"] if model["name"] == "default")
    assert tuple(default["classes"]) == fasthar.Stream().classes
    assert default["window_seconds"] == 4
    listed = re.findall(r"^\S+", cli("models").out, re.MULTILINE)
    names = {key: [one["name"] for one in found[key]] for key in found}
    assert listed == ["model", *names["models"], "recipe", *names["recipes"]]


def test_datasets_as_json(cli, simulated_data):
    found = json.loads(cli("datasets", "--data", simulated_data, "--format", "json").out)
    states = {one["name"]: (one["state"], one["people_present"]) for one in found["datasets"]}
    assert found["folder"] == str(simulated_data)
    assert states.pop("phones")[1] == 5
    assert set(states.values()) == {("absent", 0)}


def test_info_as_json(cli):
    found = json.loads(cli("info", "--format", "json").out)
    assert (found["version"], found["backend"]) == (fasthar.__version__, fasthar.kernels.backend())
    assert set(found["other_backends"]) <= {"cython", "numba", "numpy"} - {found["backend"]}
    assert found["models"] == json.loads(cli("models", "--format", "json").out)["models"]

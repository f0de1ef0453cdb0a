import json
import signal
import socket
import sys

import pytest
from live_rig import PATIENCE, assert_as_classify, process


@pytest.mark.parametrize("name", ["simulated", "phyphox/d-walking", "sensor-logger/i-downstairs"])
def test_a_replay_gives_json_lines(cli, real, csv_file, name):
    path = csv_file if name == "simulated" else real("exports") / name
    status, out, err = cli("live", path, "--speed", 0, "--port", 0, *["-m", "default"] * 2)
    assert status == 0
    assert err.startswith("page: http://127.0.0.1:")
    assert_as_classify([json.loads(line) for line in out.splitlines()], path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "no such file or port"),
        (["ftp://127.0.0.1"], "http://HOST:PORT"),
        (["http://127.0.0.1:port"], "http://HOST:PORT"),
        (["--model", "missing"], "no such model"),
        (["--sign", "up"], "android or ios"),
        (["--recordings", __file__], "need a folder"),
    ],
)
def test_bad_arguments(cli, arguments, cause):
    assert cause in cli("live", "--port", 0, *arguments).refusal()


def test_a_port_in_use(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in cli("live", "--port", taken.getsockname()[1]).refusal()


def test_a_missing_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    assert "'live' extra" in cli("live", "--port", 0).refusal()


def test_a_source_that_fails_leaves_the_others_running(cli, csv_file, tmp_path):
    (tmp_path / "empty.csv").touch()
    status, out, err = cli("live", tmp_path / "empty.csv", csv_file, "--speed", 0, "--port", 0)
    assert status == 1
    assert f"error: {tmp_path / 'empty.csv'}: is empty" in err
    assert_as_classify([json.loads(line) for line in out.splitlines()], csv_file)


def test_ctrl_c_stops_it_cleanly(csv_file):
    with process(csv_file, "--speed", 0.001) as server:
        server.send_signal(signal.SIGINT)
        _, err = server.communicate(timeout=PATIENCE)
    assert server.returncode == 0
    assert "Traceback" not in err


def test_it_stops_when_its_output_is_closed(csv_file):
    with process(csv_file, "--speed", 20) as server:
        server.stdout.close()
        assert server.wait(PATIENCE) != 0
        assert "Traceback" not in server.stderr.read()

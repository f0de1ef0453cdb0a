"""Workers, schedulers and the command itself are stopped in mid-run. All is on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import polars as pl
import psutil
import pytest

from fasthar import simulate
from fasthar.cohort.processes import in_processes
from fasthar.cohort.work import Order
from fasthar.readers import Options
from fasthar.runtime.model import locate
from fasthar.runtime.results import Form

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 120  # seconds after which a test is taken to hang


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study").mkdir()
    for name in "abc":
        simulate.write_csv(tmp_path / f"study/{name}.csv", *simulate.motion([("running", 10)]))
    return tmp_path / "study"


@contextmanager
def running(*arguments, stderr=subprocess.DEVNULL):
    """In a process group of its own, as a terminal's command is."""
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stderr=stderr, text=True, process_group=0) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def classifying(*arguments):
    return running("fasthar", "classify", *arguments, stderr=subprocess.PIPE)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Fatal(str):
    """A name that kills the process which receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_process_that_dies_costs_only_its_own_recording(study):
    names = [str(study / "a.csv"), Fatal("fatal"), str(study / "b.csv"), str(study / "c.csv")]
    order = Order(locate(None).read_bytes(), Options(), Form("csv"))
    outcomes = list(in_processes(names, order, 2))
    assert sorted(name for name, _ in outcomes) == sorted(names)
    assert [name for name, outcome in outcomes if "error" in outcome.facts] == ["fatal"]


@pytest.mark.parametrize(
    ("number", "is_early"),
    [(signal.SIGTERM, False), (signal.SIGKILL, False), (signal.SIGINT, True)],
    ids=["SIGTERM", "SIGKILL", "Ctrl-C as the workers start"],
)
def test_a_stopped_run_leaves_no_worker_and_no_traceback(cli, study, tmp_path, number, is_early):
    endless, out = tmp_path / "endless.csv", tmp_path / "out"
    os.mkfifo(endless)
    with classifying(endless, study, "-o", out, "--jobs", 2) as command:
        children = psutil.Process(command.pid).children
        if is_early:
            until(lambda: len(children()) == 3)  # with the tracker of resources
            os.killpg(command.pid, number)
        else:
            until((out / ".receipts/c.csv.json").exists)
            command.send_signal(number)
        # The pipe closes only once every worker, which shares it, has gone too.
        err = command.communicate(timeout=PATIENCE)[1]
    if number != signal.SIGKILL:
        assert command.returncode == 128 + number
        (line,) = err.splitlines()
        assert line.startswith("interrupted")
    if not is_early:
        assert "3 of 3 recordings are done already" in cli("classify", study, "-o", out).err


@pytest.fixture
def scheduler(tmp_path):
    card = tmp_path / "scheduler.json"
    with running("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card) as process:
        until(lambda: card.exists() and card.read_text().endswith("}"))
        process.address = json.loads(card.read_text())["address"]
        yield process


def test_on_dask_a_killed_worker_loses_and_doubles_nothing(cli, scheduler, tmp_path):
    study, out = tmp_path / "study", tmp_path / "out"
    study.mkdir()
    simulate.write_csv(tmp_path / "one.csv", *simulate.motion([("running", 300)]))
    for i in range(48):
        (study / f"{i}.csv").symlink_to(tmp_path / "one.csv")
    worker = ["dask", "worker", scheduler.address, *LOOPBACK, "--no-nanny", "--nthreads", 1]
    worker += ["--local-directory", tmp_path]
    with (
        running(*worker) as first,
        classifying(study, "-o", out, "--scheduler", scheduler.address) as command,
    ):
        until(lambda: any(out.glob("*.csv")))
        first.kill()
        assert len(list(out.glob("*.csv"))) < 48
        with running(*worker):
            assert command.wait(PATIENCE) == 0
    names = [f"{i}.csv" for i in range(48)]
    assert sorted(pl.read_csv(out / "summary.csv")["result"]) == sorted(names)
    expected = cli("classify", tmp_path / "one.csv", "--format", "csv").out
    assert {(out / name).read_text() for name in names} == {expected}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_a_lost_scheduler_blames_no_recording_and_costs_no_result(cli, scheduler, study, number):
    from distributed import Client

    out = study / "results"
    cli("classify", study, "-o", out)
    before = contents(out)
    with classifying(study, "-o", out, "--windows", "--scheduler", scheduler.address) as command:
        assert "waiting for a worker" in command.stderr.readline()
        with Client(scheduler.address, set_as_default=False) as client:
            until(lambda: len(client.who_has()) == 3)
        scheduler.send_signal(number)
        assert command.wait(PATIENCE) == 1
        assert command.stderr.read() == f"error: {scheduler.address}: lost the scheduler\n"
    assert contents(out) == before

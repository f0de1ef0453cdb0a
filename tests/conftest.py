import os
import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

# On a busy machine, torch's waiting threads spin and the tests crawl. It reads these on import.
os.environ.update(OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from fasthar import simulate
from fasthar.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FASTHAR_EXAMPLES", 50)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """The folder of a real dataset, by name; the test is skipped where it is absent."""

    def folder(name):
        path = Path(os.environ.get("FASTHAR_DATA", "/nonexistent")) / name
        if not path.is_dir():
            pytest.skip(f"needs real data: FASTHAR_DATA has no {name} folder")
        return path

    return folder


@pytest.fixture(scope="session")
def motion():
    """A simulated minute: 15 s still, 25 s walking and 20 s running."""
    arrays = simulate.motion()
    for array in arrays:
        array.flags.writeable = False
    return arrays


@pytest.fixture
def csv_file(tmp_path, motion):
    simulate.write_csv(tmp_path / "sample.csv", *motion)
    return tmp_path / "sample.csv"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def refusal(self):
        """The one line that a refused command prints."""
        assert self.status == 1
        assert self.out == ""
        (line,) = self.err.splitlines()
        assert line.startswith("error: ")
        return line


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command line in this process. A traceback would fail the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fasthar", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def simulated_data(tmp_path_factory):
    """A data folder whose `phones` dataset is five simulated people."""
    folder = tmp_path_factory.mktemp("data") / "phones"
    folder.mkdir()
    index = ["file,class,subject,position"]
    for seed, (person, activity) in enumerate(product("abcde", simulate.GAITS)):
        time, acc, gyro = simulate.motion([(activity, 24)], rate=50, jitter=0, seed=seed)
        header = "time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"
        rows = np.column_stack([time, acc, gyro])
        np.savetxt(folder / f"{seed}.csv", rows, "%.3f", ",", header=header, comments="")
        index.append(f"{seed}.csv,{activity},{person},pocket")
    (folder / "INDEX.csv").write_text("\n".join(index))
    return folder.parent


@pytest.fixture
def recipe_file(tmp_path):
    """A recipe that trains in a second on `simulated_data`."""
    (tmp_path / "tiny.toml").write_text(
        """
        data.datasets = ["phones"]
        data.classes = { rest = ["still"], walk = ["walking"], run = ["running"] }
        pipeline = { rate = 25, length = 50, hop = 25, orient = true, center = true }
        network = { name = "compact", widths = [8, 8], kernels = [5, 3], strides = [2, 2] }
        fit = { epochs = 6, batch = 16, learning_rate = 0.01 }
        """
    )
    return tmp_path / "tiny.toml"

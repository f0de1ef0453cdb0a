from itertools import product

import pytest
import torch

from fasthar import simulate

torch.set_num_threads(1)  # on these small networks, more threads only wait for each other


@pytest.fixture
def quick():
    """Arguments that train on a few recordings in a moment."""
    return {"epochs": 2, "settings": {"fit.epoch_size": 256, "fit.batch": 16}, "log": None}


@pytest.fixture
def write_folder(tmp_path):
    """Writes ACTIVITY/NAME.csv for each name, from seeds that start at `seed`."""

    def write(folder, names=("1", "2", "3"), seed=0):
        for offset, (activity, name) in enumerate(product(("still", "running"), names)):
            path = tmp_path / folder / activity / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            simulate.write_csv(path, *simulate.motion([(activity, 12)], 50, seed=seed + offset))
        return tmp_path / folder

    return write

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]


def test_the_tests_hold_torch_to_one_thread():
    assert pytest.importorskip("torch").get_num_threads() == 1


def test_every_requirement_is_imported():
    """Or else is loaded by another: by polars for sheets, by zoneinfo, or by Dask's commands."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    listed = [r for name in extras.keys() - {"dev", "bench"} for r in extras[name]]
    required = {Requirement(text).name for text in project["dependencies"] + listed}
    imported = set()
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    homes = packages_distributions()
    used = {home for name in imported - sys.stdlib_module_names for home in homes.get(name, ())}
    assert required - used <= {"fastexcel", "tzdata", "dask"}
